"""Diagnostics for an editor, and the edits that would fix them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from textwrap import dedent, indent
from typing import Final, NamedTuple

from cache import Database
from queries.diagnostics import Diagnostic
from queries.doctest_diagnostics import doctest_warnings, file_doctest_warnings
from queries.ide.brackets import open_brackets
from queries.ide.cursor import Cursor
from queries.ide.documents import Answer, Document, Sources
from queries.ide.headings import function_heading
from queries.ide.outline import implementation_at
from queries.ide.references import trailing
from queries.ide.symbols import callables, leading, symbol_arities
from queries.ids import ROOT_PACKAGE, SCRIPT, ModuleId, module_name
from queries.modules.index import visible_modules
from queries.places import span_end, span_start
from queries.program import file_diagnostics, project_diagnostics
from queries.protocols.coherence import missing_functions
from queries.scopes.families import Overload
from queries.scopes.implementations import Implementation, implementation_header
from queries.scopes.import_cycles import cycle_diagnostics
from queries.scopes.members import expected_signature, protocol_functions
from queries.scopes.signature import type_names
from queries.syntax import nodes
from queries.syntax.doctests import DOCTEST_PREFIX
from queries.syntax.files import file_modules, offsets, source_map
from queries.syntax.format import format_source, mend_habits
from queries.syntax.parser import is_habit
from queries.syntax.trees import descendants

_MOST_SOURCES: Final = 5
_MOST_CLAUSES: Final = 40
_UNWRITTEN: Final = 'panic("not written yet")'


class Edit(NamedTuple):
    title: str
    start: int
    end: int
    text: str

    def applied(self, text: str) -> str:
        return text[: self.start] + self.text + text[self.end :]


def _described(sources: Sources, found: Diagnostic) -> Answer:
    return {
        "severity": found.severity,
        "code": found.code,
        "message": found.message,
        "notes": [*found.notes, *filter(None, [found.hint])],
        **sources.range(found.place),
        "labels": [{"text": label.text, **sources.range(label.place)} for label in found.labels],
    }


def diagnostics(sources: Sources) -> Answer:
    db = sources.show()
    return {"diagnostics": [_described(sources, found) for found in (*project_diagnostics(db), *doctest_warnings(db))]}


def diagnostics_of(sources: Sources, files: Iterable[str]) -> Answer:
    """Without those that only the whole project shows, such as a cycle of imports."""
    db = sources.show()
    return {"diagnostics": [_described(sources, found) for file in files for found in _of_file(db, file)]}


def _of_file(db: Database, file: str) -> tuple[Diagnostic, ...]:
    return file_diagnostics(db, file) + file_doctest_warnings(db, file)


def _margin(text: str, offset: int) -> str:
    line = text[text.rfind("\n", 0, offset) + 1 : offset + 1]
    return line[: len(line) - len(line.lstrip(" \t"))]


def _as_pattern(example: str) -> str:
    """Turns the checker's example into a valid pattern: sample numbers and nested annotations become `_`."""
    while typed := re.search(r"(?<=.)_ :: ", example):
        ends = (end.start() for end in re.finditer(r"[,}\]]| \| |\Z", example) if end.start() > typed.end())
        end = next(end for end in ends if not open_brackets(example, typed.end(), end)[0])
        example = f"{example[: typed.start()]}_{example[end:]}"
    return re.sub(r'("(?:\\.|[^"])*")|(?<![\w:])-?\d+\b', lambda found: found[1] or "_", example)


