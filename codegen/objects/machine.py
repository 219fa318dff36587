"""What this machine's objects are compiled for."""

import os
import re
from functools import cache
from typing import Final, NamedTuple

from codegen.options import DEVELOPMENT, HAS_OWN_BACK_END

_TARGET: Final = "x86_64-linux"
# The features of x86-64-v3, as Linux names them.
_LEVEL_3: Final = "cx16 lahf_lm popcnt pni ssse3 sse4_1 sse4_2 avx avx2 bmi1 bmi2 f16c fma abm movbe xsave"


class Machine(NamedTuple):
    # They name a level of processor, and not this one, so that a team's machines can share objects.
    object_flags: list[str]
    # The host is for exactly this machine, since Zig has cached that compiler-rt, and another takes seconds.
    identity: str

    def with_libc(self) -> "Machine":
        """musl's target gives code with fixed addresses. It suits glibc too, whose interface is the same here."""
        return self._replace(object_flags=[*(f"{f}-musl" if f == _TARGET else f for f in self.object_flags), "-lc"])


@cache
def this_machine() -> Machine | None:
    """None where Zig compiles through LLVM, or to a format that the linker does not know."""
    if not HAS_OWN_BACK_END:
        return None
    try:
        with open("/proc/cpuinfo", encoding="ascii", errors="replace") as file:
            first = file.read(1 << 13).partition("\n\n")[0]
    except OSError:
        return None
    facts = dict(re.findall(r"(?m)^(vendor_id|cpu family|model|flags)\s*: (.*)$", first))
    if "flags" not in facts:
        return None
    level = "x86_64_v3" if set(_LEVEL_3.split()) <= set(facts["flags"].split()) else "x86_64"
    flags = [*DEVELOPMENT.zig_flags(), "-target", _TARGET, "-mcpu", level]
    return Machine(flags, repr((facts, os.uname().release)))
