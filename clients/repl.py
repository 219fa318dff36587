"""`zap repl`. The compiler and the entries run in this process, so that they have its terminal and its folder."""

import os
import resource
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from clients.terminal import FETCH_FLAGS, parse_words, show
from zapd.process.stack import allow_recursion, wanted_stack_size
from zapd.protocol import FAILURE, SUCCESS, UsageError, find_target


def _enlarge_stack() -> int:
    """Returns the size of the main thread's stack. Only there does Ctrl-C end a sleep or a read, so no thread will do.

    The limit counts from the start of a process, so after raising it this starts again.
    """
    size, most = resource.getrlimit(resource.RLIMIT_STACK)
    wanted = wanted_stack_size() if most == resource.RLIM_INFINITY else min(wanted_stack_size(), most)
    if size != resource.RLIM_INFINITY and size < wanted:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_STACK, (wanted, most))
            os.execv(sys.executable, sys.orig_argv)
        return size
    return wanted


def _target(path: str | None) -> Path | None:
    if path is not None:
        return Path(find_target(path))
    with suppress(UsageError):
        return Path(find_target("."))
    return None


def _fetch(target: Path | None, request: dict[str, Any]) -> bool:
    from clients.fetching import fetch_for

    if failure := fetch_for(str(target), request, {}):
        show(failure)
    return not failure


def run(words: list[str]) -> int:
    request = parse_words(["repl", *words], "zap", {"repl": ("--no-daemon", *FETCH_FLAGS)})
    target = _target(request.get("path"))
    allow_recursion(_enlarge_stack())

    from zapd.repl.entries import piped_batches
    from zapd.repl.session import Client, Repl

    is_terminal = sys.stdin.isatty() and sys.stdout.isatty()
    client = Client(show, request["colour"], partial(_fetch, target, request), is_terminal)
    repl = Repl(target, request["arguments"], client)
    if not repl.start():
        return FAILURE
    if is_terminal:
        from clients.repl_terminal import converse

        converse(repl, target)
    else:
        for batch in piped_batches():
            repl.run(batch)
    return SUCCESS
