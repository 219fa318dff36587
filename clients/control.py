"""The `zapd` command."""

import json
import signal

from clients.connection import connect_or_start, tell
from clients.terminal import FETCH_FLAGS, exit_with, parse_words
from clients.watching import watch
from zapd.protocol import SUCCESS, find_target, socket_path

COMMANDS: dict[str, tuple[str, ...]] = {
    "watch": ("--json", "--run", "--test", "--timeout", "--changed", *FETCH_FLAGS),
    "start": (),
    "stop": (),
    "status": ("--json",),
}


def _run(words: list[str]) -> int:
    request = parse_words(words, "zapd", COMMANDS)
    target = find_target(request.get("path", "."))
    if request["command"] == "watch":
        watch(target, request)
    elif request["command"] == "start":
        connect_or_start(target).close()
    elif request["command"] == "stop":
        tell(target, "stop")
    else:
        pid = tell(target, "status")
        sentence = f"The daemon is running, as process {pid}." if pid else "The daemon is not running."
        report = {"running": pid is not None, "pid": pid} | ({"socket": socket_path(target)} if pid else {})
        print(json.dumps(report) if request.get("json") else sentence)
    return SUCCESS


def main() -> None:
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    exit_with(_run)
