"""Renaming. The edit is tried first, and refused unless every name still resolves as before."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Final, NamedTuple

from msgspec.structs import replace

from cache import Database
from queries.diagnostics import Diagnostic
from queries.doctest_diagnostics import doctest_errors
from queries.hir.constant_values import constant_failure
from queries.ide.cursor import Cursor
from queries.ide.doctests import file_paragraphs
from queries.ide.documents import Answer, Document, Refusal
from queries.ide.headings import qualified
from queries.ide.items import item_extents
from queries.ide.navigation import documents_spelling, references_to_name
from queries.ide.references import IMPLIED, Reference, item_references, items_with
from queries.ide.symbols import (
    CONSTANT,
    FIELD,
    FUNCTION,
    MACRO,
    MODULE,
    TYPE,
    Symbol,
    declarations_named,
    module_symbol,
    places_of,
    protocol_symbols,
)
from queries.ids import in_library, in_root_package, module_id, module_name, package_of, package_of_file
from queries.inputs import settings, source_files
from queries.macros.items import calls_macros
from queries.modules.index import module_file, module_index
from queries.places import Place, make_span, span_start
from queries.program import project_diagnostics
from queries.scopes.families import FunctionId
from queries.scopes.roots import entry_point, test_functions
from queries.scopes.signature import named_heads
from queries.syntax import nodes
from queries.syntax.doctests import Doctest
from queries.syntax.files import offsets, source_text, syntax_diagnostics
from queries.syntax.lexer import KEYWORDS

_UPPER: Final = (r"[A-Z][A-Za-z0-9_]*", "starts with a capital, and has only letters, digits and `_`")
_LOWER: Final = (
    r"(?!_$)[a-z_][A-Za-z0-9_?]*",
    "starts with a small letter or `_`, and has letters, digits, `_` and `?`",
)
_CALLED_BY: Final = {"__using__": "use", "__derive__": "derive"}
_SPELLINGS: Final = {MODULE: _UPPER, FUNCTION: (_LOWER[0] + "!?", _LOWER[1]), MACRO: (_LOWER[0] + "!?", _LOWER[1])}
_BARE_EXTERN: Final = re.compile(r'\bextern\b(?!\s*")')


class Edit(NamedTuple):
    start: int
    end: int
    text: str


def renamed_range(cursor: Cursor) -> Answer:
    reference = cursor.require_reference()
    if cursor.text(reference.span) == nodes.SELF and (cursor.item.header or reference.symbols[0].owner):
        raise Refusal("`Self` always stands for the implementing type.")
    _require_own(cursor.db, reference.symbols)
    if package_of_file(cursor.item.file):
        raise Refusal("This file is not one of the project's own.")
    if cursor.text(reference.span).startswith("&"):
        raise Refusal("A parameter of `&` has only a number. Write a `fn` to give it a name.")
    if keyword := _CALLED_BY.get(reference.symbols[0].name):
        raise Refusal(f"`{keyword}` finds this macro by the name `{reference.symbols[0].name}`.")
    if cursor.text(reference.span) != reference.symbols[0].name:
        raise Refusal("This is an alias. Rename the module where it is named in full.")
    return {"location": cursor.range(reference.span), "name": cursor.text(reference.span)}


def _is_made_by_a_macro(db: Database, symbol: Symbol) -> bool:
    """A `def` in a quote looks local, and becomes a module's own if the macro is called outside a function."""
    if symbol.module:
        return any("/" in place.item for place in places_of(db, symbol))
    modules = module_index(db) if symbol.kind in (FUNCTION, MACRO) else ()
    named = (found for m in modules if calls_macros(db, m) for found in declarations_named(db, m, symbol.name))
    return any("/" in found.item and found.symbol.arity == symbol.arity and not found.symbol.owner for found in named)


def _require_own(db: Database, symbols: tuple[Symbol, ...]) -> None:
    for symbol in symbols:
        if package := package_of(symbol.module):
            if any(other.owner for other in symbols) and symbol in protocol_symbols(db, symbol.module, symbol.name):
                raise Refusal(f"`{symbol.name}` implements {qualified(symbol)}, which keeps its name.")
            if any(in_root_package(other.module) for other in symbols):
                raise Refusal(f"A call of `{symbol.name}` may fall back to {qualified(symbol)}, which keeps its name.")
            owner = "the standard library" if in_library(symbol.module) else f"the package `{package}`"
            raise Refusal(f"`{symbol.name}` belongs to {owner}.")
        if _is_made_by_a_macro(db, symbol):
            raise Refusal(f"`{symbol.name}` is declared by a macro, for whichever modules call that.")


