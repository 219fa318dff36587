"""The examples in doc comments, each as a function that panics unless it gives the value below it.

    # zap> x = 2          defp doctest() do
    # zap> double(x)        x = 2
    # 4                     got = inspect(double(x))
                            if got != "4" do panic(...) end
                          end

A doctest is an item of its own, whose spans count from the first example of its paragraph. So moving it, or editing
the prose around it, changes nothing in it.
"""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import Final, NamedTuple

from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.ids import ModuleId, qualified_name, user_module
from queries.places import Span, make_span, span_start
from queries.syntax import nodes
from queries.syntax.desugar import LIBRARY_MARK, declared_name, library_name
from queries.syntax.statements import parse_statement

PROMPT: Final = "zap>"
DOCTEST_PREFIX: Final = "doctest "  # Of its function's name, and of its item.
_EXAMPLE: Final = re.compile(
    r"^(?P<code>[ \t]*#[ \t]*zap>[ \t]+\S.*(?:\n[ \t]*#[ \t]*\.\.\.>.*)*)"
    r"(?:\n[ \t]*#[ \t]*(?!zap>|```)(?P<value>\S.*))?\n",
    re.MULTILINE,
)
_MARGIN: Final = re.compile(r"^[ \t]*#[ \t]*(?:zap|\.\.\.)>[ \t]*", re.MULTILINE)
_CACHED_PARAGRAPHS: Final = 1024


class Doctest(Record, frozen=True):
    module: ModuleId
    title: str  # As `zap test` names it: `Shop.total (doctest 2)`.
    clause: nodes.Clause
    syntax_errors: tuple[Diagnostic, ...]


class FileDoctests(Record, frozen=True):
    doctests: tuple[Doctest, ...] = ()
    offsets: dict[str, int] = {}  # Where the item of each starts.


class _Subject(NamedTuple):
    """A declaration that may have a doc comment."""

    module: str
    name: str


class Paragraph(Record, frozen=True):
    """Adjacent examples. Their doctests share bindings, and their spans all count from `start`."""

    start: int
    end: int
    doctests: tuple[Doctest, ...]
    statements: tuple[nodes.Statement, ...]  # As they are written, each once.
    values: tuple[nodes.String, ...]  # The text of each expected value.


def find_doctests(file: str, text: str, modules: tuple[nodes.Module, ...], offsets: dict[str, int]) -> FileDoctests:
    found = [(own, each.start) for each in find_paragraphs(file, text, modules, offsets) for own in each.doctests]
    return FileDoctests(tuple(own for own, _ in found), {own.clause.item: start for own, start in found})


def find_paragraphs(
    file: str, text: str, modules: tuple[nodes.Module, ...], offsets: dict[str, int]
) -> Iterator[Paragraph]:
    counts = Counter[_Subject]()
    for offset, subject in sorted(_subjects(modules, offsets).items()):
        for examples in _runs(text, offset):
            start, end = examples[0].start(), examples[-1].end()
            doctests, statements, values = _paragraph(file, subject, counts[subject], text[start:end])
            counts[subject] += len(doctests)
            yield Paragraph(start, end, doctests, statements, values)


@lru_cache(maxsize=_CACHED_PARAGRAPHS)
def _paragraph(
    file: str, subject: _Subject, earlier: int, text: str
) -> tuple[tuple[Doctest, ...], tuple[nodes.Statement, ...], tuple[nodes.String, ...]]:
    """`earlier` counts the subject's doctests above it. Each edit to a file finds its paragraphs again."""
    examples, doctests = list(_EXAMPLE.finditer(text)), list[Doctest]()
    written: list[nodes.Statement] = []
    setup: list[nodes.Statement] = []
    pending: list[re.Match[str]] = []
    for example in examples:
        pending.append(example)
        if example["value"] is None and example is not examples[-1]:
            continue
        doctest, statements = _doctest(file, subject, earlier + len(doctests) + 1, setup, pending)
        doctests.append(doctest)
        written += statements
        # Later examples see what this one has bound or declared.
        setup += statements[:-1] if isinstance(statements[-1], nodes.Expr) else statements
        pending = []
    values = (nodes.String(make_span(*each.span("value")), each["value"]) for each in examples if each["value"])
    return tuple(doctests), tuple(written), tuple(values)


