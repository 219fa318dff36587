"""What `import zapd` gives. It compiles in the caller's process, with the cache that the daemon uses."""

from __future__ import annotations

import gc
import os
import sys
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

from cache import Database
from cache.overlay import overlay
from codegen.driver.zig import ZigError
from codegen.ir.instances import Overload
from codegen.lower.functions import ir
from codegen.lower.reachability import reachable_instances
from codegen.options import Options
from codegen.verifier import InvalidIR, verify
from queries.ide.documents import Refusal
from queries.reporting import to_json
from queries.scopes.families import FunctionId
from queries.scopes.roots import entry_point
from zapd import workspace
from zapd.builds.binaries import Binaries
from zapd.c.errors import CErrors
from zapd.disk.file_names import linked_paths, name_through
from zapd.editors.questions import ask
from zapd.ir_data import IR_VERSION, BadData, Codec
from zapd.packages.locking import FetchOptions, fetch_and_lock
from zapd.problems import PackageErrors
from zapd.process.stack import on_big_stack
from zapd.protocol import SOURCE_FOLDERS, SOURCE_SUFFIXES, UsageError, describe_error, find_target, project_source

__all__ = ["IR_VERSION", "CompileError", "Diagnostic", "Error", "Pass", "Program", "Workspace"]

Program = dict[str, Any]
"""The IR of a whole program, as data that `json.dumps` accepts."""
Pass = Callable[[Program], Program | None]
"""Changes a program in place, or returns another."""

_Result = TypeVar("_Result")
_compiler_lock = threading.RLock()  # Types are interned in tables that all workspaces share.


@dataclass(frozen=True, kw_only=True)
class Diagnostic:
    """An error or a warning. Lines and columns count from 1, columns in code points; the end is exclusive."""

    severity: Literal["error", "warning"]
    code: str
    message: str
    notes: tuple[str, ...]
    file: str
    line: int
    column: int
    end_line: int
    end_column: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.severity}[{self.code}]: {self.message}"


class Error(Exception):
    """A call cannot be carried out."""


class CompileError(Error):
    """The program has errors, which are in `diagnostics`."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def _diagnostic(found: dict[str, Any]) -> Diagnostic:
    values = {field.name: found[field.name] for field in fields(Diagnostic)}
    values["notes"] = tuple(found["notes"])
    return Diagnostic(**values)


def _run(work: Callable[[], _Result]) -> _Result:
    """Runs `work` with room for deep recursion, then restores the caller's interpreter settings."""
    with _compiler_lock:
        limit, thresholds = sys.getrecursionlimit(), gc.get_threshold()
        try:
            return on_big_stack(work)
        except (UsageError, OSError, BadData) as error:
            raise Error(describe_error(error)) from None
        finally:
            sys.setrecursionlimit(limit)
            gc.set_threshold(*thresholds)


