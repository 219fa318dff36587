"""What both commands share: parsing arguments, printing replies, and turning failures into exit statuses."""

from __future__ import annotations

import os
import sys

from clients.streams import STREAM_NAMES, install_streams, visible
from zapd.protocol import FAILURE, INTERNAL_ERROR, SUCCESS, TYPE_CHECKING, WRONG_CALL, UsageError, describe_error

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TextIO

    from zapd.protocol import Message

VALUE_FLAGS = {
    "-o": "output",
    "--emit": "emit",
    "--target": "target",
    "-k": "keyword",
    "--only": "only",
    "--timeout": "timeout",
    "--keep": "keep",
    "--path": "folder",
    **{f"--{name}": name for name in ("git", "tag", "branch", "rev", "subdir")},
}
FETCH_FLAGS = ("--locked", "--offline")  # Of each command that needs the project's packages.
INTERRUPTED, PIPE_CLOSED = 130, 141
ERASE_LINE = "\r\x1b[K"
_progress_is_shown = False


def _is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def wants_colour(stream: TextIO) -> bool:
    return _is_terminal(stream) and not os.environ.get("NO_COLOR")


def parse_words(words: list[str], program: str, commands: dict[str, tuple[str, ...]]) -> Message:
    """Reads a command line into a request. By hand, since importing argparse takes longer than a no-op build."""
    split = words.index("--") if "--" in words else len(words)
    own = words[:split]
    if "--version" in own:
        from importlib.metadata import version

        print("zapd", version("zapd"))
        sys.exit()
    if not own or own[0] not in commands or "--help" in own or "-h" in own:
        from clients.help_pages import help_for

        print(help_for(program, commands, own), end="")
        sys.exit()
    request: Message = {"command": own[0], "arguments": words[split + 1 :], "cwd": _current_folder()}
    request["umask"] = os.umask(0o077)  # It can be read only by setting it.
    os.umask(request["umask"])
    request |= {"colour": wants_colour(sys.stderr), "progress": _is_terminal(sys.stderr)}
    rest = iter(own[1:])
    for word in rest:
        flag, _, value = word.partition("=")
        if not word.startswith("-"):
            if request.setdefault("path", word) != word:
                raise UsageError(f"`{word}` is a second path. A program's own arguments go after `--`.")
        elif flag not in commands[own[0]]:
            passing = " A program's own arguments go after `--`." * (own[0] == "run")
            raise UsageError(f"`{own[0]}` has no option {flag}. See `{program} {own[0]} --help`.{passing}")
        elif flag in VALUE_FLAGS:
            request[VALUE_FLAGS[flag]] = value = value or next(rest, "")
            if not value:
                raise UsageError(f"{flag} needs a value.")
        elif value:
            raise UsageError(f"{flag} takes no value.")
        else:
            request[flag[2:]] = True
    if "timeout" in request:
        request["timeout"] = _seconds(request["timeout"])
    return request


def _current_folder() -> str:
    try:
        return os.getcwd()
    except FileNotFoundError:
        raise UsageError("The current folder has been removed.") from None


def _seconds(text: str) -> float:
    try:
        if 0 < (seconds := float(text)) < float("inf"):
            return seconds
    except ValueError:
        pass
    raise UsageError(f"--timeout takes a number of seconds above 0, such as 10 or 0.5, and not `{text}`.")


def _write(stream: TextIO, text: str) -> None:
    stream.buffer.write(text.encode("utf-8", "surrogateescape"))
    stream.flush()


def show_progress(text: str) -> None:
    """Draws over the last line of progress. With no text, erases it."""
    global _progress_is_shown
    if text or _progress_is_shown:
        _progress_is_shown = bool(text)
        try:
            width = os.get_terminal_size(sys.stderr.fileno()).columns
            _write(sys.stderr, ERASE_LINE + visible(text)[: (width or 80) - 1])
        except OSError:
            pass  # The terminal has gone, and the work goes on without it.


def show(reply: Message) -> int:
    """Control characters are spelt out, except in the streams that the reply lists as `verbatim`."""
    show_progress("")
    for stream, name in ((sys.stderr, "stderr"), (sys.stdout, "stdout")):
        if text := reply.get(name):
            _write(stream, text if name in reply.get("verbatim", ()) else visible(text))
    if reply.get("first-error") and _is_terminal(sys.stderr):
        _write(sys.stderr, f"For an example, run `zap explain {reply['first-error']}`.\n")
    return int(reply["status"])


def say(text: str) -> None:
    show({"status": SUCCESS, "stderr": text + "\n"})


def _failure(error: BaseException) -> Message:
    if isinstance(error, BrokenPipeError):
        return {"status": PIPE_CLOSED}
    if isinstance(error, KeyboardInterrupt):
        return {"status": 128 + error.args[0] if error.args else INTERRUPTED}
    if isinstance(error, UsageError | OSError):
        status = INTERNAL_ERROR if isinstance(error, ConnectionError) else WRONG_CALL
        is_stream = isinstance(error, OSError) and error.filename in STREAM_NAMES
        return {"status": FAILURE if is_stream else status, "stderr": f"zap: {describe_error(error)}\n"}
    from zapd.process.faults import internal_error

    return internal_error()


def exit_with(command: Callable[[list[str]], int]) -> None:
    status = FAILURE
    try:
        try:
            install_streams()
            status = command(sys.argv[1:])
            if status == SUCCESS:
                sys.stdout.flush()
        except SystemExit as leaving:
            status = int(leaving.code or SUCCESS)
        except BaseException as error:
            reply = _failure(error)
            status = reply["status"]
            show(reply)
    finally:  # If the message cannot be written either, the status still tells of the failure.
        os._exit(status)  # Tearing down the memo graph object by object would only waste time.
