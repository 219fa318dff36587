"""`zap fmt`, the one command that takes many paths and needs no daemon."""

import os
import signal
import sys
from pathlib import Path

from clients.terminal import show, wants_colour
from zapd.disk.scan import Scanner
from zapd.formatting import STANDARD_INPUT, format_paths
from zapd.process.stack import on_big_stack
from zapd.protocol import SOURCE_FOLDERS, SUCCESS, UsageError, find_target, project_source


def run(words: list[str]) -> int:
    paths = [word for word in words if word not in ("--check", "--no-daemon")]
    for path in paths:
        if path.startswith("-") and path != STANDARD_INPUT:
            raise UsageError(f"`fmt` has no option {path}. See --help.")
    projects = [source[0] for path in paths if os.path.isdir(path) and (source := project_source(path))]
    if not paths:
        projects.append(project := find_target("."))
        paths = [folder for name in SOURCE_FOLDERS if os.path.isdir(folder := os.path.join(project, name))]
    for root in dict.fromkeys(projects):
        warnings = Scanner(Path(root), is_script=False).scan().warnings()
        show({"status": SUCCESS, "stderr": "".join(warning.as_line() for warning in warnings)})
    colour = wants_colour(sys.stderr)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # The work is on a thread, which an exception would not stop.
    reply = on_big_stack(lambda: format_paths(paths, "--check" in words, colour))
    # Source that goes to a file or an editor must stay exact.
    return show(reply | {"verbatim": ["stderr"] if sys.stdout.isatty() else ["stderr", "stdout"]})
