"""A request's diagnostics and results, gathered as it runs and then made into a reply."""

from __future__ import annotations

import errno
import json
import os
from typing import TYPE_CHECKING, Any

from cache import Database
from queries.diagnostics import Diagnostic
from queries.reporting import render_all, to_json
from zapd.problems import FileProblem, printable
from zapd.process.limits import out_of_memory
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
        self.written: dict[str, tuple[int, int, int] | None] = {}  # The identities, if a build has several files.
        self.objects: dict[str, int] | None = None
        self._is_out_of_memory = False
        self.tests: list[str] = []
        self.fingerprints: list[bytes] = []  # Of the code that each test reaches.
        self.toolchain = b""  # A digest of this compiler and this user. The fingerprints hold only for those.
        self.zig_seconds = 0.0
        self.needs_fetch = False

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
        self._text += problem.as_text(bool(self._request.get("colour")))

    def add_failure(self, error: OSError, root: os.PathLike[str], build: os.PathLike[str]) -> None:
        """Adds a failure of the machine's, such as a full disk."""
        error.filename = error.filename or os.fspath(build)
        file = os.path.relpath(str(error.filename), root)
        self._is_out_of_memory = error.errno == errno.ENOMEM
        message = f"{out_of_memory('The build')}." if self._is_out_of_memory else describe_error(error)
        self._found.append(FileProblem("error", "io", message, file).to_json())
        self._text += f"zap: {printable(message)}\n"

    def reply(self, stats: Message) -> Message:
        reply: Message = {"status": SUCCESS if self.ok else FAILURE, "stats": stats, "tests": self.tests}
        reply |= {"output": self.output, "identity": self.identity, "out-of-memory": self._is_out_of_memory}
        if self.written:
            reply["written"] = self.written
        if self.needs_fetch:
            reply["needs-fetch"] = True
        if self.fingerprints:
            reply |= {"fingerprints": self.fingerprints, "toolchain": self.toolchain}
        if not self._request.get("json"):
            reply["first-error"] = next((found["code"] for found in self._found if found["severity"] == "error"), None)
            return reply | {"stdout": self.printed, "stderr": self.cache_warning + self._text, "verbatim": ["stderr"]}
        reply["stderr"] = self.cache_warning
        summary = {"ok": self.ok, "diagnostics": self._found, "output": self.output, "stats": stats}
        return reply | {"stdout": json.dumps(summary | ({"emitted": self.printed} if self.printed else {})) + "\n"}
