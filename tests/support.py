"""Where things are, and the two ways to reach the compiler: by its command, and in memory."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import wasmtime

from cache import Database
from codegen.compile_time.install import install_back_end
from queries.inputs import Settings, settings, source_bytes, source_files

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
ZAP = BIN / "zap"
install_back_end()


def zap(*words, cwd=None, stdin="", program="zap"):
    """A program that it runs is checked for leaks. The output's line ends are left as they are."""
    given, environment = stdin.encode() if isinstance(stdin, str) else stdin, os.environ | {"ZAP_LEAK_CHECK": "1"}
    done = subprocess.run(
        [BIN / program, *words], cwd=cwd, input=given, env=environment, capture_output=True, timeout=300
    )
    return subprocess.CompletedProcess(words, done.returncode, done.stdout.decode(), done.stderr.decode())


def require(is_there, what):
    """Skips a test that needs a missing tool. CI installs them all, so there it fails."""
    if not is_there:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def with_sources(files, db=None, name="app"):
    """A file named like `lib/a.zap` makes it a project."""
    db = db or Database()
    db.set(settings, (), Settings(name, "", not any("/" in file for file in files)))
    db.set(source_files, (), tuple(sorted(files)))
    for file, text in files.items():
        db.set(source_bytes, (file,), text.encode() if isinstance(text, str) else text)
    return db


def run_wasm(module, arguments, environment):
    """Runs it in its own folder, and gives its status, output and errors."""
    folder = module.parent
    wasi, store = wasmtime.WasiConfig(), wasmtime.Store()
    wasi.argv, wasi.env = [module.stem, *arguments], list(environment.items())
    wasi.stdout_file, wasi.stderr_file = str(folder / "out"), str(folder / "err")
    wasi.preopen_dir(str(folder), ".")
    store.set_wasi(wasi)
    linker = wasmtime.Linker(store.engine)
    linker.define_wasi()
    instance = linker.instantiate(store, wasmtime.Module.from_file(store.engine, module))
    with pytest.raises(wasmtime.ExitTrap) as ending:
        instance.exports(store)["_start"](store)
    return ending.value.code, (folder / "out").read_text(), (folder / "err").read_text()
