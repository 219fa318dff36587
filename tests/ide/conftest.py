"""Asking an editor's questions of sources in memory."""

import pytest
from support import with_sources

from cache import Database
from queries.ide.documents import Sources
from queries.ids import ROOT_PACKAGE, package_of_file
from queries.inputs import dependency_files, dependency_packages, direct_dependencies, source_files
from zapd.editors.questions import Question, answer
from zapd.process.stack import on_big_stack


class Program:
    def __init__(self, db, files):
        """A file named like `kit:lib/kit.zap` is in a dependency."""
        self.db, self.files = with_sources(files, db), files
        packages = tuple(sorted({package_of_file(file) for file in files} - {ROOT_PACKAGE}))
        db.set(source_files, (), tuple(sorted(file for file in files if not package_of_file(file))))
        db.set(dependency_packages, (), packages)
        db.set(direct_dependencies, (ROOT_PACKAGE,), packages)
        for package in packages:
            db.set(dependency_files, (package,), tuple(sorted(f for f in files if package_of_file(f) == package)))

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
