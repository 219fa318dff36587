"""`zap doc`: a project's manual, or the standard library's, as Markdown or as a site."""

import json
import os
from pathlib import Path
from typing import Any

from clients.connection import reply_to
from clients.streams import visible
from clients.terminal import FETCH_FLAGS, parse_words, show
from zapd.disk.outputs import protect_sources
from zapd.protocol import FAILURE, SOURCE_SUFFIXES, SUCCESS, UsageError, describe_error, find_target

FLAGS = ("-o", "--html", "--json", "--library", "--no-daemon", *FETCH_FLAGS)


def _library_manual(as_pages: bool) -> dict[str, Any]:
    from cache import Database
    from queries.ide.manual_pages import library_pages
    from queries.ide.manual_text import library_manual

    return library_pages(Database()) if as_pages else {"text": library_manual(Database())}


def _fail(request: dict[str, Any], message: str) -> int:
    if request.get("json"):
        return show({"status": FAILURE, "stdout": json.dumps({"ok": False, "output": None, "message": message}) + "\n"})
    return show({"status": FAILURE, "stderr": f"zap: {message}\n"})


def _write_markdown(text: str, target: str | None, request: dict[str, Any]) -> int:
    if "output" not in request:
        return show({"status": SUCCESS, "stdout": text})
    output = Path(request["output"])
    if output.name.endswith((*SOURCE_SUFFIXES, ".toml")):
        raise UsageError(f"The manual is Markdown, and will not be written over {output}.")
    protect_sources(output, Path(target) if target else None, "manual")
    try:
        if output.is_file() and output.stat().st_nlink > 1 and os.access(output, os.W_OK):
            output.resolve().unlink()  # Another of its names may be a source.
        output.write_text(visible(text), "utf-8", "surrogateescape")
    except BrokenPipeError:
        raise
    except OSError as error:
        return _fail(request, f"{output}: {error.strerror}.")
    return SUCCESS


def _write_site(pages: dict[str, Any], target: str | None, request: dict[str, Any]) -> int:
    from clients.site.command import publish

    try:
        reply = publish(pages, target, request)
    except OSError as error:
        return _fail(request, describe_error(error))
    return show(reply)


def run(words: list[str]) -> int:
    request = parse_words(["doc", *words], "zap", {"doc": FLAGS})
    as_pages = bool(request.get("html"))
    if request.get("library") and "path" in request:
        raise UsageError("--library takes no path.")
    if request.get("json") and not as_pages:
        raise UsageError("--json reports where the site was written, so it needs --html.")
    target = None if request.get("library") else find_target(request.get("path", "."))
    if target is None:
        manual = _library_manual(as_pages)
    else:
        reply = reply_to(target, request | {"command": "query", "kind": "manual", "as_pages": as_pages})
        if reply["status"] != SUCCESS:
            return _fail(request, reply["message"]) if reply["status"] == FAILURE else show(reply)
        manual = reply["result"]
        show(reply)  # Its warnings.
    return _write_site(manual, target, request) if as_pages else _write_markdown(manual["text"], target, request)
