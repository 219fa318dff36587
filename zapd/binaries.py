"""Where a workspace's binaries go, and the Zig builders that make them."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from codegen.driver.builder import Builder, Identity, identity_of
from codegen.driver.zig import knows_target
from codegen.options import DEVELOPMENT, SHORTHANDS, SYSTEMS, Options
from queries.inputs import settings
from zapd.build_stamps import BuildStamps
from zapd.folders import locked, own_folder
from zapd.outputs import protect_sources
from zapd.protocol import UsageError
from zapd.workspace import Workspace

if TYPE_CHECKING:
    from zapd.protocol import Message

RETRIES = 2


def options_of(request: Message) -> Options:
    given: str = request.get("target", "")
    target = SHORTHANDS.get(given, given)
    if target:
        parts = re.fullmatch(r"\w+-(\w+)[\w.-]*", target)
        if not parts or not knows_target(target):
            raise UsageError(f"There is no target `{target}`. Give a Zig triple, or one of {', '.join(SHORTHANDS)}.")
        if parts[1] not in SYSTEMS:
            raise UsageError(f"A Zap program needs an operating system: one of {', '.join(SYSTEMS)}.")
    return Options(bool(request.get("release")), target, bool(request.get("atomic-rc")))


class Binaries:
    def __init__(self, workspace: Workspace, resident: bool) -> None:
        self._workspace = workspace
        self._resident = resident
        self._stamps = BuildStamps(workspace.store)
        self._not_compiled: dict[str, str] | None = None  # The source of a binary that was found up to date.
        self._builders: dict[str, Builder] = {}
        self._umask: int | None = None
        self.identity: Identity | None = None  # Of the binary that `link` last gave, before any other could replace it.

    def begin(self, files: dict[str, str]) -> None:
        """Starts a development build that is likely to be asked for, unless `build/` has been deleted."""
        if self._resident and self._workspace.build.exists():
            with suppress(OSError, UsageError), locked(folder := own_folder(self._workspace.build, "zig")):
                self._builder(folder / DEVELOPMENT.folder_name(), DEVELOPMENT).begin(files)

    def warm_up(self) -> None:
        """After a cache hit, starts Zig in the background, so that it is ready for the first edit."""
        files, self._not_compiled = self._not_compiled, None
        if files:
            self.begin(files)

    def link(
        self, files: dict[str, str], options: Options, request: Message, meanwhile: Callable[[], object] = lambda: None
    ) -> Path:
        """`meanwhile` is work to do while Zig compiles a whole program, if it can be left to itself."""
        for _ in range(RETRIES):
            with suppress(FileNotFoundError):  # Somebody deleted `build/`, or a part of it, during the build.
                return self._link(files, options, request, meanwhile)
        return self._link(files, options, request, meanwhile)

    def _link(self, files: dict[str, str], options: Options, request: Message, meanwhile: Callable[[], object]) -> Path:
        folder = own_folder(self._workspace.build, "zig")
        output = folder / "tests" if request.get("test") else self._output(options, request)
        builder = self._builder(folder / ("test" if request.get("test") else options.folder_name()), options)
        self._not_compiled = None
        if request.get("umask") != self._umask:
            self._umask = request.get("umask")
            for other in self._builders.values():
                other.forget_installed()
        with locked(folder):
            if not builder.has_built:
                if self._stamps.is_fresh(files, options, output, self._umask):
                    self._not_compiled = files if options == DEVELOPMENT and not request.get("test") else None
                    self.identity = identity_of(output)
                    return output
                builder.begin(files)
                meanwhile()
            builder.build(files, output)
            self._stamps.record(files, options, output, self._umask)
            self.identity = identity_of(output)
        return output

    def _builder(self, folder: Path, options: Options) -> Builder:
        if folder.name not in self._builders:
            resident = self._resident and options == DEVELOPMENT
            self._builders[folder.name] = Builder(folder, options.zig_flags(), resident)
        return self._builders[folder.name]

    def close(self) -> None:
        self._stamps.save()
        for builder in self._builders.values():
            builder.close()

    def _output(self, options: Options, request: Message) -> Path:
        workspace, name = self._workspace, settings(self._workspace.db).name + options.suffix()
        if request.get("output"):
            output = Path(request["output"])
        elif workspace.is_script and request["command"] == "build":
            output = Path(request["cwd"]) / name
        elif workspace.is_script:
            output = own_folder(workspace.build, "bin") / name
        else:
            output = (own_folder(workspace.build, "release") if options.release else workspace.build) / name
        is_ours = not request.get("output") and output.is_relative_to(workspace.build)
        if not is_ours:
            protect_sources(output, workspace.target, "binary")
        # The binary is renamed into place, which replaces a link but would destroy anything else.
        if output.exists() and not output.is_file() and not (output.is_symlink() and not request.get("output")):
            raise UsageError(f"The binary cannot be written over {output}. Choose another place with -o.")
        return output
