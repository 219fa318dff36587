"""The choices that shape a binary: how hard to optimise, for which machine, and how to count references."""

import os
import sys
from typing import Final, Literal

from cache.record import Record

SHORTHANDS: Final = {
    "linux": "x86_64-linux",
    "linux-arm": "aarch64-linux",
    "macos": "aarch64-macos",
    "macos-x86": "x86_64-macos",
    "windows": "x86_64-windows",
    "wasm": "wasm32-wasi",
}
SYSTEMS: Final = ("linux", "macos", "windows", "wasi", "freebsd", "netbsd", "openbsd", "native")
WASM_STACK_BYTES: Final = 256 << 20
# Elsewhere Zig compiles through LLVM, which is only quick when it does not optimise.
HAS_OWN_BACK_END: Final = sys.platform == "linux" and os.uname().machine == "x86_64"

# What a development build adds to the user's functions. See `codegen/zig/tracing.py` and `codegen/debug_info/`.
Instrumentation = Literal["return markers", "shadow stack", "debugger"]


class Options(Record, frozen=True):
    release: bool
    target: str = ""  # A Zig triple, or empty for this machine.
    atomic: bool = False
    debug: bool = False  # For a debugger. It excludes `release`.

    def zig_command(self) -> str:
        return "build-exe"

    def zig_flags(self) -> list[str]:
        flags = ["-fno-strip" if self.debug else "-fstrip", *self._optimisation_flags()]
        if self.target:
            flags += ["-target", self.target, "-fllvm"]  # Zig's own back ends for other machines are unfinished.
        elif not self.debug:
            flags += ["-fno-ubsan-rt", "-fno-unwind-tables"]  # Nothing uses them, and they cost time and size.
        if self.target.startswith("wasm"):
            flags += ["--stack", str(WASM_STACK_BYTES)]
        return flags

    def _optimisation_flags(self) -> list[str]:
        if self.release:
            return ["-OReleaseFast", "-fomit-frame-pointer"]
        if self.debug:
            return ["-ODebug", "-fllvm", "-gdwarf32", "-fno-ubsan-rt", "-fno-valgrind", "-fno-error-tracing"]
        if HAS_OWN_BACK_END and not self.target:
            # The mode only drops Zig's safety checks, which no Zap program can fail; Zap's own are written out.
            # All of compiler-rt stays in the binary, since an edit may come to need any of it.
            return ["-OReleaseFast", "-fno-llvm", "-fno-omit-frame-pointer", "-fstack-check", "--no-gc-sections"]
        return ["-ODebug"]

    def instrumentation(self) -> Instrumentation:
        """A release build has none, whatever this says."""
        if self.debug:
            return "debugger"
        return "return markers" if self.release or (HAS_OWN_BACK_END and not self.target) else "shadow stack"

    def folder_name(self) -> str:
        mode = "release" if self.release else "debugger" if self.debug else "debug"
        return "-".join(filter(None, [mode, self.target, "atomic" * self.atomic]))

    def suffix(self) -> str:
        return ".wasm" if self.target.startswith("wasm") else ".exe" if "-windows" in self.target else ""


DEVELOPMENT: Final = Options(release=False)
