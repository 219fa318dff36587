"""Runs another program. The twin of the runtime's `commands.zig`."""

import errno
import os
import subprocess

from queries.ids import library_module
from queries.primitives.files import failure, native_path, system_error, unescape
from queries.primitives.system import decoded
from queries.primitives.values import OK, List, Struct, Value


def _run(words: List, folder: str, settings: List) -> subprocess.CompletedProcess[bytes]:
    start_in = native_path(folder) if folder else None
    if any("\0" in word for word in (*words, *settings)):
        raise system_error(errno.EINVAL)
    if not words.head:
        raise system_error(errno.ENOENT)
    changes = {name: value for name, _, value in (unescape(setting).partition(b"=") for setting in settings)}
    command, environment = list(map(unescape, words)), os.environb | changes
    return subprocess.run(command, cwd=start_in, env=environment, stdin=subprocess.DEVNULL, capture_output=True)


def run(words: List, folder: str, settings: List) -> Value:
    """`words` are the program and its arguments, and each setting is `NAME=value`."""
    try:
        done = _run(words, folder, settings)
    except OSError as error:
        return failure(error, f"run {words.head} in {folder}" if folder else f"run {words.head}")
    status = done.returncode if done.returncode >= 0 else 128 - done.returncode
    texts = [decoded(data, "commands", f"the output of {words.head}") for data in (done.stdout, done.stderr)]
    return OK, Struct(library_module("System.Outcome"), ("status", "output", "errors"), (status, *texts))
