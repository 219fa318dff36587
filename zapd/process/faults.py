"""Turning a bug in the compiler into a log entry and a reply that names the log."""

from __future__ import annotations

import sys
import time
import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING

from zapd.folders import user_cache
from zapd.process.limits import memory_limit, out_of_memory
from zapd.protocol import FAILURE, INTERNAL_ERROR, WRONG_CALL, UsageError, describe_error

if TYPE_CHECKING:
    from zapd.protocol import Message

LONGEST_LOG = 1 << 20
SYMPTOMS = ("can't start new thread", "failed to map segment", "Zig exited with -")


def internal_error(preface: str = "") -> Message:
    """Logs the exception being handled, unless its cause is a lack of memory, which is no bug."""
    error = sys.exception()
    # Under a limit, these are how a small stack, a thread, an extension module and Zig fail.
    is_symptom = isinstance(error, RecursionError | SystemError) or any(words in str(error) for words in SYMPTOMS)
    if isinstance(error, MemoryError) or (memory_limit() and is_symptom):
        return {"status": FAILURE, "stderr": f"zap: {out_of_memory('The compiler')}.\n", "out-of-memory": True}
    log, details = user_cache() / "internal-errors.log", f"{time.ctime()}\n{traceback.format_exc()}\n"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", errors="replace") as file:
            if file.tell() > LONGEST_LOG:
                file.truncate(0)
            file.write(details)
        where = f"See {log}\n"
    except OSError as error:
        where = f"The log {log} cannot be written ({error.strerror}), so here it is:\n{details}"
    return {
        "status": INTERNAL_ERROR,
        "stderr": f"{preface}zap: internal error, which is a bug in the compiler. {where}",
    }


def guarded(answer: Callable[[], Message]) -> Message:
    """Turns any exception into a reply."""
    try:
        return answer()
    except (UsageError, OSError) as error:
        return {"status": WRONG_CALL, "stderr": f"zap: {describe_error(error)}\n"}
    except Exception:
        return internal_error()
