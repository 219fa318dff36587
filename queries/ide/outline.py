"""The declarations of a file, as a tree, and those of the project, by name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from cache import Database, query
from cache.record import Record
from queries.ide.documents import Answer, Sources
from queries.ide.printer import printer
from queries.ide.symbols import CONSTANT, FIELD, IMPLEMENTATION, MODULE, PROTOCOL, TYPE, clause_symbol, leading
from queries.ids import NO_MODULE
from queries.inputs import source_files
from queries.places import Span, span_end, span_start
from queries.syntax import nodes
from queries.syntax.files import file_modules, parse, source_map, source_text
from queries.syntax.trees import children, descendants

_MOST_MATCHES: Final = 1000
_CLOSING: Final = re.compile(r'(?:end|[\s)\]}"])+')
_MODULE_END: Final = re.compile(r"^end\b", re.MULTILINE)
_IMPLEMENTATION_END: Final = re.compile(r"(?>\s|#.*|do\b)*+end\b")
_CONTAINERS: Final = (MODULE, PROTOCOL, IMPLEMENTATION)


class Entry(Record, frozen=True):
    """Each range is a pair of offsets in the file."""

    name: str
    kind: str
    detail: str
    whole: tuple[int, int]
    named: tuple[int, int]
    children: tuple[Entry, ...] = ()


def _entries(node: nodes.Node, base: int) -> Iterator[Entry]:
    def entry(name: str, kind: str, detail: str, named: Span, inner: tuple[Entry, ...] = ()) -> Entry:
        whole = (base + min(span_start(node.span), span_start(named)), base + span_end(node.span))
        return Entry(name, kind, detail, whole, (base + span_start(named), base + span_end(named)), inner)

    if isinstance(node, nodes.Clause):
        local = tuple(_entries(node.body, base))
        yield entry(node.name, clause_symbol(NO_MODULE, node).kind, printer.head(node), node.name_span, local)
    elif isinstance(node, nodes.ConstantDeclaration):
        detail = printer.show(node.annotation) if node.annotation else ""
        yield entry(f"@{node.name}", CONSTANT, detail, node.name_span, tuple(_entries(node.value, base)))
    elif isinstance(node, nodes.TypeDeclaration):
        yield entry(node.name, TYPE, printer.show(node), node.name_span)
    elif isinstance(node, nodes.FieldDeclaration):
        yield entry(node.name, FIELD, printer.show(node.type), leading(node.span, node.name))
    elif not isinstance(node, nodes.Quote):
        for part in children(node):
            yield from _entries(part, base)


def _module_entries(db: Database, file: str, module: nodes.Module) -> Iterator[Entry]:
    starts, members = source_map(db, file).items, dict[str, list[Entry]]()
    for item in module.items:
        if isinstance(item, nodes.Clause) and item.owner:
            members.setdefault(item.owner, []).extend(_entries(item, starts[item.item]))
    for item in module.items:
        base = starts[item.item]
        if isinstance(item, nodes.Implementation):
            name = f"{printer.show(item.protocol)} for {printer.show(item.type) if item.type else module.name}"
            inner, named = members.get(item.item, []), item.protocol.span
            last = inner[-1].whole[1] if inner else base + span_end(item.span)
            closing = _IMPLEMENTATION_END.match(source_text(db, file), last)
            ranges = (base, closing.end() if closing else last), (base + span_start(named), base + span_end(named))
            yield Entry(name, IMPLEMENTATION, printer.where(item.bounds).lstrip(), *ranges, tuple(inner))
        elif not (isinstance(item, nodes.Clause) and item.owner):
            yield from _entries(item, base)


@query
def file_outline(db: Database, file: str) -> tuple[Entry, ...]:
    """A `defimpl` outside any module stays where it is written."""
    starts, found = source_map(db, file).items, list[Entry]()
    for module in parse(db, file).modules:
        inner = tuple(_module_entries(db, file, module))
        if module.name:
            base, text = starts[module.item], source_text(db, file)
            named = (base + span_start(module.name_span), base + span_end(module.name_span))
            last = max([named[1], *(starts[item.item] + span_end(item.span) for item in module.items)])
            closing = _MODULE_END.search(text, last)
            kind = PROTOCOL if any(isinstance(item, nodes.ProtocolDeclaration) for item in module.items) else MODULE
            found.append(Entry(module.name, kind, "", (base, closing.end() if closing else last), named, inner))
        else:
            found += inner
    return tuple(sorted(found, key=lambda entry: entry.whole))


def _with_containers(entries: tuple[Entry, ...], container: str = "") -> Iterator[tuple[str, Entry]]:
    """Each entry that is not local, after the name of the module or the implementation that holds it."""
    for entry in entries:
        yield container, entry
        if entry.kind in _CONTAINERS:
            yield from _with_containers(entry.children, entry.name)


def implementation_at(db: Database, file: str, offset: int) -> Entry | None:
    every = (entry for _, entry in _with_containers(file_outline(db, file)) if entry.kind == IMPLEMENTATION)
    return next((entry for entry in every if entry.whole[0] <= offset < entry.whole[1]), None)


def document_symbols(sources: Sources, file: str) -> Answer:
    document = sources.repaired(file)

    def described(entries: tuple[Entry, ...]) -> list[Answer]:
        return [
            {"name": entry.name, "kind": entry.kind, "detail": entry.detail, "children": described(entry.children)}
            | {"location": document.range(*entry.whole), "name_location": document.range(*entry.named)}
            for entry in entries
            if document.is_written(*entry.named)
        ]

    return {"symbols": described(file_outline(sources.db, file))}


def folding_ranges(sources: Sources, file: str) -> Answer:
    """The first and last line of each piece of syntax that has several, but for a line that only closes it."""
    document, db = sources.repaired(file), sources.db
    starts, text = source_map(db, file).items, document.draft.text
    spans = [entry.whole for _, entry in _with_containers(file_outline(db, file)) if entry.kind in _CONTAINERS]
    for item in (item for module in file_modules(db, file) for item in module.items):
        parts = (node.span for node in descendants(item) if not isinstance(node, nodes.Block))
        spans += [(starts[item.item] + span_start(span), starts[item.item] + span_end(span)) for span in parts]
    last_lines: dict[int, int] = {}
    for start, end in spans:
        if (newline := text.rfind("\n", start, end)) >= 0:
            first, last = document.position(start)[0], document.position(end)[0]
            last -= bool(_CLOSING.fullmatch(text, newline, end)) and document.is_written(newline, end)
            last_lines[first] = max(last, last_lines.get(first, 0))
    return {"ranges": [[first, last] for first, last in sorted(last_lines.items()) if first < last]}


def project_symbols(sources: Sources, text: str) -> Answer:
    """Fuzzy-matches `text` against names, or against qualified names if it has a dot. Best match first."""
    db, wanted = sources.show(), text.lower()
    pattern = re.compile("".join(f"[^{letter}]*+{letter}" for letter in map(re.escape, wanted)))
    matches: dict[tuple[str, str, str, str], Entry] = {}
    for file in source_files(db):
        for module, entry in _with_containers(file_outline(db, file)):
            if pattern.match((f"{module}.{entry.name}" if "." in wanted else entry.name).lower()):
                matches.setdefault((entry.name.lower(), module, entry.kind, file), entry)
    best = sorted(matches, key=lambda key: (key[0] != wanted, not key[0].startswith(wanted), wanted not in key[0], key))
    found = [
        {"name": entry.name, "kind": entry.kind, "module": key[1], **sources.document(key[3]).range(*entry.named)}
        for key in best[:_MOST_MATCHES]
        if (entry := matches[key])
    ]
    return {"symbols": found}
