"""Asking an editor's questions of sources in memory."""

import pytest
from support import with_sources

from cache import Database
from queries.ide.documents import Sources
from zapd.editors.questions import Question, answer
from zapd.process.stack import on_big_stack


class Program:
    def __init__(self, db, files):
        self.db, self.files = with_sources(files, db), files

    def ask(self, kind, file="", offset=0, buffers=None, **details):
        before = (self.files | (buffers or {})).get(file, "")[:offset].split("\n")
        question = Question(kind, file=file, line=len(before), column=len(before[-1]) + 1, **details)
        return on_big_stack(lambda: answer(Sources(self.db, buffers or {}), question))

    def edited(self, change):
        files = dict(self.files)
        for edit in sorted(change["edits"], key=lambda edit: (edit["line"], edit["column"]), reverse=True):
            lines = files[edit["file"]].split("\n")
            head = "\n".join([*lines[: edit["line"] - 1], lines[edit["line"] - 1][: edit["column"] - 1]])
            tail = "\n".join([lines[edit["end_line"] - 1][edit["end_column"] - 1 :], *lines[edit["end_line"] :]])
            files[edit["file"]] = head + edit["text"] + tail
        for move in change.get("moves", ()):
            files[move["to"]] = files.pop(move["file"])
        return files


@pytest.fixture(scope="session")
def program():
    """Programs share a database, so that the standard library is checked once. Only the latest may be used."""
    db = Database()
    return lambda files: Program(db, files)
