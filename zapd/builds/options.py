"""From a request's flags to the options of its build."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from codegen.driver.zig import knows_target
from codegen.options import SHORTHANDS, SYSTEMS, Options
from zapd.protocol import UsageError

if TYPE_CHECKING:
    from zapd.protocol import Message


def options_of(request: Message) -> Options:
    given: str = request.get("target", "")
    target = SHORTHANDS.get(given, given)
    if target:
        parts = re.fullmatch(r"\w+-(\w+)[\w.-]*", target)
        if not parts or not knows_target(target):
            raise UsageError(f"There is no target `{target}`. Give a Zig triple, or one of {', '.join(SHORTHANDS)}.")
        if parts[1] not in SYSTEMS:
            raise UsageError(f"A Zap program needs an operating system: one of {', '.join(SYSTEMS)}.")
    if request.get("debug") and request.get("release"):
        raise UsageError("--debug and --release cannot be used together: a debugger needs code that is not optimised.")
    return Options(
        bool(request.get("release")), target, bool(request.get("atomic-rc")), debug=bool(request.get("debug"))
    )
