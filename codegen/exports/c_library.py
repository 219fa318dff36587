"""A shared library for C: the header, and the Zig functions that it declares."""

import re
from typing import Final

from cache import Database, query
from codegen.exports.c_names import is_keyword, is_reserved
from codegen.exports.options import VERSION_SCRIPT
from codegen.exports.signatures import (
    GENERATED,
    Bindings,
    Signature,
    block_comment,
    identifier,
    name_clashes,
    parameter_identifiers,
    signatures,
    unique,
)
from codegen.program import reachable_externs
from codegen.zig.types import quote, zig_type
from queries.diagnostics import Diagnostic
from queries.ide.items import display
from queries.inputs import settings
from queries.program import exported_functions
from queries.types.build import BOOL, INTEGER_RANGES, NEVER, NIL, NUMBERS, STRING, base_type, reveal, union
from queries.types.graph import Type

_OPTIONAL_STRING: Final = union([STRING, NIL])
_C_TYPES: Final = {
    **{
        NUMBERS[name]: f"{'u' * (lowest == 0)}int{(highest - lowest).bit_length()}_t "
        for name, (lowest, highest) in INTEGER_RANGES.items()
    },
    **{NUMBERS["f32"]: "float ", NUMBERS["f64"]: "double ", BOOL: "bool "},
}
_PARAMETERS: Final = _C_TYPES | dict.fromkeys((STRING, _OPTIONAL_STRING), "const char *")
_RESULTS: Final = _C_TYPES | {STRING: "char *", _OPTIONAL_STRING: "char *", NIL: "void ", NEVER: "void "}
_ENTRY: Final = """\
const c_exports = @import("runtime/c_exports.zig");
pub const is_library = true;
pub const uses_threads = true;
"""
_HEADER: Final = """\
/* {generated}
 *
 * Strings are UTF-8. One that is passed is only read, during the call. One that is returned is yours to free().
 * Any thread may call these functions. A panic ends the process.
 */

#ifndef {guard}
#define {guard}

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {{
#endif

{declarations}
#ifdef __cplusplus
}}
#endif

#endif
"""


def _parameters(signature: Signature) -> list[Type]:
    return [reveal(held, signature.function.module) for held in signature.parameters]


def _result(signature: Signature) -> Type:
    """A result that is not written may be as narrow as `true`."""
    return base_type(reveal(signature.result, signature.function.module))


def _type_diagnostics(db: Database, signature: Signature) -> list[Diagnostic]:
    fits = [*(held in _PARAMETERS for held in _parameters(signature)), _result(signature) in _RESULTS]
    return [
        Diagnostic(
            "invalid-type",
            f"C cannot carry {what} of `{signature.function.name}`, "
            f"which is `{display(db, signature.function.module, held)}`",
            signature.place,
            notes=("a library takes and gives numbers (but `f16`), `Bool`, `String` and `String | nil`",),
            hint="pass the parts one by one, or the whole as JSON",
        )
        for (what, held), fit in zip(signature.typed_places(), fits)
        if not fit
    ]


def _symbol(signature: Signature, library: str, called: set[str]) -> str:
    """Under the name of a C function that is `called`, an export would take that function's place."""
    name = identifier(signature.function.name)
    prefix = library if library[0].isalpha() else f"zap_{library}"
    return unique(f"{prefix}_{name}", is_keyword) if is_reserved(name) or name in called else name


def _renaming(signature: Signature, symbol: str) -> Diagnostic:
    message = f"C has a use of its own for `{identifier(signature.function.name)}`, so this export is `{symbol}` there"
    return Diagnostic("renamed-export", message, signature.place, hint="give it another name", severity="warning")


def _declaration(signature: Signature, symbol: str) -> str:
    typed = zip(_parameters(signature), parameter_identifiers(signature, is_keyword))
    parameters = ", ".join(_PARAMETERS[held] + name for held, name in typed) or "void"
    return f"{block_comment(signature.comment)}{_RESULTS[_result(signature)]}{symbol}({parameters});\n"


def _zig_function(signature: Signature, symbol: str, index: int) -> str:
    parameters, arguments = [], []
    for number, (name, held) in enumerate(zip(signature.parameter_names, _parameters(signature))):
        written, what = zig_type(held)[0], quote(f"the argument `{name}` of `{symbol}`")
        parameters.append(f"a{number}: {written if held in _C_TYPES else '?[*:0]const u8'}")
        if held is _OPTIONAL_STRING:
            arguments.append(f"c_exports.optionalString({written}, a{number}, {what})")
        else:
            arguments.append(f"c_exports.string(a{number}, {what})" if held is STRING else f"a{number}")
    held = _result(signature)
    result = zig_type(held)[0] if held in _C_TYPES else "void" if held in (NIL, NEVER) else "?[*]u8"
    call = f"{signature.zig_name}({', '.join(arguments)})"
    return (
        f"fn export_{index}({', '.join(parameters)}) callconv(.c) {result} {{\n"
        "    c_exports.enter();\n"
        "    defer c_exports.leave();\n"
        f"    return c_exports.result({result}, {call}, {quote(f'the result of `{symbol}`')});\n"
        "}\n"
        f"comptime {{\n    @export(&export_{index}, .{{ .name = {quote(symbol)} }});\n}}\n"
    )


@query
def c_bindings(db: Database) -> Bindings:
    library = re.sub(r"[^A-Za-z0-9]", "_", settings(db).name)
    called = {extern.symbol for extern in reachable_externs(db, exported_functions(db), False)}
    named = [(_symbol(signature, library, called), signature) for signature in signatures(db)]
    errors = [found for _, signature in named for found in _type_diagnostics(db, signature)] + name_clashes(named, "C")
    if errors:
        return Bindings("", {}, tuple(errors))
    entry = [_ENTRY, *(_zig_function(signature, symbol, index) for index, (symbol, signature) in enumerate(named))]
    declarations = "\n".join(_declaration(signature, symbol) for symbol, signature in named)
    header = _HEADER.format(generated=GENERATED, guard=f"ZAP_{library.upper()}_H", declarations=declarations)
    warnings = (_renaming(each, symbol) for symbol, each in named if symbol != identifier(each.function.name))
    visible = f"{{ global: {' '.join(f'{quote(symbol)};' for symbol, _ in named)} local: *; }};\n"
    return Bindings("\n".join(entry), {f"{settings(db).name}.h": header}, tuple(warnings), {VERSION_SCRIPT: visible})
