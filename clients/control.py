"""The `zapd` command."""

import json
import signal
import subprocess
import sys
from typing import Any

from clients.connection import connect_or_start, find_target, replies, tell
from clients.terminal import exit_with, parse_words, show
from clients.testing import run_tests
from zapd.protocol import SUCCESS

COMMANDS: dict[str, tuple[str, ...]] = {
    "watch": ("--json", "--run", "--test"),
    "start": (),
    "stop": (),
    "status": ("--json",),
}
USAGE = """\
Usage: zapd COMMAND [PATH] [OPTIONS]

PATH is a project folder or a script; by default, the project around the current folder.

  watch     Rebuild on each save, and print what came of it.
  start     Start the daemon in the background.
  stop      Stop it.
  status    Say whether it is running.

  --json    Print reports as JSON (watch, status).
  --run     Start the program again after each good build (watch).
  --test    Run the tests after each good build (watch).
"""


def _end(program: subprocess.Popen[bytes] | None) -> None:
    if program:
        program.kill()
        program.wait()


def _watch(target: str, request: dict[str, Any]) -> None:
    attached = tell(target, "status")
    program: subprocess.Popen[bytes] | None = None
    try:
        for reply in replies(target, request):
            if request.get("test"):
                run_tests(request, reply)
            elif show(reply) == SUCCESS and not request.get("json"):
                stats = reply["stats"]
                ran = ", ".join(f"{count} {name}" for name, count in list(stats["executed"].items())[:7] if count)
                done = f"Built {reply['output']}" if reply["output"] else "Checked"
                print(f"{done} in {sum(stats['ms'].values()):.0f} ms ({ran or 'nothing changed'})", file=sys.stderr)
            if request.get("run") and not request.get("test") and reply.get("output"):
                _end(program)
                program = subprocess.Popen([reply["output"], *request["arguments"]])
    finally:
        _end(program)
        if not attached:
            tell(target, "stop")


def _run(words: list[str]) -> int:
    request = parse_words(words, COMMANDS, USAGE)
    target = find_target(request.get("path", "."))
    if request["command"] == "watch":
        _watch(target, request)
    elif request["command"] == "start":
        connect_or_start(target).close()
    elif request["command"] == "stop":
        tell(target, "stop")
    else:
        pid = tell(target, "status")
        words_for_it = f"The daemon is running, as process {pid}." if pid else "The daemon is not running."
        print(json.dumps({"running": pid is not None, "pid": pid}) if request.get("json") else words_for_it)
    return SUCCESS


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    exit_with(_run)
