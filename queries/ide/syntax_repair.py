"""Finishing half-typed code, so that the rest of its function can still be checked.

The parser gives up on a declaration at its first mistake. Here each such declaration is completed in the ways that a
typist would go on, until the parser accepts it; a line that nothing completes is blanked.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Final

from queries.ide.brackets import open_brackets
from queries.places import span_start
from queries.syntax.doctests import PROMPT, example_code, without_prompts
from queries.syntax.parser import is_habit, parse_text
from queries.syntax.sections import parse_by_sections
from queries.syntax.statements import parse_statement

HOLE: Final = "__"  # Reads as an expression, a pattern, a type or a field.
_MOST_DECLARATIONS: Final = 20
_MOST_REPAIRS: Final = 8
_CONTINUATION: Final = "#...>"  # The shortest that a doctest's later lines can start with.
_MODULE_EDGE: Final = re.compile(r"(?:defmodule|defprotocol|end)\b")
_MODULE_HEADER: Final = re.compile(r"^(?:defmodule|defprotocol) .*", re.MULTILINE)
_CODE_LINE: Final = re.compile(r"^([ \t]*)([^\s#].*)", re.MULTILINE)
_GOES_ON: Final = re.compile(r"(?:end|else|do)\b|>>|[)\]}|]")
_DECLARES: Final = re.compile(
    r"(?:def|defp|defmacro|defstruct|defimpl|derive|type|opaque|alias|import|pure|extern|export|use)\b"
)
_HAS_BLOCK: Final = re.compile(r"\b(?:def|defp|defmacro|defstruct|defimpl|if|case|cond|with|for|quote)\b")
_NAMES_PROTOCOLS: Final = re.compile(r"(?:defimpl|derive)\b|(?:pure )?(?:export )?def.* where\b")
# What may finish a bound, the header of a `defimpl`, or a `derive`.
_PROTOCOL_ENDINGS: Final = ("", f" {HOLE}", f": {HOLE}", f" {HOLE}: {HOLE}", f" for: {HOLE}")
# A segment's type that has been begun and is none yet, as in `<<n :: u1>>`.
_UNFINISHED_SEGMENT: Final = re.compile(
    r"::(?! *(?:[iuf](?:8|16|32|64|size)|bytes|\d+)\b(?!-)) *[\w-]*(?= *(?:,.*)?>>|\s*$)"
)
_UNFINISHED_WORDS: Final = (
    (re.compile(r"(?<![\w%])(?:__MODULE__|[A-Z])[\w.]*+(?<!\.)"), f".{HOLE}"),  # A module's name, with no function yet.
    (re.compile(r"@(?!\w)"), HOLE),
    (re.compile(r"(?<= ):(?![:\w])"), f": {HOLE}"),  # Half of `::`.
    (re.compile(r"&[A-Za-z_][\w.?]*+(?<!\.)(?![(\[/])"), "/1"),  # A function's name, with no arity yet.
    (re.compile(r"(?<=&)[A-Z][\w.]*+(?<!\.)"), f".{HOLE}/1"),
    (re.compile(r"&[A-Za-z_][\w.?]*+/(?!\d)"), "1"),
    (re.compile(r"&[\w.?]*+[({\[](?=[)}\]]|$)", re.MULTILINE), "&1"),
    (re.compile(r"&(?![\w(\[{])"), " &1"),
)


@dataclass(frozen=True, slots=True)
class Draft:
    """A text, and the offset and length of each insertion that made it, in order."""

    text: str
    insertions: tuple[tuple[int, int], ...] = ()

    def insert(self, offset: int, piece: str) -> Draft:
        return Draft(self.text[:offset] + piece + self.text[offset:], (*self.insertions, (offset, len(piece))))

    def blank(self, start: int, end: int) -> Draft:
        return Draft(self.text[:start] + re.sub(r".", " ", self.text[start:end]) + self.text[end:], self.insertions)

    def with_part(self, start: int, end: int, part: Draft) -> Draft:
        moved = ((start + offset, length) for offset, length in part.insertions)
        return Draft(self.text[:start] + part.text + self.text[end:], (*self.insertions, *moved))

    def to_original(self, offset: int) -> int:
        for start, length in reversed(self.insertions):
            if offset > start:
                offset = max(start, offset - length)
        return offset

    def from_original(self, offset: int) -> int:
        for start, length in self.insertions:
            if offset > start:
                offset += length
        return offset


@lru_cache(maxsize=256)
def repair(draft: Draft) -> Draft:
    parsed = parse_by_sections("", draft.text)
    if parsed.diagnostics and (opened := _with_module_headers(draft, set(parsed.offsets.values()))) is not draft:
        draft, parsed = opened, parse_by_sections("", opened.text)
    text = draft.text
    faults = [span_start(found.place.span) for found in parsed.diagnostics if not is_habit(found)][:_MOST_DECLARATIONS]
    starts, limit = sorted(parsed.offsets.values()), len(text)
    for start, end in sorted({_declaration_around(text, starts, fault) for fault in faults}, reverse=True):
        if start < end <= limit:
            repaired = _repair_declaration(text[start:end], _opening(text, start))
            draft, limit = draft.with_part(start, end, repaired), start
    for start, end in reversed(list(example_code(draft.text))) if PROMPT in text else ():
        draft = draft.with_part(start, end, _repair_example(draft.text[start:end]))
    return draft


@lru_cache(maxsize=1024)
def _repair_example(text: str) -> Draft:
    """A doctest's code is repaired as a function's body. Its prompts then go back in place of blanks."""
    header, code = "def example() do\n", without_prompts(text)
    if not parse_statement("", "", code)[1]:
        return Draft(text)
    whole = _repair_declaration(f"{header}{code}\nend", "")
    lines = whole.text.removeprefix(header).removesuffix("\nend").split("\n")
    prompts = [text[: text.index(">") + 1], *[_CONTINUATION] * (len(lines) - 1)]
    if not whole.text.endswith("\nend") or not all(line[: len(p)].isspace() for p, line in zip(prompts, lines)):
        return Draft(text)
    repaired = "\n".join(prompt + line[len(prompt) :] for prompt, line in zip(prompts, lines))
    return Draft(repaired, tuple((offset - len(header), length) for offset, length in whole.insertions))


def _with_module_headers(draft: Draft, starts: set[int]) -> Draft:
    """Finishes each `defprotocol` or `defmodule` line that has a name, and closes one that has nothing under it."""
    for header in reversed([line for line in _MODULE_HEADER.finditer(draft.text) if line.start() in starts]):
        if draft.text[header.end() :].lstrip("\n").startswith("    where"):
            continue  # The header goes on below.
        following = _CODE_LINE.search(draft.text, header.end())
        is_closed = following is not None and (following[1] or re.match(r"end\b", following[2]))
        line = _CODE_LINE.match(header[0])
        assert line is not None
        for candidate in (Draft(header[0]), *_finished_header(Draft(header[0]), line)):
            if not parse_text("", candidate.text + "\nend").diagnostics:
                candidate = candidate if is_closed else candidate.insert(len(candidate.text), "\nend")
                draft = draft if candidate.text == header[0] else draft.with_part(*header.span(), candidate)
                break
    return draft


def _opening(text: str, start: int) -> str:
    """The header under which a declaration is parsed alone. In a protocol, a `def` needs no body."""
    if text[start] not in " \t":
        return ""
    margin = len(text[start:]) - len(text[start:].lstrip())
    parents = [line[2] for line in _CODE_LINE.finditer(text, 0, start) if len(line[1]) < margin]
    return "defprotocol M do\n" if parents and parents[-1].startswith("defprotocol") else "defmodule M do\n"


def _line_start(text: str, offset: int) -> int:
    return text.rfind("\n", 0, offset) + 1


def _declaration_around(text: str, starts: list[int], fault: int) -> tuple[int, int]:
    """The span from the last item that parsed to the end of the one with the error."""
    start = _line_start(text, max((offset for offset in starts if offset <= fault), default=0))
    first = _CODE_LINE.search(text, start)
    while first and _MODULE_EDGE.match(first[2]):
        first = _CODE_LINE.search(text, first.end())
    if first is None or first.start() > fault:
        return 0, 0
    margin, end = len(first[1]), first.end()
    for line in _CODE_LINE.finditer(text, end):
        indent = len(line[1])
        leaves = indent < margin and re.match(r"end\b|def", line[2])
        if leaves and line.end() < fault:  # The error is past the end of this item's module or `defimpl`.
            return _declaration_around(text, [line.start()], fault)
        if leaves or (line.start() > fault and indent <= margin and not _GOES_ON.match(line[2])):
            break
        end = line.end()
    return first.start(), end


def _repair_declaration(text: str, opening: str) -> Draft:
    draft, fault = _with_ends(Draft(text), opening)
    for _ in range(_MOST_REPAIRS):
        if fault is None:
            return draft
        lines = [line for line in _CODE_LINE.finditer(draft.text) if line.start() <= fault]
        if not lines:
            break
        # This line is repaired once the error is on a later one. An error at a line's start belongs to the line above.
        reached, best = draft.to_original(fault if fault == lines[-1].start(2) else lines[-1].end()), None
        for candidate in _candidates(draft, fault, lines[:-3:-1]):
            candidate, remaining = _with_ends(candidate, opening)
            if remaining is None:
                return candidate
            if candidate.to_original(remaining) > reached:
                reached, best = candidate.to_original(remaining), (candidate, remaining)
        draft, fault = best or _with_ends(_last_resort(draft, lines[-1]), opening)
    return draft if fault is None else Draft(text)


def _last_resort(draft: Draft, line: re.Match[str]) -> Draft:
    """A line with something open may have a second fault, which shows once that is closed."""
    closers, end = _closing(draft.text, line.start(), line.end())
    return draft.insert(end, closers) if closers else _without(draft, line)


def _closing(text: str, start: int, stop: int) -> tuple[str, int]:
    """The closing brackets to insert, and where: before a comment, but after blanks that the cursor may follow."""
    brackets, end = open_brackets(text, start, stop)
    return "".join(bracket.closer for bracket in reversed(brackets)), end if text[end:stop].strip() else stop


def _closing_functions(text: str, start: int, stop: int) -> str:
    """Closes the open brackets and the open `fn`s among them, innermost first."""
    functions: list[int] = []
    for word in re.compile(r"\b(?:fn|end)\b").finditer(text, start, stop):
        functions = [*functions, word.start()] if word[0] == "fn" else functions[:-1]
    pieces = [(bracket.offset, bracket.closer) for bracket in open_brackets(text, start, stop)[0]]
    pieces += [(at, " end" if "->" in text[at:stop] else f" -> {HOLE} end") for at in functions]
    return "".join(piece for _, piece in sorted(pieces, reverse=True))


def _with_ends(draft: Draft, opening: str) -> tuple[Draft, int | None]:
    """Adds each missing `end` where the indentation says. Gives the offset of the first fault that is left."""
    for _ in range(_MOST_REPAIRS):
        text = draft.text
        closing = "\nend" if opening else ""
        faults = [found for found in parse_text("", opening + text + closing).diagnostics if not is_habit(found)]
        if not faults:
            return draft, None
        fault = max(0, min(span_start(faults[0].place.span) - len(opening), len(text)))
        header = _CODE_LINE.match(text, _line_start(text, fault))
        if header is None or "has no `end`" not in faults[0].message:
            break
        end = _statement_end(text, header, r"else\b|do\b|[)\]}]")
        closer = _unmatched_closer(text, fault, end) if text.startswith("fn", fault) else None
        if closer is None and end == header.end() and len(re.findall(r"\bfn\b", header[0])) > 1:
            break  # Their `end`s go between the brackets, which `_closing_functions` sees to.
        draft = draft.insert(end, f"\n{header[1]}end") if closer is None else draft.insert(closer, " end")
    return draft, fault


def _unmatched_closer(text: str, start: int, end: int) -> int | None:
    """Where the bracket around `start` closes."""
    closers = (found.start() for found in re.compile(r"[)\]}]").finditer(text, start, end))
    return next((at for at in closers if not open_brackets(text, start, at)[0]), None)


def _statement_end(text: str, first: re.Match[str], goes_on: str | re.Pattern[str]) -> int:
    end = first.end()
    for line in _CODE_LINE.finditer(text, end):
        if len(line[1]) < len(first[1]) or (len(line[1]) == len(first[1]) and not re.match(goes_on, line[2])):
            break
        end = line.end()
    return end


def _candidates(draft: Draft, fault: int, lines: list[re.Match[str]]) -> Iterator[Draft]:
    """Possible repairs, likeliest first. `lines` are the error's line and the one above, which may be its cause."""
    text = draft.text
    for line in lines if "<<" in text[:fault] else ():
        if segment := _UNFINISHED_SEGMENT.search(text, *line.span()):
            yield from _finished(draft.blank(*segment.span()), line.start())
    if text.startswith((*",)]}", ">>"), fault):
        yield draft.insert(fault, HOLE)
        yield draft.insert(fault, f" -> {HOLE}")
    if _NAMES_PROTOCOLS.match(lines[0][2]):
        yield from _finished_header(draft, lines[0])
    for pattern, ending in _UNFINISHED_WORDS:
        if word := pattern.match(text, fault) or re.compile(f"{pattern.pattern}$").search(text, *lines[0].span()):
            yield from _finished(draft.insert(word.end(), ending), lines[0].start())
    for line in reversed(lines) if fault == lines[0].start(2) else lines:
        opener = re.search(r" (?:do|->)\s*$", line[0])
        stops = [line.end(), *([line.start() + opener.start()] if opener else [])]
        for stop in dict.fromkeys([*stops, *(_statement_end(text, line, on) for on in (r"[)\]}]", r"end\b|[)\]}]"))]):
            closers, end = _closing(text, line.start(), stop)
            for tail in _tails(line):
                for filler in ("", f" {HOLE}", ": 0") if closers[:1] in ("}", "]") else ("", f" {HOLE}"):
                    if piece := filler + closers + tail:
                        yield draft.insert(end, piece.lstrip(" ") if text[end - 1] == "." else piece)
        if re.search(r"\bfn\b", line[2]):
            closers, end = _closing(text, line.start(), line.end())
            for rest in ("", f" {HOLE}", f" -> {HOLE}", f" {HOLE} -> {HOLE}"):
                yield draft.insert(end, f"{rest} end{closers}")
            closers = _closing_functions(text, line.start(), end)
            yield from (draft.insert(end, filler + closers) for filler in ("", f" {HOLE}", ": 0"))
    yield draft.insert(fault, f"{HOLE} ")
    if after := re.compile(r"\w*(?=[,}\]])").match(text, fault):
        yield draft.insert(after.end(), ": 0")  # A field's value or pattern, or an imported function's arity.
    for line in lines:
        if not _DECLARES.match(line[2]):
            yield _without(draft, line)