def _missing_clauses(cursor: Cursor, found: Diagnostic) -> Iterator[Edit]:
    """Adds a clause for each of the checker's unmatched examples, until the match is exhaustive."""
    forms = (node for node, _ in cursor.enclosing_nodes if isinstance(node, nodes.Case | nodes.With | nodes.Lambda))
    form = next((node for node in forms if node.span == found.place.span), None)
    arms = form and (form.clauses if isinstance(form, nodes.Lambda) else form.arms)
    if form is None or not arms:
        return
    text, last, file = cursor.document.draft.text, arms[-1], cursor.item.file
    title, closing = "Add the missing clauses", ""
    if "\n" in text[cursor.offset : cursor.base + span_start(last.span)]:
        margins = [_margin(text, cursor.base + span_start(part.span)) for part in (last, last.body)]
        end = text.index("\n", cursor.base + span_end(last.span))
        edit = Edit(title, end, end, "")
    else:  # The one clause of a `fn` moves to a line of its own.
        margin = _margin(text, cursor.offset)
        step = "\t" if "\t" in margin else "  "
        margins, closing = [margin + step, margin + step * 2], f"\n{margin}"
        start, end = cursor.offset + len("fn"), cursor.base + span_end(form.span) - len("end")
        clause = text[start:end].strip()
        if "\n" not in clause:
            arrow = text.rindex("->", start, cursor.base + span_start(last.body.span)) + len("->")
            clause = f"{text[start:arrow].strip()}\n{margins[0]}{text[arrow:end].strip()}"
        edit = Edit(title, start, end, indent(f"\n{margin}{clause}", step))
    anything = ", ".join("_" * len(last.parameters)) if isinstance(last, nodes.LambdaClause) else "_"
    patterns, remaining = list[str](), [found]
    while remaining and (example := re.search(r"`([^`]*)`$", remaining[0].message)):
        pattern = _as_pattern(example[1])
        patterns.append(anything if pattern in patterns or len(patterns) == _MOST_CLAUSES else pattern)
        edit = edit._replace(text=f"{edit.text}\n{margins[0]}{patterns[-1]} ->\n{margins[1]}{_UNWRITTEN}")
        with cursor.sources.with_edits({file: edit._replace(text=edit.text + closing).applied(text)}) as db:
            later = (one for one in file_diagnostics(db, file) if one.code == found.code and patterns[-1] != anything)
            remaining = [one for one in later if offsets(db, one.place)[0] == cursor.offset]
    if patterns:
        yield edit._replace(text=edit.text + closing)


def _stub(cursor: Cursor, own: Implementation, function: Overload) -> str:
    """Its parameters are marked as unused, and have types only where the protocol has overloads to tell apart."""
    db, name, arity = cursor.db, function.id.name, function.id.arity
    written = (re.match(r"[a-z_][\w?]*(?= ::)", each) for each in function_heading(db, function.id).parameters)
    parameters = ["_" + found[0].removeprefix("_") if found else "_" for found in written]
    if (
        sum((other.id.name, other.id.arity) == (name, arity) for other in protocol_functions(db, function.id.module))
        > 1
    ):
        types = expected_signature(db, function, own).types
        shown = (nodes.SELF if held is own.head.subject else cursor.item.display(held) for held in types)
        parameters = [f"{parameter} :: {held}" for parameter, held in zip(parameters, shown)]
    return f"def {name}({', '.join(parameters)}) do\n  {_UNWRITTEN}\nend\n"


