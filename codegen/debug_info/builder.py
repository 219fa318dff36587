"""Builds for a debugger in two runs of Zig: one writes LLVM IR, and one compiles that with its metadata replaced."""

import json
from pathlib import Path
from typing import Final

import msgspec

from codegen.debug_info.description import DESCRIPTION_FILE, FOLDERS_FILE, Description
from codegen.debug_info.llvm_ir import with_zap_metadata
from codegen.driver.builder import Builder
from codegen.driver.zig import NO_BINARY, build_once

_WRITTEN, _REWRITTEN = "written.ll", "rewritten.ll"
# The start-up code is in the IR already.
_NO_START: Final = "pub const _start = {};\npub const wWinMainCRTStartup = {};\n"
# Zig keeps debug sections if any module is unstripped, but strips compiler-rt as it does the root. A step would
# otherwise go into `memcpy`.
_MODULES: Final = ["-fstrip", "--dep", "unstripped", "-Mroot=root.zig", "-fno-strip", "-Munstripped=unstripped.zig"]


class DebugBuilder(Builder):
    def _compile(self, files: dict[str, str]) -> Path:
        self._start_afresh()
        self._write(files)
        build_once(self._folder, [*self._command, "-fno-compiler-rt", NO_BINARY, f"-femit-llvm-ir={_WRITTEN}"])
        rewritten = with_zap_metadata(
            (self._folder / _WRITTEN).read_text("utf-8"),
            msgspec.json.decode(files[DESCRIPTION_FILE], type=Description),
            json.loads(files[FOLDERS_FILE]),
        )
        self._write(files | {_REWRITTEN: rewritten, "root.zig": _NO_START, "unstripped.zig": ""})
        # Zig links these by itself only when it compiles the declarations that name them.
        libraries = ["-lntdll", "-lkernel32"] * any("-windows" in word for word in self._command)
        return build_once(self._folder, [*self._command, *libraries, _REWRITTEN, *_MODULES])
