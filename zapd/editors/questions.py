"""The `query` request: what editors, `zap query`, `zap doc` and the Python API ask about the sources."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Final

import msgspec

from queries.ide import (
    completion,
    decorations,
    expansions,
    fixes,
    functions,
    hover,
    navigation,
    outline,
    rename,
    runnables,
    signature_help,
    traces,
)
from queries.ide.cursor import Cursor, NotApplicable, cursor_at
from queries.ide.documents import ENCODINGS, Answer, Refusal, Sources
from queries.ide.manual_pages import project_pages
from queries.ide.manual_text import project_manual
from queries.program import project_diagnostics
from queries.syntax.format import SyntaxErrors, format_source
from zapd.editors.answer_paths import dependency_file, with_dependency_paths, with_library_paths
from zapd.editors.library_copies import library_file
from zapd.parallel_build import check_ahead, is_cold_and_large
from zapd.problems import ManifestError
from zapd.protocol import FAILURE, SUCCESS, UsageError, printable_path
from zapd.workspace import Workspace

if TYPE_CHECKING:
    from zapd.protocol import Message


class Question(msgspec.Struct):
    kind: str
    buffers: dict[str, str] = {}
    encoding: str = "utf-32"
    file: str = ""
    line: int = 1
    column: int = 1
    end_line: int = 1
    text: str = ""
    exact: bool = False  # A position beyond the end of its line is a wrong call, rather than meaning that end.
    may_be_partial: bool = False  # Diagnostics may cover only the buffers, if those of the project would take long.
    as_pages: bool = False  # A manual is given as data for a site, rather than as Markdown.


def _manual(sources: Sources, question: Question) -> Answer:
    return project_pages(sources.show()) if question.as_pages else {"text": project_manual(sources.show())}


def _formatted(sources: Sources, question: Question) -> Answer:
    document = sources.document(question.file)
    try:
        text = format_source(document.text, question.file)
    except SyntaxErrors:
        raise NotApplicable("A file with a syntax error cannot be formatted.") from None
    return {"edits": [] if text == document.text else [document.range(0, len(document.text)) | {"text": text}]}


_AT_A_POSITION: Final[dict[str, Callable[[Cursor], Answer]]] = {
    "type": hover.type_at,
    "hover": hover.hover,
    "definition": navigation.definition,
    "implementation": navigation.implementation,
    "references": navigation.references,
    "highlights": partial(navigation.references, only_this_file=True),
    "overloads": functions.overloads,
    "dispatch": traces.dispatch,
    "expand": expansions.expansion,
    "captures": functions.captures,
    "signature": signature_help.signature_help,
    "renamable": rename.renamed_range,
}
_OF_A_FILE: Final[dict[str, Callable[[Sources, Question], Answer]]] = {
    "completion": lambda sources, q: completion.completions(sources, q.file, q.line, q.column),
    "rename": lambda sources, q: rename.rename(cursor_at(sources, q.file, q.line, q.column), q.text),
    "fixes": lambda sources, q: fixes.fixes(sources, q.file, q.line, q.end_line),
    "outline": lambda sources, q: outline.document_symbols(sources, q.file),
    "folding": lambda sources, q: outline.folding_ranges(sources, q.file),
    "hints": lambda sources, q: decorations.hints(sources, q.file),
    "tokens": lambda sources, q: decorations.tokens(sources, q.file),
    "tests": lambda sources, q: runnables.runnables(sources, q.file),
    "format": _formatted,
}
_OF_THE_PROJECT: Final[dict[str, Callable[[Sources, Question], Answer]]] = {
    "diagnostics": lambda sources, _: fixes.diagnostics(sources),
    "symbols": lambda sources, q: outline.project_symbols(sources, q.text),
    "manual": _manual,
}


def _read(request: Message) -> Question:
    try:
        question = msgspec.convert(request, Question)
    except msgspec.ValidationError as error:
        raise UsageError(f"This query is not well formed: {error}.") from None
    if question.kind not in _AT_A_POSITION | _OF_A_FILE | _OF_THE_PROJECT:
        raise UsageError(f"There is no query `{question.kind}`.")
    if question.encoding not in ENCODINGS:
        raise UsageError(f"`encoding` is one of {', '.join(ENCODINGS)}.")
    if min(question.line, question.column) < 1:
        raise UsageError("Lines and columns count from 1.")
    question.file = library_file(question.file) or question.file
    return question


def answer(sources: Sources, question: Question) -> Answer:
    if question.kind in _OF_THE_PROJECT:
        return _OF_THE_PROJECT[question.kind](sources, question)
    if not sources.has(question.file):
        file = printable_path(question.file)
        raise UsageError(f"{file} is not among the sources, which are the .zap files under lib/ and test/.")
    document, position = sources.document(question.file), (question.line, question.column)
    if question.exact and document.position(document.offset(*position)) != position:
        raise UsageError(f"{question.file} has no line {question.line} with a column {question.column}.")
    if question.kind in _OF_A_FILE:
        return _OF_A_FILE[question.kind](sources, question)
    return _AT_A_POSITION[question.kind](cursor_at(sources, question.file, *position))


def _diagnostics_without_packages(workspace: Workspace, question: Question) -> Answer:
    """A name that seems to be unknown may be in a missing package, so only the open files' other mistakes are shown."""
    sources = Sources(workspace.db, question.buffers, question.encoding)
    found = fixes.diagnostics_of(sources, question.buffers)["diagnostics"]
    certain = [each for each in found if not each["code"].startswith(("unknown-", "unused"))]
    return with_library_paths({"diagnostics": [*(problem.to_json() for problem in workspace.problems()), *certain]})


