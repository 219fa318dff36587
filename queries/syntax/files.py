"""The queries about one file: its text, its tree, and where its items are."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import Final

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.ids import is_library_file
from queries.inputs import has_top_level, source_bytes
from queries.library import library_files
from queries.places import Location, Place, make_span, span_end, span_start
from queries.syntax import nodes
from queries.syntax.doctests import DOCTEST_PREFIX, PROMPT, FileDoctests, find_doctests
from queries.syntax.hosts import with_hosted_implementations
from queries.syntax.parser import Parsed
from queries.syntax.sections import parse_file

MAX_FILE_BYTES: Final = 8 << 20


class SourceMap(Record, frozen=True):
    items: dict[str, int]
    lines: tuple[int, ...]


def _codec(data: bytes) -> str:
    return "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"


def decode_source(data: bytes, errors: str = "replace") -> str:
    return data.decode(_codec(data), errors).replace("\r\n", "\n").replace("\r", "\n")


def _decode(db: Database, file: str) -> tuple[str, Diagnostic | None]:
    if is_library_file(file):
        return library_files()[file], None
    data = source_bytes(db, file) or b""
    if len(data) > MAX_FILE_BYTES:
        return "", Diagnostic("limit", f"This file is larger than {MAX_FILE_BYTES >> 20} MiB.", Place(file, "", 0))
    text = decode_source(data)
    try:
        offset = text.find("\0") if "\0" in data.decode(_codec(data))[:4] else -1
    except UnicodeDecodeError:
        offset = text.find("\ufffd")
    if offset < 0:
        return text, None
    place = Place(file, "", make_span(offset, offset + 1))
    return text, Diagnostic("encoding", "This is not valid UTF-8 text.", place, hint="Save the file as UTF-8.")


def source_text(db: Database, file: str) -> str:
    return _decode(db, file)[0]


@query
def parse(db: Database, file: str) -> Parsed:
    text, problem = _decode(db, file)
    parsed = parse_file(file, text)
    return parsed if problem is None else Parsed(parsed.modules, parsed.offsets, (problem,))


@query
def file_modules(db: Database, file: str) -> tuple[nodes.Module, ...]:
    modules = parse(db, file).modules
    has_loose_items = len(modules) > 1 and not modules[-1].name
    return with_hosted_implementations(modules, has_top_level(db, file)) if has_loose_items else modules


@query
def syntax_diagnostics(db: Database, file: str) -> tuple[Diagnostic, ...]:
    return parse(db, file).diagnostics


@query
def source_map(db: Database, file: str) -> SourceMap:
    lengths = (len(line) + 1 for line in source_text(db, file).split("\n")[:-1])
    return SourceMap(parse(db, file).offsets, tuple(accumulate(lengths, initial=0)))


@query
def file_doctests(db: Database, file: str) -> FileDoctests:
    if PROMPT not in (text := source_text(db, file)):
        return FileDoctests()
    return find_doctests(file, text, file_modules(db, file), parse(db, file).offsets)


def _item_start(db: Database, file: str, item: str) -> int:
    starts = file_doctests(db, file).offsets if item.startswith(DOCTEST_PREFIX) else source_map(db, file).items
    return starts.get(item.partition("/")[0], 0)


def offsets(db: Database, place: Place) -> tuple[int, int]:
    """From the start of the file."""
    base = _item_start(db, place.file, place.item)
    return base + span_start(place.span), base + span_end(place.span)


def locate(db: Database, place: Place) -> Location:
    found, (start, end) = source_map(db, place.file), offsets(db, place)
    line, end_line = bisect_right(found.lines, start), bisect_right(found.lines, end)
    return Location(place.file, line, start - found.lines[line - 1] + 1, end_line, end - found.lines[end_line - 1] + 1)


def positions(db: Database, places: Iterable[Place]) -> list[str]:
    """Where each starts, as `LINE:COLUMN`. For many places it is far cheaper than `locate`."""
    found, file, item = [], None, None
    for place in places:
        if place.item != item or place.file != file:
            file, item = place.file, place.item
            base, lines = _item_start(db, file, item), source_map(db, file).lines
        start = base + span_start(place.span)
        line = bisect_right(lines, start)
        found.append(f"{line}:{start - lines[line - 1] + 1}")
    return found
