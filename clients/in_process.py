"""Carrying out a request with no daemon. Importing this loads the compiler."""

from __future__ import annotations

import signal
from pathlib import Path
from typing import TYPE_CHECKING

from clients.terminal import show, show_progress
from zapd.process.faults import internal_error
from zapd.process.progress import showing_progress
from zapd.process.stack import on_big_stack
from zapd.protocol import SUCCESS
from zapd.session import Session

if TYPE_CHECKING:
    from zapd.protocol import Message


def answer_in_process(target: str, request: Message) -> Message:
    def work() -> Message:
        session = Session(Path(target), resident=False)
        try:
            with showing_progress(session.activity.describe, show_progress if request.get("progress") else None):
                reply = session.answer(request)
            if request.get("interpret") and not reply["status"]:
                show(reply)
                return {"status": session.interpret(request["arguments"])}
            return reply
        except Exception:
            return internal_error()
        finally:
            session.close()
            show({"status": SUCCESS, "stderr": session.workspace.shared.take_warning()})

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # The work is on a thread, which an exception would not stop.
    return on_big_stack(work)