def ask(workspace: Workspace, request: Message, may_check_all: bool = True) -> Answer:
    """Raises a `Refusal` if there is no answer."""
    question, db = _read(request), workspace.db
    try:
        workspace.reconcile()
    except ManifestError as error:
        if question.kind == "diagnostics":
            return {"diagnostics": [error.problem.to_json()]}
        raise NotApplicable(error.problem.as_sentence()) from None
    question.file = dependency_file(question.file, workspace.packages[1:]) or question.file
    if question.kind == "diagnostics" and workspace.package_errors:
        return _diagnostics_without_packages(workspace, question)
    if question.kind == "manual" and workspace.package_errors:  # Its signatures would lack their types.
        raise Refusal(workspace.package_errors[0].as_sentence())
    if question.kind == "diagnostics" and question.may_be_partial and (not may_check_all or is_cold_and_large(db)):
        sources = Sources(db, question.buffers, question.encoding)
        return with_library_paths(fixes.diagnostics_of(sources, question.buffers) | {"partial": True})
    if question.kind == "diagnostics" and not (db.overlay and db.has_result(project_diagnostics, ())):
        db.lift_overlay()
        check_ahead(db)
        project_diagnostics(db)  # Check the saved sources first, so that this work is kept and counted.
    found = answer(Sources(db, question.buffers, question.encoding), question)
    if question.kind == "diagnostics":
        found["diagnostics"] += [problem.to_json() for problem in workspace.problems()]
    return with_library_paths(found)


def answer_question(workspace: Workspace, request: Message, may_check_all: bool = True) -> Message:
    try:
        found = ask(workspace, request, may_check_all)
        reply = {"status": SUCCESS, "result": with_dependency_paths(found, workspace.packages[1:])}
        if request["kind"] == "manual":  # A file that was left out is missing from the manual too.
            reply["stderr"] = "".join(problem.as_line() for problem in workspace.problems())
    except Refusal as refusal:
        reply = {"status": FAILURE, "message": str(refusal), "nothing": isinstance(refusal, NotApplicable)}
    if request.get("exact") and workspace.package_errors:  # Unlike an editor, `zap query` has not shown the error.
        reply = {"status": FAILURE, "message": workspace.package_errors[0].as_sentence(), "nothing": False}
    return reply | {"needs-fetch": True} if workspace.needs_fetch else reply
