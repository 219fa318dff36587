"""`zap query`: one question about one position."""

import json
import os
from contextlib import suppress

from clients.connection import reply_to
from clients.terminal import FETCH_FLAGS, parse_words, show
from zapd.protocol import FAILURE, SUCCESS, UsageError, find_target, project_source

KINDS = ("type", "definition", "implementation", "references", "overloads", "dispatch", "expand", "captures")


def _is_in_git_package(path: str) -> bool:
    owner = find_target(path)
    if owner == os.path.realpath(path) or os.path.commonpath([owner, os.getcwd()]) == owner:
        return False
    from zapd.folders import is_read_only_copy

    return is_read_only_copy(path)


def run(words: list[str]) -> int:
    kind = next((word for word in words if not word.startswith("-")), "")
    if kind not in KINDS:
        raise UsageError(f"`query` takes one of {', '.join(KINDS)}, and then FILE:LINE:COLUMN.")
    words.remove(kind)
    request = parse_words(["query", *words], "zap", {"query": ("--json", "--no-daemon", *FETCH_FLAGS)})
    path, *numbers = request.get("path", "").rsplit(":", 2)
    if len(numbers) != 2 or not all(number.isdecimal() and len(number) < 10 for number in numbers):
        raise UsageError("Give the position as FILE:LINE:COLUMN, such as lib/my_app.zap:7:13.")
    if not os.path.exists(path):  # Diagnostics name a file from its project's folder, wherever the user is.
        with suppress(UsageError):
            path = found if os.path.exists(found := os.path.join(find_target("."), path)) else path
    if _is_in_git_package(path):  # As `definition` may give. It is asked of the project that depends on the package.
        target, file = find_target("."), os.path.realpath(path)
    else:
        target = find_target(path)
        file = source[1] if (source := project_source(path)) else os.path.basename(target)
    question = {"kind": kind, "file": file, "line": int(numbers[0]), "column": int(numbers[1]), "exact": True}
    reply = reply_to(target, request | question)
    if reply["status"] not in (SUCCESS, FAILURE):
        return show(reply)
    if request.get("json"):
        answer = reply.get("result") or {"message": reply["message"]}
        return show(reply | {"stdout": json.dumps({"ok": reply["status"] == SUCCESS, "kind": kind, **answer}) + "\n"})
    if reply["status"] == FAILURE:
        return show(reply | {"stderr": f"zap: {reply['message']}\n"})
    return show(reply | {"stdout": reply["result"]["text"] + "\n"})