def _c_names(db: Database, symbols: set[Symbol]) -> Iterator[tuple[str, Edit]]:
    """Writes out the C name of each `extern` that has only its own, so that it goes on calling the same function."""
    for symbol in (symbol for symbol in symbols if symbol.module and symbol.kind == FUNCTION):
        file = module_file(db, symbol.module)
        for head in named_heads(db, symbol.module, symbol.name):
            if head.symbol and len(head.parameters) == symbol.arity:
                modifiers = offsets(db, Place(file, head.item, make_span(0, span_start(head.name_span))))
                if keyword := _BARE_EXTERN.search(source_text(db, file), *modifiers):
                    yield file, Edit(keyword.end(), keyword.end(), f' "{head.symbol}"')


def _occurrences(cursor: Cursor) -> tuple[set[Symbol], list[tuple[Place, Reference]]]:
    """Families that share a fallback chain must share a name, and so must fields that are read through one union."""

    def identities(file: str, item: str, reference: Reference) -> set[tuple[Symbol, tuple[str, ...]]]:
        return {(symbol, () if symbol.module else (file, item)) for symbol in reference.symbols}

    linked, size = identities(cursor.item.file, cursor.item.name, cursor.require_reference()), 0
    found: list[tuple[Place, Reference]] = []
    while len(linked) > size:
        size, named = len(linked), references_to_name(cursor, {symbol for symbol, _ in linked}, nearby=False)
        found = [(place, own) for place, own in named if linked & identities(place.file, place.item, own)]
        linked.update(*(identities(place.file, place.item, own) for place, own in found))
    return {symbol for symbol, _ in linked}, found


def _as_renamed(symbol: Symbol, renamed: set[Symbol], name: str) -> Symbol:
    for old in renamed:
        if old.kind == MODULE and symbol.module == old.module:
            module = module_id(package_of(old.module), module_name(old.module).removesuffix(old.name) + name)
            return module_symbol(module) if symbol == old else replace(symbol, module=module)
    return replace(symbol, name=name) if symbol in renamed else symbol


def _resolutions(
    db: Database, file: str, item: str, change: Callable[[Symbol], Symbol]
) -> list[list[tuple[Symbol, int]]]:
    """Each reference's symbols. A local is identified by its first reference, since a rename moves spans.

    An owner is left out, since the item of a `defimpl` is named after what its header says.
    """
    first: dict[Symbol, int] = {}
    return [
        [
            (replace(change(s), origin=0, owner=""), 0 if s.module else first.setdefault(s, at))
            for s in reference.symbols
        ]
        for at, reference in enumerate(item_references(db, file, item))
    ]


def _errors(db: Database) -> list[Diagnostic]:
    return [found for found in (*project_diagnostics(db), *doctest_errors(db)) if found.severity == "error"]


def _outcome(db: Database) -> tuple[Counter[str], bool, int]:
    return Counter(error.code for error in _errors(db)), entry_point(db) is not None, len(test_functions(db))


def _doctests_with(db: Database, file: str, name: str) -> dict[int, Doctest]:
    """Those whose paragraph spells the name, by their number in the file."""
    text, paragraphs = source_text(db, file), file_paragraphs(db, file).values()
    every = ((doctest, text[each.start : each.end]) for each in paragraphs for doctest in each.doctests)
    return {number: doctest for number, (doctest, written) in enumerate(every) if name in written}


def _passes(db: Database, doctest: Doctest) -> bool:
    """It is run as a constant is computed, so one that can reach I/O is not known to pass."""
    return constant_failure(db, FunctionId(doctest.module, doctest.clause.name, 0, 0)) is None


def _require_readable(db: Database, documents: list[Document], name: str) -> None:
    for document in documents:
        lost = len(re.findall(rf"\b{re.escape(name)}", document.text)) > document.draft.text.count(name)
        if lost or syntax_diagnostics(db, document.file):
            raise Refusal(f"{document.file} has a syntax error that may hide a use of `{name}`. Mend it first.")


def _moves(db: Database, symbol: Symbol, name: str) -> dict[str, str]:
    """A project's file is named after its module."""
    if symbol.kind != MODULE or settings(db).script:
        return {}
    file = module_file(db, symbol.module)
    stem = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name).lower()
    moved = f"{file.rpartition('/')[0]}/{stem}.{file.rpartition('.')[2]}"
    if moved != file and moved in source_files(db):
        raise Refusal(f"There is already a file {moved}.")
    return {} if moved == file else {file: moved}


