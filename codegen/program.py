"""A whole program as Zig files: one for each codegen unit, and those that declare types."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from msgspec.structs import replace

from cache import Database, query
from cache.record import Record
from codegen.ir.instances import Extern, Instance, Overload
from codegen.ir.names import symbol
from codegen.lower.reachability import reachable_instances
from codegen.options import DEVELOPMENT, Instrumentation, Options
from codegen.passes.pipeline import Roots, optimised_instances
from codegen.zig.functions import ZigFunction, shadow_stack_function, zig_function
from codegen.zig.site_tables import encode_sites
from codegen.zig.types import declaration, file_of, quote
from codegen.zig.units import first_site, group_of, groups_needed, unit_of
from queries.diagnostics import Diagnostic
from queries.graphs import breadth_first
from queries.ids import library_module
from queries.types.graph import Type

# Files reach one another through the main one, since Zig follows every import again in each update.
IMPORTS = 'const rt = @import("runtime/runtime.zig");\nconst all = @import("root");\n'
ROOT_OPTIONS = """\
// Stack traces would name generated code, and the machinery for them takes most of a small program's build.
pub const panic = std.debug.FullPanic(rt.fault);
pub const std_options: std.Options = .{
    .enable_segfault_handler = false,
    .signal_stack_size = null,
    .unexpected_error_tracing = false,
};
"""
RUNS_TESTS = "\npub const runs_tests = true;\n"
USES_THREADS = "\npub const uses_threads = true;\n"
IS_LARGE = "\npub const is_large = true;\n"  # See `inlining.zig`.
_TASK = library_module("Task")
MAIN = """\
const std = @import("std");
{imports}
{options}
pub const site_tables = [_]*const []const u8{{
{tables}}};

"""
START = """\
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
    instrumentation: Instrumentation = "return markers"


class Plan(Record, frozen=True):
    units: tuple[Unit, ...]
    groups: tuple[tuple[int, ...], ...]  # The indices of the units that share an object.
    diagnostics: tuple[Diagnostic, ...]
    externs: tuple[Extern, ...]
    uses_threads: bool


@query
def plan(db: Database, roots: Roots, release: bool) -> Plan:
    """Runs again only when some function starts or stops using another."""
    instances, diagnostics = reachable_instances(db, map(Overload, roots))
    externs = tuple(sorted((each for each in instances if type(each) is Extern), key=symbol))
    uses_threads = any(type(each) is Overload and each.function.module == _TASK for each in instances)
    if release and not diagnostics:
        instances = optimised_instances(db, roots)
    units: dict[str, list[Instance]] = {}
    for instance in sorted(instances, key=symbol):
        units.setdefault(unit_of(instance), []).append(instance)
    whole = roots if release else ()
    groups: list[list[int]] = [[] for _ in range(groups_needed(len(instances)))]
    for index, name in enumerate(units):
        groups[group_of(name, len(groups))].append(index)
    planned = tuple(Unit(name, tuple(members), whole) for name, members in units.items())
    return Plan(planned, tuple(map(tuple, groups)), diagnostics, externs, uses_threads)


@query
def runtime_switches(db: Database, roots: Roots, release: bool, are_tests: bool) -> str:
    """The declarations of a root file that choose how the runtime is compiled."""
    planned = plan(db, roots, release)
    return RUNS_TESTS * are_tests + USES_THREADS * planned.uses_threads + IS_LARGE * (len(planned.groups) > 1)


@query
def reachable_externs(db: Database, roots: Roots, release: bool) -> tuple[Extern, ...]:
    """A program that has none is not linked with libc."""
    return plan(db, roots, release).externs


def _units(db: Database, roots: Roots, release: bool, instrumentation: Instrumentation) -> list[Unit]:
    return [replace(unit, instrumentation=instrumentation) for unit in plan(db, roots, release).units]


def instrumented_function(db: Database, instance: Instance, instrumentation: Instrumentation) -> ZigFunction:
    """For a development build."""
    if instrumentation == "debugger":
        from codegen.debug_info.functions import debuggable_function

        return debuggable_function(db, instance).zig
    return shadow_stack_function(db, instance) if instrumentation == "shadow stack" else zig_function(db, instance, ())


