"""`zap add`, `remove`, `update` and `deps`. They need no daemon, which sees their changes as it sees any other."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

from clients.fetching import failure_reply, fetch_options, interruptible
from clients.terminal import show
from zapd.packages.commands import run_command
from zapd.packages.sources import REFERENCE_KINDS
from zapd.problems import PackageErrors
from zapd.protocol import SUCCESS, UsageError, find_target

if TYPE_CHECKING:
    from zapd.protocol import Message


def _check_call(request: Message) -> None:
    command = request["command"]
    if command in ("add", "remove") and "path" not in request:
        raise UsageError(f"Name the package. See `zap {command} --help`.")
    if request["arguments"]:
        raise UsageError(f"`{command}` takes nothing after `--`.")
    if command == "add" and ("folder" in request) == ("git" in request):
        raise UsageError("`add` takes either --path FOLDER or --git URL. There is no registry.")
    if "folder" in request and request.keys() & {*REFERENCE_KINDS, "subdir"}:
        raise UsageError("--tag, --branch, --rev and --subdir go with --git.")
    if len(request.keys() & REFERENCE_KINDS) > 1:
        raise UsageError("Give at most one of --tag, --branch and --rev.")


def run(request: Message) -> int:
    _check_call(request)
    root = Path(find_target(request.get("path", ".") if request["command"] == "deps" else "."))
    if not root.is_dir():
        raise UsageError("A script has no dependencies. `zap new` makes a project.")
    try:
        with interruptible():
            outcome = run_command(root, request, fetch_options(request))
    except PackageErrors as errors:
        return show(failure_reply(request, errors.problems))
    if request.get("json"):
        summary = {"ok": True, "diagnostics": [warning.to_json() for warning in outcome.warnings], **outcome.details}
        return show({"status": SUCCESS, "stdout": json.dumps(summary) + "\n"})
    return show({"status": SUCCESS, "stdout": outcome.text, "stderr": "".join(w.as_line() for w in outcome.warnings)})
