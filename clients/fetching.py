"""Fetching packages when the compiler says that it lacks some, and showing what goes wrong with that."""

from __future__ import annotations

import json
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Final

from clients.terminal import say, show_progress
from clients.testing import interrupt_on_signals
from zapd.packages.locking import FetchOptions, fetch_and_lock
from zapd.problems import FileProblem, PackageErrors
from zapd.protocol import FAILURE

if TYPE_CHECKING:
    from zapd.protocol import Message

ATTEMPTS: Final = 3  # The manifest or the cache folder may change again while git runs.


def fetch_options(request: Message) -> FetchOptions:
    shown = (say, show_progress) if request.get("progress") else (None, None)
    return FetchOptions(bool(request.get("locked")), bool(request.get("offline")), *shown)


@contextmanager
def interruptible() -> Iterator[None]:
    """Lets a signal stop git and remove its draft. Only the main thread may set a handler."""
    is_main = threading.current_thread() is threading.main_thread()
    before = interrupt_on_signals() if is_main else {}
    try:
        yield
    finally:
        show_progress("")
        for number, handler in before.items():
            signal.signal(number, handler)


def failure_reply(request: Message, problems: list[FileProblem], summary: Message | None = None) -> Message:
    """`summary` has the other keys that the command's JSON should have."""
    if request["command"] == "query":
        return {"status": FAILURE, "result": None, "stderr": "", "message": problems[0].as_sentence()}
    if request.get("json"):
        summary = (summary or {}) | {"ok": False, "diagnostics": [problem.to_json() for problem in problems]}
        return {"status": FAILURE, "stdout": json.dumps(summary) + "\n", "stderr": ""}
    text = "".join(problem.as_text(bool(request.get("colour"))) for problem in problems)
    return {"status": FAILURE, "stdout": "", "stderr": text, "verbatim": ["stderr"]}


def fetch_for(target: str, request: Message, reply: Message) -> Message | None:
    """Fetches what `reply` says is missing. If that fails, it gives the reply to show instead."""
    try:
        with interruptible():
            fetch_and_lock(Path(target), fetch_options(request))
    except PackageErrors as errors:
        summary = json.loads(reply["stdout"]) if request.get("json") and reply.get("stdout") else None
        return reply | failure_reply(request, errors.problems, summary)
    return None


def reply_after_fetching(target: str, request: Message, reply: Message, ask_again: Callable[[], Message]) -> Message:
    for _ in range(ATTEMPTS):
        reply = (failure := fetch_for(target, request, reply)) or ask_again()
        if failure or not reply.get("needs-fetch"):
            break
    return reply
