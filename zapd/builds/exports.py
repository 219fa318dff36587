"""`zap build --lib` and `zap build --target js`: where their files go, and writing those that have changed."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Final

from cache import Database
from codegen.driver.builder import identity_of
from codegen.driver.installer import install_parts
from codegen.exports.c_library import c_bindings
from codegen.exports.js_package import WASM_FILE, js_bindings
from codegen.exports.options import JS_TARGET, JsOptions, LibraryOptions
from codegen.exports.signatures import GENERATED
from codegen.program import plan, zig_files
from queries.inputs import settings
from queries.program import exported_functions
from zapd.builds.binaries import Binaries
from zapd.builds.options import options_of
from zapd.builds.places import usual_folder
from zapd.builds.stages import show_ir, show_zig
from zapd.folders import locked
from zapd.protocol import UsageError
from zapd.report import Report
from zapd.workspace import Workspace

if TYPE_CHECKING:
    from zapd.protocol import Message

LIBRARY_FILE: Final = re.compile(r".+\.(so(\.\d+)*|dylib|dll)")
NO_EXPORTS: Final = "There is no `export def` to build from. Write `export` before each function that callers may use."
TEXT_MODE: Final = 0o666


def build_exports(
    workspace: Workspace, binaries: Binaries, request: Message, report: Report, meanwhile: Callable[[], object]
) -> None:
    """`meanwhile` is work to do while Zig compiles."""
    db, options = workspace.db, _options(request, workspace.db)
    roots = exported_functions(db)
    if not roots:
        return report.add_problem(workspace.no_entry_point(NO_EXPORTS))
    is_library = isinstance(options, LibraryOptions)
    bindings = c_bindings(db) if is_library else js_bindings(db, _version(workspace))
    if not report.add(bindings.diagnostics):
        return
    files, diagnostics = zig_files(db, roots, options, entry=bindings.entry)
    if not report.add(diagnostics):
        return
    if request.get("emit"):
        report.printed = show_ir(db, roots, options.release) if request["emit"] == "ir" else show_zig(files)
        return
    binary = _binary(workspace, options, request)
    texts = {binary.with_name(name): text.encode() for name, text in bindings.files.items()}
    if not binary.is_relative_to(workspace.build):
        for path in texts:
            _protect(path)
    started = time.perf_counter()
    binaries.prepare_c(roots, options)
    binaries.link(files | bindings.linker_files, options, request | {"output": str(binary)}, meanwhile)
    report.zig_seconds = time.perf_counter() - started
    report.written[str(binary)] = binaries.identity
    with locked(binary.parent):
        for path, data in texts.items():
            _write_if_changed(path, data)
            report.written[str(path)] = identity_of(path)
    report.output, report.identity = (str(binary), binaries.identity) if is_library else (str(binary.parent), None)


def _options(request: Message, db: Database) -> LibraryOptions | JsOptions:
    if request.get("debug"):
        raise UsageError("--debug builds a program, so it cannot be used with --lib or --target js.")
    if request.get("target") == "js":
        if request.get("lib"):
            raise UsageError("--lib is for C, and --target js for JavaScript. Give one of them.")
        return JsOptions(bool(request.get("release")), JS_TARGET)
    plain = options_of(request)
    if plain.target.startswith("wasm"):
        raise UsageError("WebAssembly has no shared libraries. For a package that JavaScript imports, use --target js.")
    file = Path(request.get("output") or "").name
    return LibraryOptions(
        release=plain.release,
        target=plain.target + "-gnu" * plain.target.endswith("-linux"),  # Zig's default C library is a static one.
        atomic=plain.atomic,
        name=settings(db).name,
        chosen_file=file if LIBRARY_FILE.fullmatch(file) else "",
        starts_threads=plan(db, exported_functions(db), False).uses_threads,
    )


def _version(workspace: Workspace) -> str:
    """npm needs one, with three numbers."""
    given = "" if workspace.is_script else workspace.packages[0].manifest.version or ""
    if re.fullmatch(r"\d+\.\d+", given):
        return f"{given}.0"
    return given if re.fullmatch(r"\d+\.\d+\.\d+([-+][\w.+-]+)?", given) else "0.0.0"


def _binary(workspace: Workspace, options: LibraryOptions | JsOptions, request: Message) -> Path:
    """The other files go beside it."""
    kind, name = ("lib", options.file_name()) if isinstance(options, LibraryOptions) else ("js", WASM_FILE)
    if request.get("output"):
        folder = Path(request["output"])
        if kind == "lib" and LIBRARY_FILE.fullmatch(folder.name):
            return folder
    else:
        folder = usual_folder(workspace, kind, request)
        if not workspace.is_script and (folder / name).is_symlink():  # It may have come with a clone.
            (folder / name).unlink()
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"This build writes several files, and {folder} is not a folder. Choose another with -o.")
    return folder / name


def _protect(path: Path) -> None:
    """A header or a package.json of the user's own may have the name of one of ours."""
    if path.exists() and not (path.is_file() and GENERATED.encode() in path.read_bytes()[:200]):
        raise UsageError(f"{path} was not made by `zap build`, so it is left alone. Choose another place with -o.")


def _write_if_changed(path: Path, data: bytes) -> None:
    """An unchanged file keeps its mtime, so `make` or a bundler does not run again."""
    with suppress(OSError):
        if path.is_file() and not path.is_symlink() and path.read_bytes() == data:
            return
    install_parts([data], path, TEXT_MODE)
