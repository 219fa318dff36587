"""`zap doc`: the public declarations of modules, with their comments, as Markdown."""

from __future__ import annotations

import re
from operator import add

from cache import Database
from queries.ide.documents import Refusal
from queries.ide.effects import EFFECTS, heading_effect
from queries.ide.headings import Heading, declaration_heading, documentation, overloads
from queries.ide.implementations import Provider, implementation_place, module_implementations, show_header
from queries.ide.markdown import escape_comment, escape_inline, fenced
from queries.ide.printer import printer
from queries.ide.symbols import FIELD, FUNCTION, MACRO, TYPE, Symbol, declarations, module_symbol
from queries.ids import ModuleId, library_module, module_name
from queries.inputs import settings, source_files
from queries.library import LIBRARY_MODULES
from queries.modules.index import module_index
from queries.scopes.functions import overload
from queries.scopes.implementations import constructor_of
from queries.scopes.signature import protocol_declaration, struct_declaration
from queries.syntax.files import locate, syntax_diagnostics
from queries.types.build import NUMBERS

_NUMBER = re.compile(rf"(?<![a-z0-9])(?:{'|'.join(NUMBERS)})(?![a-z0-9])")
_FEWEST_FOLDED = 3


def _block(lines: list[str], comment: str) -> list[str]:
    return [fenced(lines, "zap"), escape_comment(comment)]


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


def _functions(db: Database, symbols: list[Symbol]) -> list[str]:
    """Neighbours whose names differ only in number types, as conversions do, share a section."""
    sections: dict[str, list[Heading]] = {}
    names: dict[str, list[str]] = {}
    for symbol in symbols:
        shape = _NUMBER.sub("N", symbol.name)
        names.setdefault(shape, []).append(symbol.name)
        sections.setdefault(shape, []).extend(overloads(db, symbol))
    parts = []
    for shape, headings in sections.items():
        distinct = list(dict.fromkeys(names[shape]))
        parts.append(f"### {shape if len(distinct) >= _FEWEST_FOLDED else ', '.join(distinct)}")
        by_comment: dict[tuple[str, str], list[str]] = {}
        for heading in headings:
            effect = EFFECTS.get(heading_effect(db, heading) or "", "")
            own = overload(db, heading.function) if heading.function else None
            if own and own.is_protocol_function:
                effect = f"{'Has a default' if own.has_body else 'Required'}. {effect}".rstrip()
            by_comment.setdefault((heading.documentation, effect), []).append(heading.text)
        for (comment, effect), heads in by_comment.items():
            parts += [*_block(_folded(heads), comment), effect and f"*{effect}*"]
    return parts


def _implementations(db: Database, providers: list[Provider]) -> list[str]:
    lines = []
    for provider in providers:
        place = implementation_place(db, provider)
        is_written = "/" not in place.item and provider.function is None
        lines += [f"# {text}".rstrip() for text in documentation(db, [place]).splitlines() if is_written]
        lines.append(show_header(db, provider) + "  # stands for ToString" * bool(provider.function))
    has_comments = len(lines) > len(providers)  # Folding would part them from their lines.
    return ["### Implementations", fenced(lines if has_comments else _folded(lines), "zap")] if lines else []


def _module(db: Database, module: ModuleId, providers: list[Provider]) -> list[str]:
    """`providers` are the implementations of this protocol, and those for this module's types."""
    named = declarations(db, module).values()
    public = list(
        dict.fromkeys(found.symbol for group in named for found in group if found.public and not found.symbol.owner)
    )
    own = declaration_heading(db, module_symbol(module))
    parts = [f"## {module_name(module) or 'Top level'}", escape_comment(own.documentation)]
    if protocol := protocol_declaration(db, module):
        parts.insert(1, fenced([printer.show(protocol)], "zap"))
    struct = struct_declaration(db, module)
    fields = [declaration_heading(db, symbol) for symbol in public if symbol.kind == FIELD]
    if struct and (fields or struct.parameters):
        opening = printer.show(struct).partition("\n")[0]
        lines = [line for f in fields for line in (*(f"# {text}" for text in f.documentation.splitlines()), f.text)]
        parts += [f"### %{module_name(module)}{{}}", *_block([opening, *(f"  {x}" for x in lines), "end"], "")]
    for symbol in (symbol for symbol in public if symbol.kind == TYPE):
        heading = declaration_heading(db, symbol)
        parts += [f"### {symbol.name}", *_block([heading.text], heading.documentation)]
    parts += _functions(db, [symbol for symbol in public if symbol.kind in (FUNCTION, MACRO)])
    return parts + _implementations(db, providers)


def _manual(db: Database, title: str, preface: list[str], modules: list[ModuleId]) -> str:
    names = [module_name(module) or "Top level" for module in modules]
    links = (f"[{name}](#{name.lower().replace('.', '').replace(' ', '-')})" for name in names)
    providers: dict[ModuleId, list[Provider]] = {}
    for found in (found for module in modules for found in module_implementations(db, module)):
        head = found.implementation.head
        for owner in dict.fromkeys((head.protocol, constructor_of(head.subject).module)):
            providers.setdefault(owner, []).append(found)
    parts = [
        f"# {escape_inline(' '.join(title.splitlines()))}",
        *preface,
        " · ".join(links),
        *(part for module in modules for part in _module(db, module, providers.get(module, []))),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def project_manual(db: Database) -> str:
    for fault in (found for file in source_files(db) for found in syntax_diagnostics(db, file)):
        at = locate(db, fault.place)
        raise Refusal(f"{at.file}:{at.line}:{at.column}: {fault.message} Until that is fixed, a manual may have gaps.")
    index = module_index(db)
    modules = [m for m in sorted(index) if not index[m].startswith("test/") and (module_name(m) or declarations(db, m))]
    return _manual(db, settings(db).name, [], modules)


def library_manual(db: Database) -> str:
    preface = "`zap doc --library` makes this page from the comments in the library's source."
    return _manual(db, "The standard library", [preface], [library_module(name) for name in LIBRARY_MODULES])
