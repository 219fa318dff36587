"""The `zap` command."""

from __future__ import annotations

import os

from clients.connection import reply_to
from clients.terminal import FETCH_FLAGS, exit_with, parse_words, show
from zapd.protocol import UsageError, find_target

STAGES = ("ast", "expanded", "hir", "ir", "zig")
COMMANDS: dict[str, tuple[str, ...]] = {
    "check": ("--no-daemon", "--json", "--verify", *FETCH_FLAGS),
    "why": ("--no-daemon", "--json"),
    "build": (
        *("--no-daemon", "--json", "--release", "--debug", "--lib", "--target", "--atomic-rc", "-o", "--emit"),
        *FETCH_FLAGS,
    ),
    "test": ("--no-daemon", "--json", "-k", "--only", "--timeout", "--changed", *FETCH_FLAGS),
    "add": ("--path", "--git", "--tag", "--branch", "--rev", "--subdir", "--json", *FETCH_FLAGS),
    "remove": ("--json", *FETCH_FLAGS),
    "update": ("--json", *FETCH_FLAGS),
    "deps": ("--json", *FETCH_FLAGS),
    "new": (),
    "clean": (),
    "run": ("--no-daemon", "--release", "--atomic-rc", "--interpret", *FETCH_FLAGS),
}
# Each of these parses the rest of the command line itself.
SUBCOMMAND_MODULES = ("fmt", "query", "doc", "explain", "lsp", "repl", "cache")


def _run(words: list[str]) -> int:
    own = words[: words.index("--")] if "--" in words else words
    if own and own[0] in SUBCOMMAND_MODULES and not {"--help", "-h"} & set(own):
        from importlib import import_module

        return int(import_module(f"clients.{words[0]}").run(words[1:]))
    request = parse_words(words, "zap", COMMANDS)
    if request.get("emit", STAGES[0]) not in STAGES:
        raise UsageError(f"--emit takes one of {', '.join(STAGES)}.")
    if "output" in request:
        request["output"] = os.path.abspath(request["output"])
    if request["command"] in ("new", "clean"):
        from clients import projects

        return projects.new(request.get("path")) if request["command"] == "new" else projects.clean(request.get("path"))
    if request["command"] in ("add", "remove", "update", "deps"):
        from clients import packages

        return packages.run(request)
    request["test"] = request["command"] == "test"
    target = find_target(request.get("path", "."))
    reply = reply_to(target, request)
    if request["test"]:
        from clients.testing import interrupt_on_signals, run_tests

        interrupt_on_signals()
        return run_tests(target, request, reply)
    status = show(reply)
    if request["command"] == "run" and reply.get("output"):
        import signal

        from clients.built import current_reply

        reply = current_reply(target, request, reply)
        if reply["status"]:
            return show(reply)
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that.
        os.execv(reply["output"], [reply["output"], *request["arguments"]])
    return status


def main() -> None:
    exit_with(_run)
