"""`zap doc`: a manual as one Markdown page."""

from __future__ import annotations

from collections.abc import Iterator

from cache import Database
from queries.ide.manual import LIBRARY_TITLE, STRUCT, Chapter, Section, chapters, library_modules, project_modules
from queries.ide.markdown import escape_comment, escape_inline, fenced
from queries.ide.symbols import IMPLEMENTATION
from queries.inputs import settings


def _commented_lines(section: Section) -> Iterator[str]:
    for entry in section.entries:
        yield from (f"# {text}".rstrip() for text in entry.comment.splitlines())
        yield from entry.lines


def _section(section: Section) -> Iterator[str]:
    yield f"### {section.title}"
    if section.kind == STRUCT:
        yield fenced([section.opening, *(f"  {line}" for line in _commented_lines(section)), "end"], "zap")
    elif section.kind == IMPLEMENTATION:
        yield fenced(list(_commented_lines(section)), "zap")
    else:
        for entry in section.entries:
            yield from (fenced(entry.lines, "zap"), escape_comment(entry.comment), entry.effect and f"*{entry.effect}*")


def _manual(title: str, preface: str, contents: list[Chapter]) -> str:
    links = (f"[{each.title}](#{each.title.lower().replace('.', '').replace(' ', '-')})" for each in contents)
    parts = [f"# {escape_inline(' '.join(title.splitlines()))}", preface, " · ".join(links)]
    for chapter in contents:
        parts += [f"## {chapter.title}", chapter.protocol and fenced([chapter.protocol], "zap")]
        parts += [escape_comment(chapter.comment), *(part for each in chapter.sections for part in _section(each))]
    return "\n\n".join(filter(None, parts)) + "\n"


def project_manual(db: Database) -> str:
    return _manual(settings(db).name, "", chapters(db, project_modules(db)))


def library_manual(db: Database) -> str:
    preface = "`zap doc --library` makes this page from the comments in the library's source."
    return _manual(LIBRARY_TITLE, preface, chapters(db, library_modules()))