def rename(cursor: Cursor, name: str) -> Answer:
    db, sources, old = cursor.db, cursor.sources, renamed_range(cursor)["name"]
    first = cursor.require_reference().symbols[0]
    if first.kind == MODULE:  # A full name is accepted if only its last part changes.
        name = name.removeprefix(first.module.removesuffix(old))
    elif first.kind == CONSTANT:
        name = name.removeprefix("@")
    pattern, rule = _UPPER if first.kind == TYPE and old[0].isupper() else _SPELLINGS.get(first.kind, _LOWER)
    if name in KEYWORDS or not re.fullmatch(pattern, name):
        raise Refusal(f"`{name}` is a keyword." if name in KEYWORDS else f"The name of a {first.kind} {rule}.")
    symbols, found = _occurrences(cursor)
    _require_own(db, tuple(symbols))
    if any(reference.role == IMPLIED for _, reference in found):
        raise Refusal("An interpolation calls this function, and finds it by the name `to_string`.")
    is_local = all(symbol.is_within_file for symbol in symbols)
    affected = [cursor.document] if is_local else documents_spelling(sources, sources.texts(), old, name)
    _require_readable(db, [document for document in affected if old in document.text], old)
    named = {(place.file, Edit(*offsets(db, place), name)) for place, _ in found}
    named = {(file, edit) for file, edit in named if sources.document(file).draft.text[edit.start : edit.end] == old}
    edits: dict[str, list[Edit]] = {}
    for file, edit in sorted(named.union(_c_names(db, symbols) if name != old else ())):
        edits.setdefault(file, []).append(edit)
    moves = _moves(db, first, name)
    if name != old:
        _rehearse(cursor, found, name, [document.file for document in affected], edits, moves)
    ranges = [sources.document(file).range(e.start, e.end) | {"text": e.text} for file in edits for e in edits[file]]
    return {"edits": ranges, "moves": [{"file": file, "to": moved} for file, moved in moves.items()]}


def _applied(edits: list[Edit], text: str) -> str:
    """The edits are in order, and do not overlap."""
    starts = [0, *(edit.end for edit in edits)]
    return "".join(text[start : edit.start] + edit.text for start, edit in zip(starts, edits)) + text[starts[-1] :]


def _rehearse(
    cursor: Cursor,
    found: list[tuple[Place, Reference]],
    name: str,
    files: list[str],
    edits: dict[str, list[Edit]],
    moves: dict[str, str],
) -> None:
    db, sources = cursor.db, cursor.sources
    by_item: dict[tuple[str, str], set[Symbol]] = {}
    for place, reference in found:
        by_item.setdefault((place.file, place.item), set()).update(reference.symbols)
    symbols = {symbol for own in by_item.values() for symbol in own if symbol.module}
    for symbol in symbols:
        if module_file(db, (new := _as_renamed(symbol, symbols, name)).module) and places_of(db, new):
            raise Refusal(f"There is already a {symbol.kind} `{name}` there.")
    texts: dict[str, str | None] = dict.fromkeys(moves)
    texts |= {moves.get(file, file): _applied(edits[file], sources.document(file).draft.text) for file in edits}
    errors, has_main, tests = _outcome(db)
    expected, first = {}, cursor.require_reference().symbols[0]
    for file in files:
        for number, item in items_with(db, file, first.kind, first.name, name).items():
            reaching = symbols | by_item.get((file, item), set())
            expected[file, number] = _resolutions(db, file, item, partial(_as_renamed, renamed=reaching, name=name))
    with sources.with_edits(texts):
        later_errors, still_has_main, later_tests = _outcome(db)
        if (has_main, tests) != (still_has_main, later_tests):
            raise Refusal(f"With the name `{name}`, the program's entry point or its set of tests would change.")
        for code in later_errors - errors:
            message = next(error.message for error in _errors(db) if error.code == code)
            raise Refusal(f"With the name `{name}` there would be an error: {message}")
        items = {file: item_extents(db, moves.get(file, file)) for file in files}
        for (file, number), meanings in expected.items():
            if _resolutions(db, moves.get(file, file), items[file][number].item, lambda symbol: symbol) != meanings:
                raise Refusal(f"`{name}` is in use: some name in {file} would come to mean something else.")
        # Only these names are seen at run time, by `inspect` and derived code. A string may hold the old one.
        shown = files if first.kind in (MODULE, FIELD) else ()
        left = ((file, _doctests_with(db, moves.get(file, file), first.name)) for file in shown)
        failing = [(file, number) for file, own in left for number in own if not _passes(db, own[number])]
    for file, number in failing:
        if _passes(db, doctest := _doctests_with(db, file, first.name)[number]):
            raise Refusal(f"{doctest.title} would fail with the name `{name}`. Change the strings in it first.")
