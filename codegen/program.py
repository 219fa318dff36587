"""A whole program as Zig files: one for each codegen unit, one for its panic sites, and those that declare types."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from cache import Database, query
from cache.record import Record
from codegen.ir.instances import Instance, Overload
from codegen.ir.names import symbol
from codegen.lower.functions import ir
from codegen.lower.program import reachable_instances
from codegen.zig.functions import zig_function
from codegen.zig.types import declaration, home_of, quote
from codegen.zig.values import unit_of
from queries.diagnostics import Diagnostic
from queries.hir.nodes import FunctionId
from queries.syntax.files import locate
from queries.types.graph import Type

RUNTIME = 'const rt = @import("runtime/runtime.zig");\n'
MAIN = """\
const std = @import("std");
{imports}
// Stack traces would name generated code, and the machinery for them takes most of a small program's build.
pub const panic = std.debug.FullPanic(rt.fault);
pub const std_options: std.Options = .{{ .enable_segfault_handler = false, .signal_stack_size = null }};

fn entry() void {{
    rt.release({call});
}}

pub fn main(given: std.process.Init.Minimal) void {{
    rt.start(given, entry);
}}
"""


class Options(Record, frozen=True):
    release: bool

    def zig_flags(self) -> list[str]:
        return ["-OReleaseFast", "-fstrip"] if self.release else ["-ODebug", "-fstrip"]


class Plan(Record, frozen=True):
    units: dict[str, tuple[Instance, ...]]
    diagnostics: tuple[Diagnostic, ...]


def _imports(names: Iterable[str]) -> str:
    return RUNTIME + "".join(f'const {name} = @import("{name}.zig");\n' for name in sorted(set(names)))


@query
def plan(db: Database, entry: FunctionId) -> Plan:
    """Runs again only when some function starts or stops using another."""
    instances, diagnostics = reachable_instances(db, [Overload(entry)])
    units: dict[str, list[Instance]] = {}
    for instance in sorted(instances, key=symbol):
        units.setdefault(unit_of(instance), []).append(instance)
    return Plan({unit: tuple(members) for unit, members in units.items()}, diagnostics)


@query
def unit_members(db: Database, entry: FunctionId, unit: str) -> tuple[Instance, ...]:
    return plan(db, entry).units.get(unit, ())


@query
def codegen_unit(db: Database, entry: FunctionId, unit: str) -> str:
    functions = [zig_function(db, member) for member in unit_members(db, entry, unit)]
    names = [name for function in functions for name in (*function.units, *map(home_of, function.mentions))]
    sites = f'const sites = @import("{unit}_sites.zig");\n' if any(function.sites for function in functions) else ""
    return "\n".join([_imports(names) + sites, *(function.text for function in functions)])


@query
def unit_sites(db: Database, entry: FunctionId, unit: str) -> str:
    lines = []
    for member in unit_members(db, entry, unit):
        locations = [locate(db, place) for place in zig_function(db, member).sites]
        if locations:
            listed = ", ".join(quote(f"{at.file}:{at.line}:{at.column}") for at in locations)
            # A variable, so that Zig does not analyse the functions again when only a line number has changed.
            lines.append(f"pub var {symbol(member)}: [{len(locations)}][]const u8 = .{{ {listed} }};\n")
    return "".join(lines)


@query
def unit_types(db: Database, entry: FunctionId, unit: str) -> tuple[Type, ...]:
    mentioned = {held for member in unit_members(db, entry, unit) for held in zig_function(db, member).mentions}
    return tuple(sorted(mentioned, key=lambda held: held.digest))


@query
def type_files(db: Database, entry: FunctionId) -> dict[str, str]:
    needed = list(dict.fromkeys(held for unit in plan(db, entry).units for held in unit_types(db, entry, unit)))
    seen = set(needed)
    for declared in needed:
        for held in declaration(db, declared).mentions:
            if held not in seen:
                seen.add(held)
                needed.append(held)
    homes: dict[str, list[Type]] = {}
    for declared in sorted(needed, key=lambda held: held.digest):
        homes.setdefault(home_of(declared), []).append(declared)
    files = {}
    for home, members in homes.items():
        declared_here = [declaration(db, member) for member in members]
        imports = _imports(home_of(held) for one in declared_here for held in one.mentions)
        files[f"{home}.zig"] = "\n".join([imports, *(one.text for one in declared_here)])
    return files


@cache
def _runtime_files() -> dict[str, str]:
    sources = sorted(Path(__file__).with_name("runtime").glob("*.zig"))
    return {f"runtime/{path.name}": path.read_text("utf-8") for path in sources}


def zig_files(db: Database, entry: FunctionId) -> tuple[dict[str, str], tuple[Diagnostic, ...]]:
    planned, start = plan(db, entry), Overload(entry)
    if planned.diagnostics:
        return {}, planned.diagnostics
    arguments = "rt.system.argv(rt.List(rt.String), null)" if ir(db, start).arity else ""
    main = MAIN.format(imports=_imports([unit_of(start)]), call=f"{unit_of(start)}.{symbol(start)}({arguments})")
    files = {"main.zig": main, **_runtime_files(), **type_files(db, entry)}
    for unit in planned.units:
        files[f"{unit}.zig"] = codegen_unit(db, entry, unit)
        if sites := unit_sites(db, entry, unit):
            files[f"{unit}_sites.zig"] = sites
    return files, ()