def _finished_header(draft: Draft, line: re.Match[str]) -> Iterator[Draft]:
    """A name in capitals is a protocol or a type there, so it must not be finished as a module's function."""
    has_do = re.search(r" do\s*$", line[0])
    closers, end = _closing(draft.text, line.start(), line.start() + has_do.start() if has_do else line.end())
    for ending in _PROTOCOL_ENDINGS:
        for tail in [""] if has_do else _tails(line):
            if piece := ending + closers + tail:
                yield draft.insert(end, piece)
    if comma := re.search(r",\s*$", line[0]):
        yield draft.blank(line.start() + comma.start(), line.end())


def _finished(draft: Draft, start: int) -> Iterator[Draft]:
    """The line as it is, and then with each ending."""
    yield draft
    if line := _CODE_LINE.match(draft.text, start):
        closers, end = _closing(draft.text, start, line.end())
        yield from (draft.insert(end, closers + tail) for tail in _tails(line))


def _tails(line: re.Match[str]) -> list[str]:
    step = "\t" if "\t" in line[1] else " "
    body = f"\n{line[1]}{step}{HOLE}"
    arm = f"{body} ->\n{line[1]}{step * 2}{HOLE}"
    if re.search(r"\bfor (?!.*<-)", line[2]):
        return [f" <- {HOLE} do{body}", ""]
    if _MODULE_HEADER.match(line[2]):
        return [" do"]
    if _HAS_BLOCK.search(line[2]):
        return ["", body, " do", f" do{body}", arm, f" do{arm}", f"() do{body}", "() do", " ->", f" ->{body}"]
    return ["", body, " ->", f" ->{body}", f" :: {HOLE}", f".{HOLE}", "{}", f" = {HOLE}"]


def _without(draft: Draft, line: re.Match[str]) -> Draft:
    """Blanks a statement, leaving a hole if its block would be empty."""
    text = draft.text
    end = line.end() if _GOES_ON.match(line[2]) else _statement_end(text, line, _GOES_ON)
    blanked = draft.blank(line.start(2), end)
    following = _CODE_LINE.search(text, end)
    opened = re.search(r"(?:\bdo|\belse|->)\s*\Z", text[: line.start()])
    may_be_empty = re.search(r"\bdefimpl\b.*\s*\Z", text[: line.start()])
    alone = opened and not may_be_empty and not (following and following[1] == line[1])
    return blanked.insert(line.start(2), HOLE) if alone else blanked
