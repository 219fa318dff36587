"""What the C compiler and the linker have said, as diagnostics with places."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from cache import Database
from codegen.driver.c_compiler import CMessage
from codegen.driver.linkage import LinkFailure, SymbolError
from codegen.ir.instances import Extern
from queries.diagnostics import Diagnostic
from queries.hir.check import hir
from queries.places import Place
from zapd.c.errors import CErrors
from zapd.c.table import CTable, Entry
from zapd.problems import FileProblem
from zapd.protocol import printable_path

_WHERE_FROM = "a C function comes from the C library, or from the `sources` or `libraries` under [c] in the manifest"


def compile_problem(table: CTable, source: Entry, message: CMessage) -> FileProblem:
    if not message.file:
        return source.error("c", f"`{source.text}` cannot be compiled.", *message.notes)
    line = b""
    with suppress(OSError, IndexError):
        if (table.root / message.file).is_file():
            line = (table.root / message.file).read_bytes().splitlines()[message.line - 1]
    column = len(line[: message.byte_column - 1].decode(errors="replace")) + 1 if line else message.byte_column
    file = message.file if os.path.isabs(message.file) else table.prefix + os.path.normpath(message.file)
    text, *notes = map(printable_path, (message.text, *message.notes))
    excerpt = line.decode(errors="replace")
    return FileProblem("error", "c", text, printable_path(file), message.line, excerpt, column, tuple(notes))


def missing_library(entry: Entry, is_native: bool) -> FileProblem:
    note = "it must be installed, with its development files"
    if not is_native:
        note = "a build for another machine cannot use this one's libraries; list the library's C files in `sources`"
    elif entry.text.startswith("lib"):
        note = f'a name is written without `lib`, as in "{entry.text[3:]}"'
    return entry.error("link", f"The library `{entry.text}` was not found.", note)


def link_errors(
    db: Database,
    failure: LinkFailure,
    externs: Sequence[Extern],
    sources: Mapping[str, Entry],
    libraries: Mapping[str, Entry],
    is_native: bool,
) -> CErrors:
    """`sources` are by the names of their objects. An error with no place goes on the first library or source."""
    problems = [missing_library(libraries[name], is_native) for name in failure.libraries if name in libraries]
    diagnostics: list[Diagnostic] = []
    unplaced = [f"The linker says: {text}" for text in failure.others]
    for symbol in failure.undefined:
        names = (symbol.name, symbol.name.removeprefix("_"))  # Some targets put `_` before every symbol.
        declared = [extern for extern in externs if extern.symbol in names]
        diagnostics += (
            _at(db, each, f"the C function `{each.symbol}` was not found", _WHERE_FROM) for each in declared
        )
        users = [] if declared else list(_involved(symbol, sources))
        problems += (each.error("link", f"`{each.text}` uses `{symbol.name}`, which was not found.") for each in users)
        unplaced += [f"A library uses `{symbol.name}`, which was not found."] * (not declared and not users)
    for symbol in failure.duplicated:
        if definers := list(_involved(symbol, sources)):
            other = f"`{definers[0].text}`" if len(definers) > 1 else "the program or a library"
            message = f"`{definers[-1].text}` defines `{symbol.name}`, and so does {other}."
            problems.append(definers[-1].error("link", message))
        else:
            unplaced.append(f"`{symbol.name}` is defined twice.")
    for message in unplaced:
        if entries := [*libraries.values(), *sources.values()]:
            problems.append(entries[0].error("link", message))
        else:
            diagnostics.append(_at(db, externs[0], message, ""))
    return CErrors(list(dict.fromkeys(problems)), tuple(dict.fromkeys(diagnostics)))


def _involved(symbol: SymbolError, sources: Mapping[str, Entry]) -> Iterator[Entry]:
    return (entry for name, entry in sources.items() if name in symbol.context)


def _at(db: Database, extern: Extern, message: str, hint: str) -> Diagnostic:
    declared = hir(db, extern.function)
    clause = declared.clauses[0]
    return Diagnostic("link", message, Place(declared.file, clause.item, clause.name_span), hint=hint)
