"""Assigns each function to a Zig file and a range of panic site numbers, and each file to a group."""

import re
from functools import lru_cache
from typing import Final

from xxhash import xxh3_64_hexdigest

from codegen.ir.instances import Instance, Overload
from codegen.ir.names import symbol

SHARED_UNITS: Final = 64  # Zig looks at every file in each update, and reads the whole of one that has changed.
# Each group costs a start of Zig, and its own copy of the runtime. A checkout that differs compiles a whole group.
FUNCTIONS_PER_GROUP: Final = 2048
MAX_GROUPS: Final = 256


@lru_cache(maxsize=1 << 18)
def unit_of(instance: Instance) -> str:
    """A module's own functions share a unit. Generic instances and helpers are spread over units by their names."""
    if isinstance(instance, Overload) and not instance.type_arguments and not instance.local_bindings:
        module = instance.function.module
        return f"module_{re.sub(r'[^A-Za-z0-9]+', '_', module)[-80:]}_{xxh3_64_hexdigest(module.encode())[:6]}"
    return f"shared_{int(symbol(instance)[-2:], 16) % SHARED_UNITS:02x}"


def groups_needed(functions: int) -> int:
    """A power of two, so that a growing program is seldom grouped anew."""
    return min(1 << (functions // FUNCTIONS_PER_GROUP).bit_length(), MAX_GROUPS)


def group_of(unit: str, groups: int) -> int:
    """Each unit's name ends with a hash."""
    return int(unit[-2:], 16) % groups


def first_site(instance: Instance) -> int:
    """A function's sites are numbered from the digest in its name."""
    return int(symbol(instance)[-16:], 16) // 2 + 1
