"""Formatting files in place. It needs only the parser, so it runs in the calling process, with no cache."""

import os
import sys
from collections.abc import Callable
from contextlib import nullcontext, suppress
from pathlib import Path

from cache import Database
from queries.ids import is_library_file
from queries.inputs import source_bytes
from queries.reporting import render_all
from queries.syntax.files import MAX_FILE_BYTES, source_text, syntax_diagnostics
from queries.syntax.format import format_source
from queries.syntax.parser import is_habit
from zapd.disk.file_names import is_hidden
from zapd.disk.rewriting import rewrite
from zapd.disk.scan import ZIP_MAGIC
from zapd.protocol import SOURCE_SUFFIXES, UsageError, printable_path, project_source

STANDARD_INPUT = "-"


def format_paths(paths: list[str], check: bool, colour: bool) -> dict[str, object]:
    """The reply to `zap fmt`. With `check`, files are named instead of rewritten. No failure stops the rest."""
    output, complaints = "", []

    def complain(path: str, error: OSError) -> None:
        complaints.append(f"zap: {printable_path(path)}: {error.strerror}.\n")

    for file in dict.fromkeys(file for path in paths for file in _sources(path, complain)):
        try:
            data = _read(file)
            db, name = Database(), f"./{file}" if is_library_file(file) else file
            name = printable_path(name)
            db.set(source_bytes, (name,), data)
            if not all(map(is_habit, diagnostics := syntax_diagnostics(db, name))):
                complaints.append(render_all(db, diagnostics, colour))
                continue
            formatted = format_source(source_text(db, name), name)
            if file == STANDARD_INPUT and not check:
                output = formatted
            elif formatted.encode() != data and check:
                complaints.append(f"{printable_path(file)} is not formatted.\n")
            elif formatted.encode() != data:
                rewrite(file, formatted.encode())
        except OSError as error:
            complain("standard input" if file == STANDARD_INPUT else file, error)
    return {"status": int(bool(complaints)), "stdout": output, "stderr": "".join(complaints)}


def _read(file: str) -> bytes:
    """One byte past the limit is enough for the parser to refuse it."""
    with nullcontext(sys.stdin.buffer) if file == STANDARD_INPUT else open(file, "rb") as stream:
        return stream.read(MAX_FILE_BYTES + 1)


def _sources(path: str, complain: Callable[[str, OSError], None]) -> list[str]:
    if path == STANDARD_INPUT or os.path.isfile(path):
        return [path]
    if not os.path.isdir(path):
        raise UsageError(f"There is no file or folder named {path}.")
    found = []
    for folder, folders, files in os.walk(
        path, onerror=lambda error: complain(error.filename, error), followlinks=True
    ):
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
    with suppress(OSError), open(file, "rb") as stream:
        return stream.read(4) not in ZIP_MAGIC
    return True  # The error is reported when it is formatted.