def example_code(text: str) -> Iterator[tuple[int, int]]:
    """Where the code of each example starts and ends, with its prompts, whatever its comment is above."""
    return (example.span("code") for example in _EXAMPLE.finditer(text))


def without_prompts(text: str) -> str:
    """With blanks for each `# zap>` and `# ...>`, so that the examples read as code and stay where they are."""
    return _MARGIN.sub(lambda margin: " " * len(margin[0]), text)


def _subjects(modules: tuple[nodes.Module, ...], offsets: dict[str, int]) -> dict[int, _Subject]:
    found = {}
    for module in modules:
        for item in module.items:
            found[offsets[item.item]] = _Subject(module.name, declared_name(item))
            for field in item.fields if isinstance(item, nodes.StructDeclaration) else ():
                found[offsets[item.item] + span_start(field.span)] = _Subject(module.name, field.name)
        if module.name:
            found[offsets[module.item]] = _Subject(module.name, "")
    return found


def comment_start(text: str, declaration: int) -> int:
    """Where the comment lines directly above an offset start; with none, where its own line does."""
    start = text.rfind("\n", 0, declaration) + 1
    while start and text[(above := text.rfind("\n", 0, start - 1) + 1) : start].lstrip().startswith("#"):
        start = above
    return start


def _runs(text: str, declaration: int) -> Iterator[list[re.Match[str]]]:
    """The runs of adjacent examples in a declaration's comment."""
    run: list[re.Match[str]] = []
    for example in _EXAMPLE.finditer(text, comment_start(text, declaration), declaration):
        if run and run[-1].end() != example.start():
            yield run
            run = []
        run.append(example)
    if run:
        yield run


def _doctest(
    file: str, subject: _Subject, number: int, setup: list[nodes.Statement], examples: list[re.Match[str]]
) -> tuple[Doctest, list[nodes.Statement]]:
    """Only the last of the examples may have a value."""
    name = f"{DOCTEST_PREFIX}{number} of {subject.name}".removesuffix(" of ")
    item = f"{name} in {subject.module}"
    statements: list[nodes.Statement] = []
    errors: list[Diagnostic] = []
    for example in examples:
        code = "\n" * example.start() + without_prompts(example["code"])
        statement, found = parse_statement(file, item, code)
        statements.append(statement)
        errors += found
    body, span = [*setup, *statements], statements[-1].span
    if expected := examples[-1]["value"]:
        body[-1:] = _comparison(statements[-1], " ".join(line.strip() for line in code.strip().split("\n")), expected)
    clause = nodes.Clause(
        span, "defp", name, _before(span), (), None, None, nodes.Block(_before(span), tuple(body)), item
    )
    module = user_module(subject.module)
    title = f"{qualified_name(module, subject.name).rstrip('.')} (doctest {number})".lstrip()
    return Doctest(module, title, clause, tuple(errors)), statements


def _before(span: Span) -> Span:
    """What is added to an example has an empty span, so that editors never take it for what is written."""
    return make_span(span_start(span), span_start(span))


def _comparison(statement: nodes.Statement, source: str, expected: str) -> list[nodes.Statement]:
    span, expected = _before(statement.span), expected.strip()
    bound, got = nodes.Bind(span, "got", LIBRARY_MARK), nodes.Name(span, "got", LIBRARY_MARK)
    message = nodes.String(span, f"doctest failed: {source}\n  expected: {expected}\n       got: ")
    failure = nodes.Block(span, (nodes.Panic(span, nodes.Binary(span, "<>", message, got)),))
    return [
        nodes.Assign(span, bound, None, nodes.Block(span, (statement,))),
        nodes.Assign(span, bound, None, nodes.Call(span, library_name(span, "Kernel", "inspect"), (got,))),
        nodes.If(span, nodes.Binary(span, "!=", got, nodes.String(span, expected)), failure, None),
    ]
