"""Runs the `zap` command in a fork of a process that has loaded the compiler, which saves half a second a call."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["pytest", "clients.zap", "clients.in_process", "codegen.interpreter.run"])
STREAMS = ("stdin", "stdout", "stderr")


def _become_zap(words, cwd, environment, folder):
    from clients.zap import main

    for number, name in enumerate(STREAMS):
        opened = os.open(Path(folder, name), os.O_WRONLY | os.O_CREAT if number else os.O_RDONLY)
        os.dup2(opened, number)
        os.set_inheritable(number, True)
        setattr(sys, name, open(number, "w" if number else "r", closefd=False))  # noqa: SIM115
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["zap", *map(str, words)]
    main()


def forked_zap(*words, cwd, stdin=b""):
    """Like `support.zap`, but its streams are files."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "stdin").write_bytes(stdin)
        environment = os.environ | {"ZAP_LEAK_CHECK": "1"}
        process = _CONTEXT.Process(target=_become_zap, args=(words, cwd, environment, folder))
        process.start()
        process.join(300)
        process.kill()
        process.join()
        out, err = (Path(folder, name).read_bytes().decode() for name in STREAMS[1:])
    return subprocess.CompletedProcess(words, process.exitcode, out, err)
