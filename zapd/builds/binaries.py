"""The Zig builders of a workspace's binaries, and the choice between a whole build and one from objects."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from codegen.driver.builder import Builder, Identity, identity_of
from codegen.driver.installer import install_parts
from codegen.driver.linkage import Linkage, LinkFailure
from codegen.driver.zig import ZigError
from codegen.linker.elf import LinkError
from codegen.objects.builder import GroupedProgram, ObjectBuilder
from codegen.objects.groups import function_count, program_digests
from codegen.objects.machine import this_machine
from codegen.options import DEVELOPMENT, HAS_OWN_BACK_END, Options
from codegen.passes.pipeline import Roots
from codegen.program import reachable_externs, runtime_switches, zig_files
from queries.diagnostics import Diagnostic
from queries.ids import ROOT_PACKAGE
from zapd.builds.binary_cache import cached_binary
from zapd.builds.build_stamps import Build, BuildStamps
from zapd.builds.places import binary_path
from zapd.c.errors import CErrors
from zapd.folders import locked, own_folder
from zapd.protocol import UsageError
from zapd.version import user_secret
from zapd.workspace import Workspace

if TYPE_CHECKING:
    from zapd.protocol import Message

RETRIES = 2
# Zig compiles a smaller program whole in about the time that it takes to start. The variable is for testing objects.
FEWEST_FUNCTIONS_FOR_OBJECTS = 1 if os.environ.get("ZAP_ALWAYS_LINK_OBJECTS") == "1" else 500
OBJECT_ERRORS = (LinkError, ZigError, OSError, RuntimeError)  # The last is for a thread that cannot start.
BACKGROUND_ERRORS = (UsageError, LinkFailure, *OBJECT_ERRORS)  # The build that is asked for will report these.
# The Zig files of a whole program, or the digests of its groups.
Program = dict[str, str] | GroupedProgram


def _folder_name(options: Options, are_tests: bool) -> str:
    return "test" if are_tests else options.folder_name()


def _source_folders(workspace: Workspace) -> dict[str, str]:
    """One more file of a debug build, so that its binary is not reused for a checkout in another place."""
    from codegen.debug_info.description import FOLDERS_FILE

    folders = {package.name: str(package.root) for package in workspace.packages[1:]}
    return {FOLDERS_FILE: json.dumps(folders | {ROOT_PACKAGE: str(workspace.root)})}


class Binaries:
    def __init__(self, workspace: Workspace, resident: bool) -> None:
        self._workspace = workspace
        self._resident = resident
        self._stamps = BuildStamps(workspace.store)
        self._not_compiled: dict[str, str] | None = None  # The source of a binary that was found up to date.
        self._builders: dict[str, Builder] = {}
        self._object_builders: dict[str, ObjectBuilder] = {}
        self._linkages: dict[str, Linkage | None] = {}  # What each builder's program is linked with.
        self._explain_link: Callable[[LinkFailure], CErrors] | None = None
        self._can_use_objects = this_machine() is not None
        self._just_linked: tuple[ObjectBuilder, GroupedProgram] | None = None
        # If `link` last used objects: the functions that it compiled, and the objects that it took from each cache.
        self.object_counts: dict[str, int] | None = None
        self._umask: int | None = None
        self.identity: Identity | None = None  # Of the binary that `link` last gave, before any other could replace it.

    def program(
        self, roots: Roots, options: Options = DEVELOPMENT, are_tests: bool = False
    ) -> tuple[Program, tuple[Diagnostic, ...]]:
        """What `begin` and `link` take. It is empty if there are diagnostics."""
        db = self._workspace.db
        # Even a small program with C is linked from objects, so that an edit to either side keeps the other's code.
        fewest = 1 if self.prepare_c(roots, options, are_tests) else FEWEST_FUNCTIONS_FOR_OBJECTS
        if options == DEVELOPMENT and self._can_use_objects and function_count(db, roots) >= fewest:
            return GroupedProgram(
                db, roots, program_digests(db, roots), runtime_switches(db, roots, False, are_tests)
            ), ()
        return zig_files(db, roots, options, are_tests)

    def prepare_c(self, roots: Roots, options: Options, are_tests: bool = False) -> bool:
        """Compiles the C for the next `link`, and returns whether the program calls any. Raises `CErrors`."""
        workspace, name = self._workspace, _folder_name(options, are_tests)
        externs = reachable_externs(workspace.db, roots, options.release)
        built = workspace.c.build(options.target, workspace.shared) if externs or workspace.c.tables else None
        linkage = built.linkage(externs) if built and externs else None
        self._explain_link = partial(built.errors, workspace.db, externs=externs) if built and externs else None
        before, self._linkages[name] = self._linkages.get(name), linkage
        if (before and before.digest) != (linkage and linkage.digest) and name in self._builders:
            self._builders.pop(name).close()
        if objects := self._object_builders.get(name):
            if bool(objects.linkage) == bool(linkage):
                objects.linkage = linkage
            else:
                self._object_builders.pop(name).close()
        return linkage is not None

    def c_digest_of_tests(self) -> bytes:
        """The digest of the C that the tests were last linked with."""
        linkage = self._linkages.get(_folder_name(DEVELOPMENT, are_tests=True))
        return linkage.digest if linkage else b""

    def _with_c(self, files: dict[str, str], name: str) -> dict[str, str]:
        """Stamps and cached binaries are keyed by their files, so the digest of the C is added as a file."""
        linkage = self._linkages.get(name)
        return files | {"linkage": linkage.digest.hex()} if linkage else files

    def begin(self, program: Program) -> None:
        """Starts a development build that is likely to be asked for, unless `build/` has been deleted."""
        if self._resident and self._workspace.build.exists():
            with suppress(*BACKGROUND_ERRORS), locked(folder := own_folder(self._workspace.build, "zig")):
                if isinstance(program, dict):
                    name = DEVELOPMENT.folder_name()
                    self._builder(folder / name, DEVELOPMENT).begin(self._with_c(program, name))
                else:
                    self._object_builder(folder, program, are_tests=False).begin(program, self._workspace.shared)

    def warm_up(self) -> None:
        """After a reply, stores new objects, and starts Zig in the background to be ready for an edit."""
        files, self._not_compiled = self._not_compiled, None
        if files:
            self.begin(files)
        self._save_objects()
        linked, self._just_linked = self._just_linked, None
        if linked and self._resident and self._workspace.build.exists():
            builder, program = linked
            with suppress(*BACKGROUND_ERRORS), locked(own_folder(self._workspace.build, "zig")):
                builder.warm_up(program, self._workspace.shared)

    def link(
        self, program: Program, options: Options, request: Message, meanwhile: Callable[[], object] = lambda: None
    ) -> Path:
        """`meanwhile` is work to do while Zig compiles a whole program, if it can be left to itself."""
        try:
            for _ in range(RETRIES):
                with suppress(FileNotFoundError):  # Somebody deleted `build/`, or a part of it, during the build.
                    return self._link(program, options, request, meanwhile)
            return self._link(program, options, request, meanwhile)
        except LinkFailure as failure:
            raise self._explain_link(failure) if self._explain_link else failure from None

    def _link(self, program: Program, options: Options, request: Message, meanwhile: Callable[[], object]) -> Path:
        folder, are_tests = own_folder(self._workspace.build, "zig"), bool(request.get("test"))
        output = folder / "tests" if are_tests else binary_path(self._workspace, options, request)
        self._not_compiled, self._just_linked, self.object_counts = None, None, None
        if request.get("umask") != self._umask:
            self._umask = request.get("umask")
            for other in self._builders.values():
                other.forget_installed()
        with locked(folder):
            if isinstance(program, dict):
                self._link_whole(program, options, are_tests, folder, output, meanwhile)
            elif not self._link_objects(program, are_tests, folder, output, meanwhile):
                files = zig_files(program.db, program.roots, options, are_tests)[0]
                self._link_whole(files, options, are_tests, folder, output, meanwhile)
            self.identity = identity_of(output)
        return output

    def _link_whole(
        self,
        files: dict[str, str],
        options: Options,
        are_tests: bool,
        folder: Path,
        output: Path,
        meanwhile: Callable[[], object],
    ) -> None:
        name = _folder_name(options, are_tests)
        if options == DEVELOPMENT and (unused := self._object_builders.pop(name, None)):  # The program has shrunk.
            unused.close()
        builder, files = self._builder(folder / name, options), self._with_c(files, name)
        if options.debug:
            files = files | _source_folders(self._workspace)
        build = Build(name, files, options, output, self._umask)
        if options != DEVELOPMENT:
            if not self._stamps.is_fresh(build):
                meanwhile()
                binary = cached_binary(self._workspace, files, options, builder)
                install_parts([binary], output)
                self._stamps.record(build)
            return
        if not builder.has_built:
            if self._stamps.is_fresh(build):
                self._not_compiled = None if are_tests else files
                return
            builder.begin(files)
            meanwhile()
        builder.build(files, output)
        self._stamps.record(build)

    def _link_objects(
        self, program: GroupedProgram, are_tests: bool, folder: Path, output: Path, meanwhile: Callable[[], object]
    ) -> bool:
        """Returns false after any error. The whole build that follows either succeeds, or reports the same error."""
        name, summary = _folder_name(DEVELOPMENT, are_tests), {"groups": repr((program.switches, program.groups))}
        build = Build(name, self._with_c(summary, name), DEVELOPMENT, output, self._umask)
        if whole := self._builders.pop(name, None):  # The program has grown, or the last build fell back.
            whole.close()
        builder = self._object_builder(folder, program, are_tests)
        self.object_counts = dict.fromkeys(("compiled", "local", "remote"), 0)
        if not self._stamps.is_fresh(build):
            try:
                parts = builder.link(program, self._workspace.shared, meanwhile)
            except BaseException as error:
                self._object_builders.pop(name).close()
                if not isinstance(error, OBJECT_ERRORS):
                    raise
                self._can_use_objects &= isinstance(error, OSError)  # The others would come again with every edit.
                self.object_counts = None
                return False
            install_parts(parts, output)
            self._stamps.record(build)
            self.object_counts |= builder.counts
        self._just_linked = builder, program
        return True

    def _builder(self, folder: Path, options: Options) -> Builder:
        if folder.name not in self._builders:
            linkage = self._linkages.get(folder.name)
            flags, inputs = (linkage.zig_flags(), linkage.objects) if linkage else ([], {})
            # With Zig's own back end, a program with C comes here only if the object linker has refused it.
            resident = self._resident and options == DEVELOPMENT and not (linkage and HAS_OWN_BACK_END)
            kind = Builder
            if options.debug:
                from codegen.debug_info.builder import DebugBuilder

                kind = DebugBuilder
            builder = kind(folder, options.zig_flags() + flags, resident, options.zig_command(), inputs)
            self._builders[folder.name] = builder
        return self._builders[folder.name]

    def _object_builder(self, folder: Path, program: GroupedProgram, are_tests: bool) -> ObjectBuilder:
        name, machine = _folder_name(DEVELOPMENT, are_tests), this_machine()
        assert machine
        if (known := self._object_builders.get(name)) and known.switches != program.switches:
            self._object_builders.pop(name).close()  # None of its objects fits the runtime's other mode.
        if name not in self._object_builders:
            version = self._workspace.version.digest
            self._object_builders[name] = ObjectBuilder(
                folder / f"{name}-objects", machine, version, user_secret(), program.switches, self._linkages.get(name)
            )
        return self._object_builders[name]

    def _save_objects(self) -> None:
        for builder in self._object_builders.values():
            builder.save(self._workspace.shared)

    def close(self) -> None:
        self._stamps.save()
        self._save_objects()
        for builder in self._builders.values():
            builder.close()
        for object_builder in self._object_builders.values():
            object_builder.close()