class Workspace:
    """A project or a script. Each call sees the disk as it is then, under the texts given to `set_text`."""

    def __init__(self, path: str | os.PathLike[str] = ".", *, locked: bool = False, offline: bool = False) -> None:
        """`path` is a project's folder, anything in it, or a script. The others are as `--locked` and `--offline`."""
        self._fetch_options = FetchOptions(locked, offline)
        self._workspace = _run(lambda: workspace.Workspace(Path(find_target(os.fspath(path)))))
        self._binaries = Binaries(self._workspace, resident=False)
        self._texts: dict[str, str] = {}
        self._is_closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Saves what has been computed, for later runs."""
        if not self._is_closed:
            self._is_closed = True
            self._binaries.close()
            self._workspace.db.lift_overlay()
            _run(self._workspace.close)

    def set_text(self, file: str | os.PathLike[str], text: str | None) -> None:
        """Uses `text` for a source, which need not exist, and writes nothing. With None, the disk counts again."""
        if text is None:
            self._texts.pop(self._name(file), None)
        elif isinstance(text, str):
            self._texts[self._name(file)] = text
        else:
            raise TypeError(f"a source's text is a str, not {type(text).__name__}")

    def diagnostics(self) -> list[Diagnostic]:
        """The errors and warnings of the whole workspace."""
        return [_diagnostic(found) for found in _run(lambda: self._ask("diagnostics"))["diagnostics"]]

    def type_at(self, file: str | os.PathLike[str], line: int, column: int) -> str | None:
        """The type of the name or the innermost expression at a position, as source. None if there is none."""
        try:
            found = _run(lambda: self._ask("type", file=self._name(file), line=line, column=column, exact=True))
        except Refusal:
            return None
        return found["type"] and str(found["type"])

    def ir(self) -> Program:
        """Every function that `main` can reach, before any optimisation."""
        return _run(lambda: self._codec(self._entry()).program())

    def build(
        self, output: str | os.PathLike[str] | None = None, *, release: bool = False, passes: Iterable[Pass] = ()
    ) -> Path:
        """Writes the binary, by default where `zap build` would, and returns its path.

        Each pass is given the program in turn, before the compiler's own passes, and what it gives is verified.
        """
        request = {"command": "build", "cwd": os.getcwd(), "output": output and os.path.abspath(output)}
        with _compiler_lock:
            entry, passes = _run(self._entry), list(passes)
            try:
                for step in passes:
                    self._apply(step, entry)
                return _run(lambda: self._link(entry, Options(release), request, bool(passes)))
            finally:
                if passes:
                    self._db.lift_overlay()

    @property
    def _db(self) -> Database:
        return self._workspace.db

    def _name(self, file: str | os.PathLike[str]) -> str:
        own = self._workspace
        path, root = str(own.root / file), str(own.root)
        name = os.path.relpath(os.path.realpath(path), root)
        if not own.is_script:
            source = project_source(path)
            name = source[1] if source and source[0] == root else name_through(linked_paths(root), path) or name
        in_project = name.partition("/")[0] in SOURCE_FOLDERS and name.endswith(SOURCE_SUFFIXES)
        if not (name == own.target.name if own.is_script else in_project):
            raise Error(f"{os.fspath(file)} cannot be a source of {own.target}.")
        return name

    def _ask(self, kind: str, **details: object) -> dict[str, Any]:
        if self._is_closed:
            raise Error("The workspace is closed.")
        self._db.save()  # The last call's work. Saving is also when garbage is collected.
        request = {"kind": kind, "buffers": self._texts, **details}
        try:
            found = ask(self._workspace, request)
            if not self._workspace.needs_fetch:
                return found
        except Refusal:
            if not self._workspace.needs_fetch:
                raise
        try:
            fetch_and_lock(self._workspace.root, self._fetch_options)
        except PackageErrors as errors:
            return {"type": None, "diagnostics": [problem.to_json() for problem in errors.problems]}
        return ask(self._workspace, request)

    def _entry(self) -> FunctionId:
        found = map(_diagnostic, self._ask("diagnostics")["diagnostics"])
        if errors := [diagnostic for diagnostic in found if diagnostic.severity == "error"]:
            raise CompileError(errors)
        entry = entry_point(self._db)
        if entry is None:
            raise Error("There is no public main/0 or main/1 to start from.")
        return entry

    def _codec(self, entry: FunctionId) -> Codec:
        instances, problems = reachable_instances(self._db, [Overload(entry)])
        if problems:
            raise CompileError([_diagnostic(to_json(self._db, problem)) for problem in problems])
        return Codec(self._db, instances)

    def _apply(self, step: Pass, entry: FunctionId) -> None:
        codec = _run(lambda: self._codec(entry))
        given = _run(codec.program)
        result = step(given)

        def adopt() -> None:
            for function in codec.changed(given if result is None else result):
                try:
                    verify(function, self._db)
                except (InvalidIR, IndexError) as error:
                    raise Error(f"The pass {getattr(step, '__name__', step)} gave invalid IR: {error}") from None
                overlay(self._db).pin(ir, (function.instance,), function)

        _run(adopt)

    def _link(self, entry: FunctionId, options: Options, request: dict[str, Any], has_passes: bool) -> Path:
        try:
            program, problems = self._binaries.program((entry,), options)
            if problems:
                raise CompileError([_diagnostic(to_json(self._db, problem)) for problem in problems])
            return self._binaries.link(program, options, request)
        except CErrors as errors:
            found = [*(each.to_json() for each in errors.problems), *(to_json(self._db, d) for d in errors.diagnostics)]
            raise CompileError(list(map(_diagnostic, found))) from None
        except ZigError as error:
            if has_passes:  # The verifier does not know primitives, or the text of constants.
                raise Error(f"Zig rejected the program that the passes gave:\n{error}") from None
            raise
