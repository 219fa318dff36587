"""Starting the project's daemon before the language server has loaded, so that the two load at the same time."""

import json
import os
import select
from contextlib import suppress
from typing import Final

from clients.connection import start_in_background
from clients.lsp.uris import path_of
from zapd.protocol import UsageError, find_target

STDIN: Final = 0
PATIENCE_SECONDS: Final = 0.02


def start_daemon_early() -> bytes:
    """Looks for the workspace in `initialize`, if that has come. Returns the bytes that it took from the input."""
    taken = b""
    # Whatever is wrong with the input, the transport finds it again and reports it.
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError, UsageError):
        if select.select([STDIN], [], [], PATIENCE_SECONDS)[0]:
            taken = os.read(STDIN, 1 << 16)
            message, _ = json.JSONDecoder().raw_decode(taken.partition(b"\r\n\r\n")[2].decode())
            folders = message["params"].get("workspaceFolders") or [{"uri": message["params"]["rootUri"]}]
            if (folder := path_of(folders[0]["uri"])) and os.path.isdir(folder):
                start_in_background(find_target(folder))
    return taken
