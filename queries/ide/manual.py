"""What `zap doc` shows: the public declarations of modules, with their comments, in no particular format."""

from __future__ import annotations

import re
from collections.abc import Iterable
from operator import add
from typing import Final, NamedTuple

from cache import Database
from queries.ide.documents import Refusal
from queries.ide.effects import EFFECTS, heading_effect
from queries.ide.headings import Heading, declaration_heading, documentation, overloads
from queries.ide.implementations import Provider, implementation_place, module_implementations, show_header
from queries.ide.printer import printer
from queries.ide.symbols import FIELD, FUNCTION, IMPLEMENTATION, MACRO, TYPE, Symbol, declarations, module_symbol
from queries.ids import ROOT_PACKAGE, ModuleId, PackageId, library_module, module_name
from queries.inputs import source_files
from queries.library import LIBRARY_MODULES
from queries.modules.index import package_index
from queries.scopes.functions import overload
from queries.scopes.implementations import constructor_of
from queries.scopes.signature import protocol_declaration, struct_declaration
from queries.syntax.files import locate, syntax_diagnostics
from queries.types.build import NUMBERS

LIBRARY_TITLE: Final = "The standard library"
STRUCT: Final = "struct"
_NUMBER = re.compile(rf"(?<![a-z0-9])(?:{'|'.join(NUMBERS)})(?![a-z0-9])")
_FEWEST_FOLDED = 3


class Entry(NamedTuple):
    """Lines of code that share a comment, and the declarations or implementations that they show."""

    lines: list[str]
    comment: str
    declared: list[tuple[Symbol, Heading]] = []
    providers: list[Provider] = []
    effect: str = ""


class Section(NamedTuple):
    """A struct's entries are its fields, and `opening` is its `defstruct` line."""

    kind: str
    title: str
    entries: list[Entry]
    opening: str = ""


class Chapter(NamedTuple):
    module: ModuleId
    title: str
    protocol: str  # Its `defprotocol` line, if it has one.
    comment: str
    sections: list[Section]


def _folded(heads: list[str]) -> list[str]:
    """Heads that differ only in one number type become one, with `N` for that type."""
    groups: dict[str, list[str]] = {}
    for head in heads:
        groups.setdefault(_NUMBER.sub("N", head), []).append(head)
    lines = []
    for members in groups.values():
        columns = list(zip(*map(_NUMBER.findall, members)))
        varying = {column for column in columns if len(set(column)) > 1}
        if len(members) < _FEWEST_FOLDED or len(varying) != 1:
            lines += members
        else:
            spelled = ["N" if column in varying else column[0] for column in columns]
            head = "".join(map(add, _NUMBER.split(members[0]), [*spelled, ""]))
            lines.append(f"{head}  # N is {', '.join(varying.pop())}")
    return lines


def _functions(db: Database, symbols: list[Symbol]) -> Iterable[Section]:
    """Neighbours whose names differ only in number types, as conversions do, share a section."""
    by_shape: dict[str, list[Symbol]] = {}
    for symbol in symbols:
        by_shape.setdefault(_NUMBER.sub("N", symbol.name), []).append(symbol)
    for shape, members in by_shape.items():
        by_comment: dict[tuple[str, str], list[tuple[Symbol, Heading]]] = {}
        for symbol, heading in ((each, found) for each in members for found in overloads(db, each)):
            effect = EFFECTS.get(heading_effect(db, heading) or "", "")
            own = overload(db, heading.function) if heading.function else None
            if own and own.is_protocol_function:
                effect = f"{'Has a default' if own.has_body else 'Required'}. {effect}".rstrip()
            by_comment.setdefault((heading.documentation, effect), []).append((symbol, heading))
        entries = [
            Entry(_folded([heading.text for _, heading in declared]), comment, declared, effect=effect)
            for (comment, effect), declared in by_comment.items()
        ]
        names = list(dict.fromkeys(symbol.name for symbol in members))
        yield Section(members[0].kind, shape if len(names) >= _FEWEST_FOLDED else ", ".join(names), entries)


def _implementations(db: Database, providers: list[Provider]) -> Section:
    entries = []
    for provider in providers:
        place = implementation_place(db, provider)
        is_written = "/" not in place.item and provider.function is None
        line = show_header(db, provider) + "  # stands for ToString" * bool(provider.function)
        entries.append(Entry([line], documentation(db, [place]) if is_written else "", providers=[provider]))
    if not any(entry.comment for entry in entries):  # Folding would part comments from their lines.
        entries = [Entry(_folded([entry.lines[0] for entry in entries]), "", providers=providers)]
    return Section(IMPLEMENTATION, "Implementations", entries)


def _declaration(db: Database, symbol: Symbol) -> Entry:
    heading = declaration_heading(db, symbol)
    return Entry([heading.text], heading.documentation, [(symbol, heading)])


def _chapter(db: Database, module: ModuleId, providers: list[Provider]) -> Chapter:
    """`providers` are the implementations of this protocol, and those for this module's types."""
    named = declarations(db, module).values()
    public = list(
        dict.fromkeys(found.symbol for group in named for found in group if found.public and not found.symbol.owner)
    )
    struct, protocol, sections = struct_declaration(db, module), protocol_declaration(db, module), []
    fields = [_declaration(db, symbol) for symbol in public if symbol.kind == FIELD]
    if struct and (fields or struct.parameters):
        sections.append(Section(STRUCT, f"%{module_name(module)}{{}}", fields, printer.show(struct).partition("\n")[0]))
    sections += (Section(TYPE, symbol.name, [_declaration(db, symbol)]) for symbol in public if symbol.kind == TYPE)
    sections += _functions(db, [symbol for symbol in public if symbol.kind in (FUNCTION, MACRO)])
    sections += [_implementations(db, providers)] if providers else []
    comment = declaration_heading(db, module_symbol(module)).documentation
    title = module_name(module) or "Top level"
    return Chapter(module, title, printer.show(protocol) if protocol else "", comment, sections)


def chapters(db: Database, modules: list[ModuleId]) -> list[Chapter]:
    """A chapter lists only the implementations that one of these modules holds."""
    providers: dict[ModuleId, list[Provider]] = {}
    for found in (found for module in modules for found in module_implementations(db, module)):
        head = found.implementation.head
        for owner in dict.fromkeys((head.protocol, constructor_of(head.subject).module)):
            providers.setdefault(owner, []).append(found)
    return [_chapter(db, module, providers.get(module, [])) for module in modules]


def package_modules(db: Database, package: PackageId) -> list[ModuleId]:
    index = package_index(db, package)
    return [m for m in sorted(index) if not index[m].startswith("test/") and (module_name(m) or declarations(db, m))]


def project_modules(db: Database) -> list[ModuleId]:
    """Refuses if a source has a syntax error."""
    for fault in (found for file in source_files(db) for found in syntax_diagnostics(db, file)):
        at = locate(db, fault.place)
        raise Refusal(f"{at.file}:{at.line}:{at.column}: {fault.message} Until that is fixed, a manual may have gaps.")
    return package_modules(db, ROOT_PACKAGE)


def library_modules() -> list[ModuleId]:
    return list(map(library_module, LIBRARY_MODULES))
