"""`zap lsp`: the Language Server Protocol on one side, the daemon's `query` requests on the other, and no analysis."""

import asyncio
import logging

from clients.lsp.early_start import start_daemon_early
from zapd.protocol import UsageError


def run(words: list[str]) -> int:
    for word in words:
        if word != "--stdio" and not word.startswith("--clientProcessId"):  # Editors add these by themselves.
            raise UsageError(f"`lsp` has no option {word}. See `zap lsp --help`.")
    received = start_daemon_early()
    from clients.lsp.features import server
    from clients.lsp.transport import Transport

    logging.getLogger("pygls").setLevel(logging.CRITICAL)  # It logs a traceback for each refusal.
    return asyncio.run(Transport(server, received).serve())
