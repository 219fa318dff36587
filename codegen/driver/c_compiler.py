"""Zig as a C compiler: which files a source reads, and its object."""

import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Final, NamedTuple

from codegen.driver.zig import run_zig, system_error, zig_binary

# Every kind of build uses these, for any processor of its family, so a source is compiled once for all of them.
FLAGS: Final = ("-O2", "-g0", "-UNDEBUG", "-mcpu=baseline", "-fno-sanitize=undefined")
_PLAIN_MESSAGES: Final = ("-fno-caret-diagnostics", "-fno-color-diagnostics", "-fno-diagnostics-fixit-info")
_MESSAGE: Final = re.compile(r"^(.+?):(\d+):(\d+): (?:fatal )?(error|warning|note): (.*)$", re.MULTILINE)
_SEARCH_LIST: Final = re.compile(r"<\.\.\.> search starts here:\n(.*?)^End of search list", re.DOTALL | re.MULTILINE)
_ABSENT_FOLDER: Final = re.compile(r'^ignoring nonexistent directory "(.*)"$', re.MULTILINE)
_DEPENDENCY: Final = re.compile(r"(?:\\[ #]|[^\s\\]|\\(?!\n))+")


class CSource(NamedTuple):
    """The paths are relative to `root`, so that neither an object nor its key says where a project is."""

    root: Path
    path: str
    include: tuple[str, ...]
    target: str

    def flags(self) -> list[str]:
        target = ["-target", self.target] if self.target else []
        return [*FLAGS, *target, *(f"-I./{folder}" for folder in self.include)]


class Includes(NamedTuple):
    """The paths are relative to the source's root, or absolute."""

    files: list[str]  # The source too.
    named: list[str]  # As `#include` names them: the headers that were not found, and Zig's own.
    search_folders: list[str]


class CMessage(NamedTuple):
    file: str  # Empty if it has no place.
    line: int
    byte_column: int
    text: str
    notes: list[str]


class CompileErrors(NamedTuple):
    messages: list[CMessage]


def _run(source: CSource, words: Sequence[str], scratch: Path) -> tuple[bool, str]:
    """Zig's own cache of C objects would miss a header that shadows another, so each run has an empty one."""
    command = ["cc", *source.flags(), *_PLAIN_MESSAGES, *words, f"./{source.path}"]
    status, complaint = run_zig(command, source.root, scratch)
    return status == 0, os.fsdecode(complaint)


def includes_of(source: CSource) -> Includes:
    """Errors are ignored here, since compiling the source reports them."""
    with tempfile.TemporaryDirectory() as scratch:
        listing = Path(scratch, "dependencies")
        _, log = _run(source, ["-M", "-MG", "-MT", "object", "-MF", str(listing), "-v"], Path(scratch))
        rule = os.fsdecode(listing.read_bytes()) if listing.exists() else ""
    files = [re.sub(r"\\([ #])|\$(\$)", r"\1\2", word) for word in _DEPENDENCY.findall(rule.partition(":")[2])]
    folders = [line.strip() for listed in _SEARCH_LIST.findall(log) for line in listed.splitlines()]
    # Zig's own headers change only with its version, which is in every key. A header of the project may shadow one.
    own = [folder for folder in folders if os.path.abspath(source.root / folder).startswith(str(zig_binary().parent))]
    bundled = {file: file[len(folder) + 1 :] for file in files for folder in own if file.startswith(f"{folder}/")}
    absent = [file for file in files if not os.path.exists(source.root / file)]
    return Includes(
        list(dict.fromkeys([source.path, *(file for file in files if file not in bundled)])),
        [*bundled.values(), *absent],
        [folder for folder in (*folders, *_ABSENT_FOLDER.findall(log)) if folder not in own],
    )


def compile_c(source: CSource) -> bytes | CompileErrors:
    with tempfile.TemporaryDirectory() as scratch:
        product = Path(scratch, "object.o")
        is_done, log = _run(source, ["-c", "-o", str(product)], Path(scratch))
        if is_done:
            return product.read_bytes()
    messages: list[CMessage] = []
    notes: list[str] = []
    for file, line, column, kind, text in _MESSAGE.findall(log):
        if kind == "note":
            notes.append(f"{file.removeprefix('./')}:{line}:{column}: {text}")
        else:
            notes = []
            messages += [CMessage(file, int(line), int(column), text, notes)] * (kind == "error")
    if not messages and (error := system_error(os.fsencode(log), source.root)):
        raise error
    return CompileErrors(messages or [CMessage("", 0, 0, "it cannot be compiled", log.splitlines()[:8])])
