"""The `zapd` command."""

import json
import signal
import sys
from contextlib import suppress

from clients.connection import connect, connect_or_start, find_target, replies
from clients.terminal import exit_with, parse_words, show
from zapd.protocol import SUCCESS, receive, send

COMMANDS: dict[str, tuple[str, ...]] = {"watch": ("--json",), "start": (), "stop": (), "status": ("--json",)}
USAGE = """\
Usage: zapd COMMAND [PATH] [--json]

PATH is a project folder or a script; by default, the project around the current folder.

  watch     Rebuild on each save, and print what came of it.
  start     Start the daemon in the background.
  stop      Stop it.
  status    Say whether it is running.
"""


def _tell(target: str, command: str) -> int | None:
    """The daemon's process id, if it is running and answers."""
    if connection := connect(target):
        with connection, suppress(ConnectionError):
            send(connection, {"command": command})
            for reply in receive(connection):
                return int(reply["pid"])
    return None


def _watch(target: str, request: dict[str, object]) -> None:
    attached = _tell(target, "status")
    try:
        for reply in replies(target, request):
            if show(reply) == SUCCESS and not request.get("json"):
                stats = reply["stats"]
                ran = ", ".join(f"{count} {name}" for name, count in list(stats["executed"].items())[:7] if count)
                done = f"Built {reply['output']}" if reply["output"] else "Checked"
                print(f"{done} in {sum(stats['ms'].values()):.0f} ms ({ran or 'nothing changed'})", file=sys.stderr)
    finally:
        if not attached:
            _tell(target, "stop")


def _run(words: list[str]) -> int:
    request = parse_words(words, COMMANDS, USAGE)
    target = find_target(request.get("path", "."))
    if request["command"] == "watch":
        _watch(target, request)
    elif request["command"] == "start":
        connect_or_start(target).close()
    elif request["command"] == "stop":
        _tell(target, "stop")
    else:
        pid = _tell(target, "status")
        words_for_it = f"The daemon is running, as process {pid}." if pid else "The daemon is not running."
        print(json.dumps({"running": pid is not None, "pid": pid}) if request.get("json") else words_for_it)
    return SUCCESS


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    exit_with(_run)
