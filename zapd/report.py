"""A request's diagnostics and results, gathered as it runs and then made into a reply."""

from __future__ import annotations

import errno
import json
import os
from typing import TYPE_CHECKING, Any

from cache import Database
from queries.diagnostics import Diagnostic
from queries.reporting import render_all, to_json
from zapd.limits import out_of_memory
from zapd.problems import FileProblem
from zapd.protocol import FAILURE, SUCCESS, describe_error

if TYPE_CHECKING:
    from zapd.protocol import Message


class Report:
    def __init__(self, db: Database, request: Message) -> None:
        self._db = db
        self._request = request
        self._found: list[dict[str, Any]] = []
        self._text = ""
        self.printed = ""
        self.cache_warning = ""  # It is no diagnostic, since a cache never changes those.
        self.output: str | None = None
        self.identity: tuple[int, int, int] | None = None
        self.objects: dict[str, int] | None = None
        self._is_out_of_memory = False
        self.tests: list[str] = []
        self.zig_seconds = 0.0

    @property
    def ok(self) -> bool:
        return all(diagnostic["severity"] != "error" for diagnostic in self._found)

    def add(self, diagnostics: tuple[Diagnostic, ...]) -> bool:
        """Returns whether there is still no error."""
        self._found += [to_json(self._db, diagnostic) for diagnostic in diagnostics]
        if not self._request.get("json"):
            self._text += render_all(self._db, diagnostics, bool(self._request.get("colour")))
        return self.ok

    def add_problem(self, problem: FileProblem) -> None:
        self._found.append(problem.to_json())
        title, margin = f"{problem.severity}[{problem.code}]", " " * len(str(problem.line))
        if self._request.get("colour"):
            title = f"\x1b[1;{31 if problem.severity == 'error' else 33}m{title}\x1b[0m"
        place = f"{_visible(problem.file)}:{problem.line}" + f":{problem.column}" * bool(problem.column)
        lines = [f"{title}: {_visible(problem.message)}", f"{margin}--> {place}"]
        if problem.excerpt.strip():
            lines.append(f"{problem.line} | {_visible(problem.excerpt[:120])}")
            lines += [f"{margin} | {'^':>{problem.column}}"] * (0 < problem.column <= 120)
        lines += (f"{margin} = note: {_visible(note)}" for note in problem.notes)
        self._text += "\n".join(lines) + "\n\n"

    def add_failure(self, error: OSError, root: os.PathLike[str], build: os.PathLike[str]) -> None:
        """Adds a failure of the machine's, such as a full disk."""
        error.filename = error.filename or os.fspath(build)
        file = os.path.relpath(str(error.filename), root)
        self._is_out_of_memory = error.errno == errno.ENOMEM
        message = f"{out_of_memory('The build')}." if self._is_out_of_memory else describe_error(error)
        self._found.append(FileProblem("error", "io", message, file).to_json())
        self._text += f"zap: {_visible(message)}\n"

    def reply(self, stats: Message) -> Message:
        reply: Message = {"status": SUCCESS if self.ok else FAILURE, "stats": stats, "tests": self.tests}
        reply |= {"output": self.output, "identity": self.identity, "out-of-memory": self._is_out_of_memory}
        if not self._request.get("json"):
            return reply | {"stdout": self.printed, "stderr": self.cache_warning + self._text, "verbatim": ["stderr"]}
        reply["stderr"] = self.cache_warning
        summary = {"ok": self.ok, "diagnostics": self._found, "output": self.output, "stats": stats}
        return reply | {"stdout": json.dumps(summary | ({"emitted": self.printed} if self.printed else {})) + "\n"}


def _visible(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