def _missing_functions(cursor: Cursor) -> Iterator[Edit]:
    """Adds them at the end of the `defimpl`. One that a macro makes has no text to add to."""
    db, item, text = cursor.db, cursor.item, cursor.document.draft.text
    own = implementation_header(db, item.module, item.name).implementation
    entry = implementation_at(db, item.file, cursor.offset)
    if own is None or entry is None or not text.endswith("end", 0, entry.whole[1]):
        return
    margin = _margin(text, cursor.offset)
    step = "\t" if re.search(r"^\t", text, re.MULTILINE) else "  "
    inner = _margin(text, entry.children[0].whole[0]) if entry.children else margin + step
    # The stubs are formatted at their own depth, since that decides where a long head breaks.
    sample = "defimpl P do\n" + indent("\n".join(_stub(cursor, own, each) for each in missing_functions(db, own)), "  ")
    sample = f"defmodule M do\n{indent(sample, '  ')}  end\nend\n" if margin else f"{sample}end\n"
    depth = 1 + bool(margin)
    stubs = dedent("\n".join(format_source(sample, item.file).splitlines()[depth:-depth]))
    stubs = indent(re.sub(r"(?m)^(?:  )+", lambda blanks: step * (len(blanks[0]) // 2), stubs), inner)
    end = entry.whole[1] - len("end")
    gap = "\n" * (1 + bool(entry.children))
    yield Edit("Add the missing functions", len(text[:end].rstrip()), end, f"{gap}{stubs}\n{margin}")


def _directive(cursor: Cursor, title: str, line: str) -> Iterator[Edit]:
    """Inserts a directive below those at the top of the module, unless it would make an import cycle."""
    db, file, text = cursor.db, cursor.item.file, cursor.document.draft.text
    if cursor.item.doctests:
        return  # The module's code would not use it.
    module = next(m for m in file_modules(db, file) if any(item.item == cursor.item.name for item in m.items))
    starts = source_map(db, file).items
    margins = (_margin(text, starts[item.item]) for item in module.items if module.name or item is module.items[0])
    margin, above = next(filter(None, margins), "  " * bool(module.name)), None
    for item in (item for item in module.items if not isinstance(item, nodes.ProtocolDeclaration)):
        if not isinstance(item, nodes.Directive) or item.item == cursor.item.name:
            break
        above = starts[item.item] + span_end(item.span)
    header = span_end(module.items[0].span) if isinstance(module.items[0], nodes.ProtocolDeclaration) else 0
    if above is None and not module.name:
        at = text.index("\n") + 1 if text.startswith("#!") else 0
        edit = Edit(title, at, at, f"{line}\n\n")
    else:
        at = text.index("\n", above or starts[module.item] + header)
        edit = Edit(title, at, at, f"\n{margin}{line}" + "\n" * (above is None))
    cycles = len(cycle_diagnostics(db, ROOT_PACKAGE))
    with cursor.sources.with_edits({file: edit.applied(text)}):
        is_harmless = len(cycle_diagnostics(db, ROOT_PACKAGE)) <= cycles
    if is_harmless:
        yield edit


def _other_modules(db: Database, home: ModuleId) -> list[ModuleId]:
    return [module for module in visible_modules(db, home) if module not in (home, SCRIPT)]


def _imports(cursor: Cursor, found: Diagnostic) -> Iterator[Edit]:
    db, modules = cursor.db, _other_modules(cursor.db, cursor.item.module)
    node = next(
        (node for node, _ in cursor.enclosing_nodes if span_start(node.span) == span_start(found.place.span)), None
    )
    imports: list[tuple[ModuleId, str]] = []
    if isinstance(node, nodes.Name):
        arities = [len(call.arguments) for call, _ in cursor.calls() if call.callee is node]
        arities += [n.arity for n, _ in cursor.enclosing_nodes if type(n) is nodes.FunctionReference]
        named = (symbol for module in modules for symbol in callables(db, module, node.name))
        wanted = ((symbol, arities[0] if arities else symbol.arity) for symbol in named)
        imports = [(s.module, f"{s.name}: {arity}") for s, arity in wanted if arity in symbol_arities(cursor.item, s)]
    elif isinstance(node, nodes.NamedType):
        imports = [(module, f"type: {node.name}") for module in modules if node.name in type_names(db, module)]
    for module, entry in imports[:_MOST_SOURCES]:
        assert isinstance(node, nodes.Name | nodes.NamedType)
        owner = module_name(module)
        yield from _directive(cursor, f"Import `{node.name}` from {owner}", f"import {owner}, only: [{entry}]")
        yield Edit(f"Change to `{owner}.{node.name}`", cursor.offset, cursor.offset, f"{owner}.")
    if isinstance(node, nodes.ModuleName | nodes.NamedType):
        endings = (name for name in map(module_name, modules) if name.endswith("." + node.name.partition(".")[0]))
        for name in list(endings)[:_MOST_SOURCES]:
            yield from _directive(cursor, f"Add `alias {name}`", f"alias {name}")


def _suggestion(cursor: Cursor, found: Diagnostic) -> Iterator[Edit]:
    """Fixes a misspelt name that is only a part of the diagnostic's span."""
    meant = next(filter(None, (re.fullmatch(r"did you mean `([\w.?!]+)`\?", note) for note in found.notes)), None)
    node = next((node for node, _ in cursor.enclosing_nodes if node.span == found.place.span), None)
    name, span = getattr(node, "name", ""), found.place.span
    if isinstance(node, nodes.NamedType) and f"`{name}`" not in found.message:  # Its module is what is unknown.
        name = name.rpartition(".")[0]
    elif isinstance(node, nodes.NamedType) and meant and "." not in meant[1]:
        span, name = leading(span, name), name.rpartition(".")[2]
    comes_first = isinstance(node, nodes.FieldValue | nodes.FieldPattern) or not cursor.text(span).endswith(name)
    span = leading(span, name) if comes_first else trailing(span, name)
    if meant and name and cursor.text(span) == name:
        yield Edit(f"Change to `{meant[1]}`", cursor.base + span_start(span), cursor.base + span_end(span), meant[1])


def _discard(cursor: Cursor, found: Diagnostic) -> Iterator[Edit]:
    """Binds the innermost statement that holds the dropped value."""
    blocks = (node for node, _ in cursor.enclosing_nodes if isinstance(node, nodes.Block))
    later = (s for block in blocks for s in block.statements if span_end(s.span) >= span_end(found.place.span))
    statement = next(later, None)
    if isinstance(statement, nodes.Expr):
        first = min(span_start(part.span) for part in descendants(statement))  # A call's span omits what is piped in.
        start = len(cursor.document.draft.text[: cursor.base + first].rstrip("("))
        yield Edit("Discard the result with `_ =`", start, start, "_ = ")


def _block_forms(db: Database, document: Document, offset: int) -> Iterator[Edit]:
    """Formats the declaration around a one-line form, unless it had to be completed first."""
    text, starts = document.draft.text, source_map(db, document.file).items
    for item in (item for module in file_modules(db, document.file) for item in module.items):
        start, end = starts[item.item], starts[item.item] + span_end(item.span)
        if start <= offset < end and text[start:end] in document.text and (mended := mend_habits(text, start, end)):
            yield Edit("Rewrite in block form", start, end, mended)


def _edits(sources: Sources, found: Diagnostic) -> Iterator[Edit]:
    db, document = sources.db, sources.document(found.place.file)
    start, end = offsets(db, found.place)
    for fix in found.fixes:
        yield Edit(fix.title, *offsets(db, fix.place), fix.text)
    if is_habit(found):
        yield from _block_forms(db, document, start)
    if not found.fixes and found.code.startswith("unknown-"):
        yield from _suggestion(Cursor(sources, document, start), found)
    if found.code == "non-exhaustive" and not found.place.item.startswith(DOCTEST_PREFIX):
        yield from _missing_clauses(Cursor(sources, document, start), found)
    elif found.code == "incomplete-implementation" and re.match(r"[^`]*`[^`]*` lacks", found.message):
        yield from _missing_functions(Cursor(sources, document, start))
    elif found.code == "unused-result":
        yield from _discard(Cursor(sources, document, start), found)
    elif found.code in ("unknown-name", "unknown-type", "unknown-module"):
        yield from _imports(Cursor(sources, document, start), found)
    elif found.code == "unused-import" and re.fullmatch(r"import [^{]*", document.draft.text[start:end]):
        line_end = document.draft.text.find("\n", end)
        yield Edit("Remove the import", start - len(_margin(document.draft.text, start)), max(end, line_end + 1), "")


def fixes(sources: Sources, file: str, line: int, end_line: int) -> Answer:
    """The quick fixes for the diagnostics that touch these lines."""
    document, answers = sources.repaired(file), []
    for found in _of_file(sources.db, file):
        about = _described(sources, found)
        if about["line"] <= end_line and line <= about["end_line"]:
            for edit in {edit.applied(document.draft.text): edit for edit in _edits(sources, found)}.values():
                change = document.range(edit.start, edit.end) | {"text": edit.text}
                answers.append({"title": edit.title, "diagnostic": about, "edits": [change]})
    return {"fixes": answers}
