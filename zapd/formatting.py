"""Formatting files in place. It needs only the parser, so it runs in the calling process, with no cache."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from cache import Database
from queries.ids import is_library_file
from queries.inputs import source_bytes
from queries.reporting import render
from queries.syntax.files import source_text, syntax_diagnostics
from queries.syntax.format import format_source
from zapd.file_names import is_hidden
from zapd.protocol import SOURCE_SUFFIXES, UsageError, printable_path, project_source
from zapd.scan import ZIP_MAGIC

STANDARD_INPUT = "-"


def format_paths(paths: list[str], check: bool, colour: bool) -> dict[str, object]:
    """The reply to `zap fmt`. With `check`, files are named instead of rewritten."""
    output, complaints = "", ""
    for file in dict.fromkeys(file for path in paths for file in _sources(path)):
        data = sys.stdin.buffer.read() if file == STANDARD_INPUT else Path(file).read_bytes()
        db, name = Database(), f"./{file}" if is_library_file(file) else file
        name = printable_path(name)
        db.set(source_bytes, (name,), data)
        if diagnostics := syntax_diagnostics(db, name):
            complaints += "".join(render(db, diagnostic, colour) for diagnostic in diagnostics)
            continue
        formatted = format_source(source_text(db, name), name)
        if check:
            complaints += f"{file} is not formatted.\n" if formatted.encode() != data else ""
        elif file == STANDARD_INPUT:
            output = formatted
        elif formatted.encode() != data:
            _rewrite(Path(file).resolve(), formatted.encode())
    return {"status": int(bool(complaints)), "stdout": output, "stderr": complaints}


def _sources(path: str) -> list[str]:
    if path == STANDARD_INPUT or os.path.isfile(path):
        return [path]
    if not os.path.isdir(path):
        raise UsageError(f"There is no file or folder named {path}.")
    found = []
    for folder, folders, files in os.walk(path, followlinks=True):
        folders[:] = sorted(name for name in folders if not is_hidden(name) and _is_entered(Path(folder, name)))
        candidates = (os.path.relpath(os.path.join(folder, name)) for name in sorted(files) if not is_hidden(name))
        found += [file for file in candidates if _is_source(file)]
    return found


def _is_entered(folder: Path) -> bool:
    """A link to a folder is followed only where it adds sources to a project, and never round a loop."""
    if not folder.is_symlink():
        return True
    is_loop = any(above.resolve().is_relative_to(folder.resolve()) for above in folder.absolute().parents)
    source = project_source(str(folder))
    return not is_loop and source is not None and source[1] != "."


def _is_source(file: str) -> bool:
    if not file.endswith(SOURCE_SUFFIXES) or not os.path.isfile(file):
        return False
    with open(file, "rb") as stream:
        return stream.read(4) not in ZIP_MAGIC


def _rewrite(path: Path, data: bytes) -> None:
    """By renaming, so that a full disk or an interruption leaves the old text whole."""
    with tempfile.TemporaryDirectory(prefix=".fmt", dir=path.parent) as folder:
        draft = Path(folder, "draft")
        draft.write_bytes(data)
        shutil.copymode(path, draft)
        draft.replace(path)
