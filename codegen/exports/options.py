"""How Zig builds a shared library, and the WebAssembly of a package for JavaScript."""

import os
import sys
from typing import Final

from xxhash import xxh3_64_hexdigest

from codegen.options import Instrumentation, Options

JS_TARGET: Final = "wasm32-wasi"
# The engine's own stack usually gives out first, and every instance reserves this much.
JS_STACK_BYTES: Final = 8 << 20
VERSION_SCRIPT: Final = "exports.map"


class _ThroughLlvm(Options, frozen=True):
    def instrumentation(self) -> Instrumentation:
        return "shadow stack"


class LibraryOptions(_ThroughLlvm, frozen=True):
    name: str = ""
    chosen_file: str = ""  # In place of the name that the target's convention gives.
    starts_threads: bool = False

    def zig_command(self) -> str:
        return "build-lib"

    def zig_flags(self) -> list[str]:
        flags = ["-dynamic", "-lc", "-fllvm", "-fstrip", "-OReleaseFast" if self.release else "-ODebug"]
        flags += ["-target", self.target] * bool(self.target)
        # A program that is linked with the library looks for it under the name that is recorded here.
        file = self.file_name()
        if self._kind() == "dll":
            return [*flags, f"-femit-bin={file}"]
        if self._kind() == "dylib":
            return [*flags, "-install_name", f"@rpath/{file}"]
        flags += ["-z", "nodelete"] * self.starts_threads  # An idle worker would outlive `dlclose`.
        return [*flags, f"-fsoname={file}", "--version-script", VERSION_SCRIPT, "-z", "defs"]

    def folder_name(self) -> str:
        """A folder is built with one set of flags."""
        return f"lib-{super().folder_name()}-{xxh3_64_hexdigest(os.fsencode(' '.join(self.zig_flags())))[:8]}"

    def file_name(self) -> str:
        return self.chosen_file or f"{'lib' * (self._kind() != 'dll')}{self.name}.{self._kind()}"

    def _kind(self) -> str:
        is_mac = "-macos" in self.target or (sys.platform == "darwin" and (not self.target or "-native" in self.target))
        return "dll" if "-windows" in self.target else "dylib" if is_mac else "so"


class JsOptions(_ThroughLlvm, frozen=True):
    def zig_flags(self) -> list[str]:
        """A development build is made small, since one that is not optimised holds all of Zig's I/O."""
        flags = ["-fstrip", "-OReleaseFast" if self.release else "-OReleaseSmall", "-target", self.target]
        return [*flags, "-fno-entry", "-rdynamic", "-mexec-model=reactor", "--stack", str(JS_STACK_BYTES)]

    def folder_name(self) -> str:
        return f"js-{super().folder_name()}"