def _functions(db: Database, unit: Unit) -> list[ZigFunction]:
    if unit.release:
        return [zig_function(db, member, unit.release) for member in unit.members]
    return [instrumented_function(db, member, unit.instrumentation) for member in unit.members]


@query
def codegen_unit(db: Database, unit: Unit) -> str:
    return "\n".join([IMPORTS, *(function.text for function in _functions(db, unit))])


def site_table(db: Database, unit: Unit) -> str:
    return encode_sites(db, zip(map(first_site, unit.members), (function.sites for function in _functions(db, unit))))


@query
def unit_file(db: Database, unit: Unit) -> str:
    # A variable, so that Zig analyses nothing else again when only a line number has changed.
    return f"{codegen_unit(db, unit)}\npub var sites: []const u8 = {quote(site_table(db, unit))};\n"


@query
def unit_types(db: Database, unit: Unit) -> tuple[Type, ...]:
    mentioned = {held for function in _functions(db, unit) for held in function.referenced_types}
    return tuple(sorted(mentioned, key=lambda held: held.digest))


def declared_types(db: Database, named: Iterable[Type]) -> list[Type]:
    """These types, and all that their declarations lead to."""
    return breadth_first(named, lambda declared: declaration(db, declared).referenced_types)


@query
def type_files(db: Database, roots: Roots, release: bool, instrumentation: Instrumentation) -> dict[str, str]:
    units = _units(db, roots, release, instrumentation)
    needed = declared_types(db, (held for unit in units for held in unit_types(db, unit)))
    files: dict[str, list[str]] = {}
    for declared in sorted(needed, key=lambda held: held.digest):
        files.setdefault(f"{file_of(declared)}.zig", [IMPORTS]).append(declaration(db, declared).text)
    return {file: "\n".join(texts) for file, texts in files.items()}


@cache
def runtime_files() -> dict[str, str]:
    sources = sorted(Path(__file__).with_name("runtime").glob("*.zig"))
    return {f"runtime/{path.name}": path.read_text("utf-8") for path in sources}


def entry_body(roots: Roots) -> str:
    starts = [Overload(root) for root in roots]
    arguments = ["rt.system.argv(rt.List(rt.String), 0)" if root.arity else "" for root in roots]
    calls = [f"rt.release({unit_of(start)}.{symbol(start)}({given}))" for start, given in zip(starts, arguments)]
    arms = "".join(f"        {number} => {call},\n" for number, call in enumerate(calls))
    return f"{calls[0]};" if len(calls) == 1 else f"switch (rt.chosenRoot()) {{\n{arms}        else => {{}},\n    }}"


@query
def main_file(db: Database, roots: Roots, release: bool, instrumentation: Instrumentation) -> str:
    units = [unit.name for unit in plan(db, roots, release).units]
    files = [*type_files(db, roots, release, instrumentation), *(f"{unit}.zig" for unit in units)]
    imports = IMPORTS + "".join(f'pub const {file.removesuffix(".zig")} = @import("{file}");\n' for file in files)
    tables = "".join(f"    &{unit}.sites,\n" for unit in units)
    return MAIN.format(imports=imports, options=ROOT_OPTIONS, tables=tables)


def zig_files(
    db: Database, roots: Roots, options: Options = DEVELOPMENT, are_tests: bool = False, entry: str = ""
) -> tuple[dict[str, str], tuple[Diagnostic, ...]]:
    """`entry` is the Zig by which another language calls the roots. It declares its own switches.

    Without it, the program has a `main`.
    """
    planned = plan(db, roots, options.release)
    if planned.diagnostics:
        return {}, planned.diagnostics
    key = roots, options.release, options.instrumentation()
    main = main_file(db, *key) + (entry or START.format(body=entry_body(roots)))
    main += "\npub const atomic_counts = true;\n" * options.atomic
    main += "" if entry else runtime_switches(db, roots, options.release, are_tests)
    files = {"main.zig": main, **runtime_files(), **type_files(db, *key)}
    for unit in _units(db, *key):
        files[f"{unit.name}.zig"] = unit_file(db, unit)
    if options.debug:
        from codegen.debug_info.program import debug_files

        files |= debug_files(db, Overload(roots[0]), [member for unit in planned.units for member in unit.members])
    return files, ()
