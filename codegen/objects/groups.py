"""A program's units in groups, each of which is compiled to one object.

A group's queries are keyed by its number, so a new process finds the groups that changed without loading the plan.
"""

from hashlib import sha256

from xxhash import xxh3_128_digest

from cache import Database, query
from cache.record import Record
from codegen.ir.instances import Overload
from codegen.linker.image import ENTRY
from codegen.objects.digests import function_digest, unit_digests
from codegen.passes.pipeline import Roots
from codegen.program import Unit, entry_body, plan, site_table
from codegen.zig.functions import Prototype, ZigFunction


class GroupFunctions(Record, frozen=True):
    digest: bytes
    functions: dict[str, bytes]  # The digest of each, by its symbol.


class GroupDigests(Record, frozen=True):
    """The sites have a digest of their own, so that moving a line changes no machine code."""

    code: bytes
    sites: bytes


@query
def function_count(db: Database, roots: Roots) -> int:
    """It is 0 for a program that cannot be built."""
    planned = plan(db, roots, False)
    return 0 if planned.diagnostics else sum(len(unit.members) for unit in planned.units)


@query
def group_count(db: Database, roots: Roots) -> int:
    return len(plan(db, roots, False).groups)


@query
def group_units(db: Database, roots: Roots, group: int) -> tuple[Unit, ...]:
    planned = plan(db, roots, False)
    return tuple(planned.units[index] for index in planned.groups[group]) if group < len(planned.groups) else ()


def entry_function(roots: Roots) -> ZigFunction:
    """It belongs to group 0."""
    text = f"fn {ENTRY}() void {{\n    {entry_body(roots)}\n}}\n"
    return ZigFunction(text, (), (), tuple(map(Overload, roots)), Prototype("", (), (ENTRY,)))


@query
def group_functions(db: Database, roots: Roots, group: int) -> GroupFunctions:
    digest, functions = sha256(), {}
    for unit in group_units(db, roots, group):
        digests = unit_digests(db, unit)
        digest.update(digests.text)
        functions.update(digests.functions)
    if group == 0:
        functions[ENTRY] = function_digest(db, entry_function(roots), {})
    digest.update(b"".join(functions.values()))
    return GroupFunctions(digest.digest(), functions)


@query
def unit_sites(db: Database, unit: Unit) -> bytes:
    return site_table(db, unit).encode("utf-8", "replace")


@query
def group_sites(db: Database, roots: Roots, group: int) -> bytes:
    return b"".join([unit_sites(db, unit) for unit in group_units(db, roots, group)])


@query
def group_digests(db: Database, roots: Roots, group: int) -> GroupDigests:
    return GroupDigests(group_functions(db, roots, group).digest, xxh3_128_digest(group_sites(db, roots, group)))


@query
def program_digests(db: Database, roots: Roots) -> tuple[GroupDigests, ...]:
    return tuple(group_digests(db, roots, group) for group in range(group_count(db, roots)))
