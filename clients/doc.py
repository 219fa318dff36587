"""`zap doc`: a project's manual, or the standard library's."""

import os
from pathlib import Path

from clients.connection import reply_to
from clients.streams import visible
from clients.terminal import FETCH_FLAGS, parse_words, show
from zapd.outputs import protect_sources
from zapd.protocol import FAILURE, SOURCE_SUFFIXES, SUCCESS, UsageError, find_target


def _library_manual() -> str:
    from cache import Database
    from queries.ide.manual import library_manual

    return library_manual(Database())


def run(words: list[str]) -> int:
    request = parse_words(["doc", *words], "zap", {"doc": ("-o", "--library", "--no-daemon", *FETCH_FLAGS)})
    if request.get("library") and "path" in request:
        raise UsageError("--library takes no path.")
    target = None if request.get("library") else find_target(request.get("path", "."))
    if target is None:
        text = _library_manual()
    else:
        reply = reply_to(target, request | {"command": "query", "kind": "manual"})
        if reply["status"] != SUCCESS:
            return show(reply | {"stderr": f"zap: {reply['message']}\n"} if reply["status"] == FAILURE else reply)
        text = reply["result"]["text"]
        show(reply)  # Its warnings.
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
        return show({"status": FAILURE, "stderr": f"zap: {output}: {error.strerror}.\n"})
    return SUCCESS
