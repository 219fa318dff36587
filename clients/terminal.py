"""What both commands do with their words, their replies and their failures."""

from __future__ import annotations

import os
import sys

from zapd.protocol import INTERNAL_ERROR, TYPE_CHECKING, WRONG_CALL, UsageError

if TYPE_CHECKING:
    from collections.abc import Callable

    from zapd.protocol import Message

VALUE_FLAGS = {"-o": "output", "--emit": "emit", "-k": "keyword"}
INTERRUPTED = 130


def parse_words(words: list[str], commands: dict[str, tuple[str, ...]], usage: str) -> Message:
    """Reads a command line into a request. By hand, since importing argparse takes longer than a no-op build."""
    split = words.index("--") if "--" in words else len(words)
    own = words[:split]
    if "--version" in own:
        from importlib.metadata import version

        print("zapd", version("zapd"))
        sys.exit()
    if "--help" in own or "-h" in own:
        print(usage, end="")
        sys.exit()
    if not own or own[0] not in commands:
        raise UsageError((f"There is no command `{own[0]}`." if own else "Name a command.") + "\n\n" + usage.rstrip())
    colour = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    request: Message = {"command": own[0], "arguments": words[split + 1 :], "cwd": os.getcwd(), "colour": colour}
    rest = iter(own[1:])
    for word in rest:
        flag, _, value = word.partition("=")
        if not word.startswith("-"):
            if request.setdefault("path", word) != word:
                raise UsageError(f"`{word}` is a second path. A program's own arguments go after `--`.")
        elif flag not in commands[own[0]]:
            raise UsageError(f"`{own[0]}` has no option {flag}. See --help.")
        elif flag in VALUE_FLAGS:
            request[VALUE_FLAGS[flag]] = value = value or next(rest, "")
            if not value:
                raise UsageError(f"{flag} needs a value.")
        else:
            request[flag[2:]] = True
    return request


def show(reply: Message) -> int:
    for stream, name in ((sys.stderr, "stderr"), (sys.stdout, "stdout")):
        stream.buffer.write(reply.get(name, "").encode("utf-8", "surrogateescape"))
        stream.flush()
    return int(reply["status"])


def exit_with(command: Callable[[list[str]], int]) -> None:
    try:
        status = command(sys.argv[1:])
    except (UsageError, OSError) as error:
        print(f"zap: {error}", file=sys.stderr)
        status = INTERNAL_ERROR if isinstance(error, ConnectionError) else WRONG_CALL
    except KeyboardInterrupt:
        status = INTERRUPTED
    sys.stdout.flush()
    os._exit(status)  # Tearing down the memo graph object by object would only waste time.
