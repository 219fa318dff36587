"""`zapd watch`: printing each rebuild, and running the program or the tests after it."""

import subprocess
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from clients.built import current_reply
from clients.children import Guard, describe_exit, terminate
from clients.connection import replies, reply_to, tell
from clients.streams import visible
from clients.terminal import say, show
from clients.testing import Superseded, run_tests
from zapd.protocol import NAMED_QUERIES, SUCCESS, UsageError


class Program:
    """The user's program, of which at most one copy runs."""

    def __init__(self, arguments: list[str]) -> None:
        self._arguments = arguments
        self._guard: Guard | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def start(self, binary: str) -> None:
        self._guard = self._guard or Guard()
        with self._lock:
            self._process = self._guard.start([binary, *self._arguments])
        threading.Thread(target=self._report_exit, args=(self._process,), daemon=True).start()

    def stop(self) -> None:
        with self._lock:
            if self._process:
                terminate(self._process)
                self._forget()

    def _forget(self) -> None:
        assert self._guard
        self._process = None
        self._guard.forget()

    def _report_exit(self, process: subprocess.Popen[bytes]) -> None:
        status = process.wait()
        with self._lock:
            if process is not self._process:
                return
            self._forget()
        with suppress(OSError):  # The main thread meets the same error at its next report.
            say(f"The program {describe_exit(status)}.")


class Rebuilds:
    """The daemon's reports. A thread reads them as they come, since the daemon cuts off a client that does not."""

    def __init__(self, target: str, request: dict[str, Any]) -> None:
        self._queue: SimpleQueue[dict[str, Any] | Exception] = SimpleQueue()
        self.is_wanted = True
        threading.Thread(target=self._read, args=(target, request), daemon=True).start()

    def _read(self, target: str, request: dict[str, Any]) -> None:
        try:
            while self.is_wanted:  # A daemon that dies, or gives way to another version, is replaced.
                for reply in replies(target, request, lambda: self.is_wanted):
                    self._queue.put(reply)
                    if reply.get("stopped"):
                        return
        except Exception as error:
            self._queue.put(error)

    def has_more(self) -> bool:
        return not self._queue.empty()

    def take(self) -> dict[str, Any]:
        reply = None
        while reply is None:
            with suppress(Empty):  # An endless wait would miss a Ctrl-C that came just before it began.
                reply = self._queue.get(timeout=0.25)
        if isinstance(reply, Exception):
            raise reply
        return reply


def _summary(reply: dict[str, Any]) -> str:
    executed = reply["stats"]["executed"]
    ran = ", ".join(f"{executed[name]} {name}" for name in NAMED_QUERIES if executed[name])
    done = "Built the tests" if reply["tests"] else f"Built {reply['output']}" if reply["output"] else "Checked"
    return f"{visible(done)} in {sum(reply['stats']['ms'].values()):.0f} ms ({ran or 'nothing changed'})"


def _handle(target: str, request: dict[str, Any], reply: dict[str, Any], rebuilds: Rebuilds, program: Program) -> None:
    if reply.get("needs-fetch"):
        from clients.fetching import fetch_for

        if not (failure := fetch_for(target, request, reply)):
            return  # The daemon sees what has been fetched, and reports again.
        reply = failure
    if reply["status"] != SUCCESS:
        show(reply)
        if not request.get("json"):
            say("The build failed. Waiting for the next save.")
        return
    if not request.get("json"):
        reply["stderr"] += _summary(reply) + "\n"
    if request.get("test"):
        run_tests(target, request, reply, rebuilds.has_more)
    else:
        show(reply)
    if request.get("run"):
        build = request | {"command": "run", "test": False}
        if request.get("test"):
            reply = reply_to(target, build)
        if reply["status"] == SUCCESS:
            program.stop()
            reply = current_reply(target, build, reply)
        if reply["status"] == SUCCESS:
            program.start(reply["output"])
        else:
            show(reply | {"stdout": ""})


def watch(target: str, request: dict[str, Any]) -> None:
    if "timeout" in request and not request.get("test"):
        raise UsageError("--timeout limits each test, so it needs --test.")
    if "changed" in request and not request.get("test"):
        raise UsageError("--changed chooses among the tests, so it needs --test.")
    owns_daemon = not tell(target, "status")
    program, rebuilds = Program(request["arguments"]), Rebuilds(target, request | {"stop-on-hangup": owns_daemon})
    try:
        while not (reply := rebuilds.take()).get("stopped"):
            try:
                _handle(target, request, reply, rebuilds, program)
            except Superseded as run:
                say(f"The test run was cut short during {run}.")
        say("The daemon has been stopped.")
    finally:
        rebuilds.is_wanted = False
        program.stop()
        if owns_daemon:
            tell(target, "stop")
