"""Running one test, for an editor that leaves that to the server."""

import asyncio
import sys
from asyncio.subprocess import DEVNULL, PIPE, STDOUT
from contextlib import suppress
from typing import Final

_ZAP: Final = (sys.executable, "-P", "-c", "from clients.zap import main; main()")
_LONGEST_OUTPUT: Final = 4000


async def run_test(target: str, name: str) -> tuple[bool, str]:
    """Whether it passed, and a message. A cancelled request ends the run."""
    words = ("test", target, "--only", name)
    process = await asyncio.create_subprocess_exec(*_ZAP, *words, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT)
    try:
        output = (await process.communicate())[0].decode(errors="replace").strip()
    except asyncio.CancelledError:
        with suppress(ProcessLookupError):
            process.terminate()
        raise
    if process.returncode == 0:
        return True, f"{name} passed."
    return False, output if len(output) <= _LONGEST_OUTPUT else "…" + output[-_LONGEST_OUTPUT:]
