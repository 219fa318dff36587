"""A whole program as Zig files: one for each codegen unit, and those that declare types."""

from functools import cache
from pathlib import Path

from cache import Database, query
from cache.record import Record
from codegen.ir.instances import Instance, Overload
from codegen.ir.names import symbol
from codegen.lower.reachability import reachable_instances
from codegen.options import DEVELOPMENT, Options
from codegen.passes.pipeline import Roots, optimised_instances
from codegen.zig.functions import zig_function
from codegen.zig.types import declaration, file_of, quote
from codegen.zig.units import first_site, unit_of
from queries.diagnostics import Diagnostic
from queries.syntax.files import positions
from queries.types.graph import Type

# Files reach one another through the main one, since Zig follows every import again in each update.
IMPORTS = 'const rt = @import("runtime/runtime.zig");\nconst all = @import("root");\n'
MAIN = """\
const std = @import("std");
{imports}
// Stack traces would name generated code, and the machinery for them takes most of a small program's build.
pub const panic = std.debug.FullPanic(rt.fault);
pub const std_options: std.Options = .{{
    .enable_segfault_handler = false,
    .signal_stack_size = null,
    .unexpected_error_tracing = false,
}};

pub const site_tables = [_]*const []const u8{{
{tables}}};

fn entry() void {{
    {body}
}}

pub fn main(given: std.process.Init.Minimal) void {{
    rt.start(given, entry);
}}
"""


class Unit(Record, frozen=True, cache_hash=True):
    """The members are in the key: were they read from the plan, every edit would have every unit verified."""

    name: str
    members: tuple[Instance, ...]
    release: Roots


class Plan(Record, frozen=True):
    units: tuple[Unit, ...]
    diagnostics: tuple[Diagnostic, ...]


@query
def plan(db: Database, roots: Roots, release: bool) -> Plan:
    """Runs again only when some function starts or stops using another."""
    instances, diagnostics = reachable_instances(db, map(Overload, roots))
    if release and not diagnostics:
        instances = optimised_instances(db, roots)
    units: dict[str, list[Instance]] = {}
    for instance in sorted(instances, key=symbol):
        units.setdefault(unit_of(instance), []).append(instance)
    whole = roots if release else ()
    return Plan(tuple(Unit(name, tuple(members), whole) for name, members in units.items()), diagnostics)


@query
def codegen_unit(db: Database, unit: Unit) -> str:
    return "\n".join([IMPORTS, *(zig_function(db, member, unit.release).text for member in unit.members)])


def _sites_table(db: Database, unit: Unit) -> str:
    """The table that the runtime's `sites.zig` reads."""
    entries = []
    for member in unit.members:
        if places := zig_function(db, member, unit.release).sites:
            entries += [f"/{first_site(member):x}", *positions(db, places)]
    # A variable, so that Zig analyses nothing else again when only a line number has changed.
    return f"\npub var sites: []const u8 = {quote(chr(0).join([*entries, '']))};\n"


@query
def unit_file(db: Database, unit: Unit) -> str:
    return codegen_unit(db, unit) + _sites_table(db, unit)


@query
def unit_types(db: Database, unit: Unit) -> tuple[Type, ...]:
    mentioned = {held for member in unit.members for held in zig_function(db, member, unit.release).referenced_types}
    return tuple(sorted(mentioned, key=lambda held: held.digest))


@query
def type_files(db: Database, roots: Roots, release: bool) -> dict[str, str]:
    needed = list(dict.fromkeys(held for unit in plan(db, roots, release).units for held in unit_types(db, unit)))
    seen = set(needed)
    for declared in needed:
        for held in declaration(db, declared).referenced_types:
            if held not in seen:
                seen.add(held)
                needed.append(held)
    files: dict[str, list[str]] = {}
    for declared in sorted(needed, key=lambda held: held.digest):
        files.setdefault(f"{file_of(declared)}.zig", [IMPORTS]).append(declaration(db, declared).text)
    return {file: "\n".join(texts) for file, texts in files.items()}


@cache
def _runtime_files() -> dict[str, str]:
    sources = sorted(Path(__file__).with_name("runtime").glob("*.zig"))
    return {f"runtime/{path.name}": path.read_text("utf-8") for path in sources}


@query
def main_file(db: Database, roots: Roots, release: bool) -> str:
    starts, units = [Overload(root) for root in roots], [unit.name for unit in plan(db, roots, release).units]
    arguments = ["rt.system.argv(rt.List(rt.String), 0)" if root.arity else "" for root in roots]
    calls = [f"rt.release({unit_of(start)}.{symbol(start)}({given}))" for start, given in zip(starts, arguments)]
    arms = "".join(f"        {number} => {call},\n" for number, call in enumerate(calls))
    body = f"{calls[0]};" if len(calls) == 1 else f"switch (rt.chosenRoot()) {{\n{arms}        else => {{}},\n    }}"
    files = [*type_files(db, roots, release), *(f"{unit}.zig" for unit in units)]
    imports = IMPORTS + "".join(f'pub const {file.removesuffix(".zig")} = @import("{file}");\n' for file in files)
    return MAIN.format(imports=imports, body=body, tables="".join(f"    &{unit}.sites,\n" for unit in units))


def zig_files(
    db: Database, roots: Roots, options: Options = DEVELOPMENT, are_tests: bool = False
) -> tuple[dict[str, str], tuple[Diagnostic, ...]]:
    planned = plan(db, roots, options.release)
    if planned.diagnostics:
        return {}, planned.diagnostics
    main = main_file(db, roots, options.release) + "\npub const atomic_counts = true;\n" * options.atomic
    main += "\npub const runs_tests = true;\n" * are_tests
    files = {"main.zig": main, **_runtime_files(), **type_files(db, roots, options.release)}
    for unit in planned.units:
        files[f"{unit.name}.zig"] = unit_file(db, unit)
    return files, ()
