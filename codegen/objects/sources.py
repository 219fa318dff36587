"""The Zig source of an object: some functions, the types that they name, and a stub for each other that they call.

A stub has its function's prototype, so Zig calls it as it would the function, by its own calling convention. The
linker then sends those calls to the function itself.
"""

import re
from collections.abc import Iterable, Mapping, Set
from itertools import chain
from typing import Final, NamedTuple

from xxhash import xxh3_64_hexdigest

from cache import Database
from codegen.ir.names import symbol
from codegen.linker.image import ENTRY, SITES
from codegen.linker.object_code import FUNCTION_TABLE
from codegen.objects.groups import entry_function, group_functions, group_units
from codegen.passes.pipeline import Roots
from codegen.program import IMPORTS, ROOT_OPTIONS, codegen_unit, declared_types
from codegen.zig.functions import ZigFunction, zig_function
from codegen.zig.types import declaration, file_of
from codegen.zig.units import unit_of

_PRELUDE: Final = f"""\
const std = @import("std");
{IMPORTS}
{ROOT_OPTIONS}
var {SITES}: []const u8 = "";
pub const site_tables = [_]*const []const u8{{&{SITES}}};
"""
_HOST: Final = f"""
// Only an executable defines it, and objects that read the clock call it.
comptime {{
    _ = std.os.linux.getauxval;
}}

fn {ENTRY}() void {{
    rt.panic("the program was not linked", 0);
}}

pub fn main(given: std.process.Init.Minimal) void {{
    rt.start(given, {ENTRY});
}}
"""
_WARM_UP: Final = f"""
fn warm_up(number: i64) i64 {{
    return rt.checked_i64.add(number, 1, 0);
}}

export const {FUNCTION_TABLE} = [_]*const anyopaque{{&warm_up}};
"""
_STRING_OR_LONG_NAME: Final = re.compile(r'"[^"\n]*"|\b\w{9,}')


class Source(NamedTuple):
    text: str
    digests: dict[str, bytes]  # Of the functions that it defines.
    stubs: set[str]


def host_source(switches: str) -> str:
    return _PRELUDE + switches + _HOST


def warm_up_source(switches: str) -> str:
    """Makes a resident Zig compile the parts of the runtime that nearly every function reaches."""
    return _PRELUDE + switches + _WARM_UP


def group_source(db: Database, roots: Roots, group: int, switches: str) -> Source:
    units = group_units(db, roots, group)
    entry = [entry_function(roots)] * (group == 0)
    functions = [zig_function(db, member, ()) for unit in units for member in unit.members] + entry
    texts = [codegen_unit(db, unit).removeprefix(IMPORTS) for unit in units] + [function.text for function in entry]
    return _source(db, texts, functions, group_functions(db, roots, group).functions, switches)


def patch_source(db: Database, roots: Roots, wanted: Mapping[int, Set[str]], switches: str) -> Source:
    """`wanted` has symbols by their group."""
    functions: list[ZigFunction] = []
    digests: dict[str, bytes] = {}
    for group, symbols in wanted.items():
        members = (member for unit in group_units(db, roots, group) for member in unit.members)
        found = [zig_function(db, member, ()) for member in members if symbol(member) in symbols]
        found += [entry_function(roots)] * (ENTRY in symbols)
        known = group_functions(db, roots, group).functions
        digests |= {name: known[name] for function in found for name in function.prototype.symbols}
        functions += found
    return _source(db, [function.text for function in functions], functions, digests, switches)


def with_fresh_names(source: Source) -> tuple[str, str]:
    """The text with a suffix on the names of its functions and their table, and that suffix.

    A resident Zig that replaces a function in an object may crash as it deletes the old relocations, depending on what
    its memory held before. Under a new name, a function replaces nothing.
    """
    suffix = f"_{xxh3_64_hexdigest(source.text.encode())}"
    renamed = {name: name + suffix for name in (*source.digests, FUNCTION_TABLE)}
    return _STRING_OR_LONG_NAME.sub(lambda found: renamed.get(found[0], found[0]), source.text), suffix


def _source(
    db: Database, texts: Iterable[str], functions: list[ZigFunction], digests: dict[str, bytes], switches: str
) -> Source:
    callees = dict.fromkeys(callee for function in functions for callee in function.callees)
    stubs = [zig_function(db, callee, ()).prototype for callee in callees if symbol(callee) not in digests]
    named = [function.referenced_types for function in functions] + [stub.referenced_types for stub in stubs]
    types = declared_types(db, chain.from_iterable(named))
    # The text names each function and type by its file in a whole program. Here they are all in one.
    files = dict.fromkeys([*map(unit_of, callees), *map(file_of, types)])
    parts = [
        _PRELUDE + switches,
        *(f"const {file} = @This();" for file in files),
        *(declaration(db, held).text for held in types),
        *(stub.text for stub in stubs),
        *texts,
        f"export const {FUNCTION_TABLE} = [_]*const anyopaque{{",
        *(f"    &{name}," for name in digests),
        "};\n",
    ]
    return Source("\n".join(parts), digests, {name for stub in stubs for name in stub.symbols})
