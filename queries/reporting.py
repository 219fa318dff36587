"""Diagnostics as text for a terminal, and as JSON."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Final
from unicodedata import combining, east_asian_width

from cache import Database
from queries.diagnostics import Diagnostic
from queries.places import Location
from queries.syntax.files import locate, source_map, source_text

_STYLES: Final = {"error": "1;31", "warning": "1;33", "frame": "1;34", "strong": "1"}
_WIDEST: Final = 120
_BIDI_CONTROLS: Final = (*range(0x202A, 0x202F), *range(0x2066, 0x206A))
_RAW_CONTROL_BYTES: Final = range(0xDC80, 0xDCA0)  # In a file's name that is not UTF-8.
# A source file must not be able to send escape sequences to the terminal, or to reorder what it shows.
_VISIBLE: Final = dict.fromkeys((*range(32), *range(127, 160), *_BIDI_CONTROLS, *_RAW_CONTROL_BYTES), "�") | {9: "    "}


def _position(location: Location) -> dict[str, object]:
    return {name: getattr(location, name) for name in location.__struct_fields__}


def to_json(db: Database, diagnostic: Diagnostic) -> dict[str, object]:
    return {
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
        "notes": [*diagnostic.notes, *filter(None, [diagnostic.hint])],
        **_position(locate(db, diagnostic.place)),
        "labels": [{"text": label.text, **_position(locate(db, label.place))} for label in diagnostic.labels],
        "fixes": [{"title": f.title, "text": f.text, **_position(locate(db, f.place))} for f in diagnostic.fixes],
    }


def render(db: Database, diagnostic: Diagnostic, colour: bool = False) -> str:
    return render_all(db, [diagnostic], colour)


def render_all(db: Database, diagnostics: Iterable[Diagnostic], colour: bool = False) -> str:
    text_of = cache(partial(source_text, db))  # Decoding a file for each of its diagnostics would be quadratic.
    return "".join(_render(db, diagnostic, colour, text_of) for diagnostic in diagnostics)


def _render(db: Database, diagnostic: Diagnostic, colour: bool, text_of: Callable[[str], str]) -> str:
    def paint(style: str, text: str) -> str:
        return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour else text

    severity = diagnostic.severity
    marks = [(locate(db, diagnostic.place), "^", severity, "")]
    marks += [(locate(db, label.place), "-", "frame", label.text.translate(_VISIBLE)) for label in diagnostic.labels]
    margin = " " * max(len(str(location.line)) for location, *_ in marks)
    bar = paint("frame", "|")
    title = paint("strong", f": {diagnostic.message.translate(_VISIBLE)}")
    lines = [paint(severity, f"{severity}[{diagnostic.code}]") + title]
    for location, stroke, style, text in marks:
        source, indent, length = _excerpt(db, location, text_of(location.file))
        lines += [
            f"{margin}{paint('frame', '-->')} {location.file.translate(_VISIBLE)}:{location.line}:{location.column}",
            f"{paint('frame', str(location.line).rjust(len(margin)))} {bar} {source}".rstrip(),
            f"{margin} {bar} {' ' * indent}{paint(style, f'{stroke * length} {text}'.rstrip())}",
        ]
    for kind, text in (*(("note", note) for note in diagnostic.brief_notes), ("hint", diagnostic.hint)):
        if text:
            body = f"\n{margin}         ".join(line.translate(_VISIBLE) for line in text.split("\n"))
            lines.append(f"{margin} {paint('frame', '=')} {paint('strong', kind)}: {body}")
    return "\n".join(lines) + "\n\n"


def _excerpt(db: Database, location: Location, text: str) -> tuple[str, int, int]:
    """The span's first line, cut down if it is long, and the cells before and under the span."""
    starts = source_map(db, location.file).lines
    line = text[starts[location.line - 1] : starts[location.line] - 1 if location.line < len(starts) else None]
    start = location.column - 1
    end = location.end_column - 1 if location.end_line == location.line else len(line)
    if len(line) > _WIDEST:
        cut = max(0, start - _WIDEST // 2)
        lead = "..." * (cut > 0)
        line = lead + line[cut : cut + _WIDEST] + "..." * (len(line) > cut + _WIDEST)
        start, end = start - cut + len(lead), end - cut + len(lead)
    return line.translate(_VISIBLE), _cells(line[:start]), max(1, _cells(line[start:end]))


def _cells(text: str) -> int:
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text.translate(_VISIBLE))
