"""`zap test`: choosing the tests in a binary that the daemon has built, and reporting their verdicts."""

import json
import os
import signal
import sys
import textwrap
from collections.abc import Callable
from contextlib import closing
from typing import Any

from clients.built import open_binary
from clients.passes import Passes
from clients.runner import TestBinary
from clients.streams import visible
from clients.terminal import say, show, show_progress, wants_colour
from zapd.protocol import FAILURE, SUCCESS, UsageError, is_chosen_test

RED, GREEN = 31, 32
DEFAULT_TIMEOUT = 60
SLOW_SECONDS = 2  # A test that runs this long is named, where there is no line of progress.


class Superseded(Exception):
    """A newer build has made the run pointless. Its argument is the test that was running."""


def interrupt_on_signals() -> dict[signal.Signals, Any]:
    """Makes each signal that asks for an end raise KeyboardInterrupt, so that a running child is ended and named.

    It returns the handlers that it replaced.
    """

    def interrupt(number: int, _frame: object) -> None:
        raise KeyboardInterrupt(number)

    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    return {each: signal.signal(each, interrupt) for each in numbers if signal.getsignal(each) != signal.SIG_IGN}


def run_tests(
    target: str, request: dict[str, Any], reply: dict[str, Any], is_superseded: Callable[[], bool] = lambda: False
) -> int:
    reply, descriptor = open_binary(target, request | {"command": "test"}, reply)
    if reply["status"] != SUCCESS:
        return show(reply)
    show(reply | {"stdout": ""})
    keyword, passes = request.get("keyword", ""), Passes(target, reply)
    if (only := request.get("only")) and only not in reply["tests"]:
        raise UsageError(f"No test is named `{only}`. A full name is one such as ShopTest.test_total.")
    named = [number for number, name in enumerate(reply["tests"]) if is_chosen_test(name, request)]
    chosen, results = [(number, reply["tests"][number]) for number in _in_order(named, passes, request)], []
    if descriptor is not None:
        folder = target if os.path.isdir(target) else os.path.dirname(target)
        binary = TestBinary(reply["output"], descriptor, folder, request.get("timeout", DEFAULT_TIMEOUT))
        with closing(binary), closing(passes):
            results = _run_all(binary, request, chosen, passes, is_superseded)
    failed, unchanged = sum(not result["ok"] for result in results), len(named) - len(chosen)
    if request.get("json"):
        summary = json.loads(reply["stdout"]) | {"ok": not failed, "tests": results}
        summary |= {"unchanged": unchanged} if request.get("changed") else {}
        show({"status": SUCCESS, "stdout": json.dumps(summary) + "\n"})
    else:
        if not reply["tests"]:
            say("There are no tests. A test is a public function test_…() of a module in test/.")
        elif not named:
            say(f"No test has `{keyword}` in its name.")
        elif unchanged:
            say(f"Skipped {unchanged:,} unchanged test{'s' * (unchanged > 1)}.")
        _print(RED if failed else GREEN, f"{len(results) - failed} passed, {failed} failed")
    return FAILURE if failed else SUCCESS


def _in_order(numbers: list[int], passes: Passes, request: dict[str, Any]) -> list[int]:
    if request.get("changed"):
        return [number for number in numbers if not passes.has_passed(number)]
    return sorted(numbers, key=passes.has_passed) if request["command"] == "watch" else numbers


def _run_all(
    binary: TestBinary,
    request: dict[str, Any],
    tests: list[tuple[int, str]],
    passes: Passes,
    is_superseded: Callable[[], bool],
) -> list[dict[str, Any]]:
    results = []
    for count, (number, name) in enumerate(tests, 1):
        if request.get("progress"):
            show_progress(f"Test {count} of {len(tests)}: {name}")
        ok, output = _run_one(binary, number, name, bool(request.get("progress")), is_superseded)
        passes.record(number, ok)
        results.append({"name": name, "ok": ok, "output": output if request.get("json") else ""})
        if not ok and not request.get("json"):
            _print(RED, "FAILED", " " + name + "\n" + textwrap.indent(output.rstrip("\n"), "  ") + "\n")
    return results


def _run_one(
    binary: TestBinary, number: int, name: str, is_named: bool, is_superseded: Callable[[], bool]
) -> tuple[bool, str]:
    def on_wait(age: float) -> None:
        nonlocal is_named
        if is_superseded():
            raise Superseded(name)
        if age > SLOW_SECONDS and not is_named:
            is_named = True
            say(f"{name} is still running.")

    try:
        return binary.run(number, on_wait)
    except KeyboardInterrupt:
        say(f"Interrupted during {name}.")
        raise


def _print(colour: int, heading: str, rest: str = "") -> None:
    painted = f"\x1b[1;{colour}m{heading}\x1b[0m" if wants_colour(sys.stdout) else heading
    show({"status": SUCCESS, "stdout": f"{painted}{visible(rest)}\n", "verbatim": ["stdout"]})
