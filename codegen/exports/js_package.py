"""An npm package around the WebAssembly: the module, its declarations, and the Zig that it calls."""

import json
from pathlib import Path
from typing import Final

from cache import Database, query
from codegen.exports.js_types import argument_types, table_entry, type_diagnostics
from codegen.exports.signatures import (
    GENERATED,
    Bindings,
    Signature,
    block_comment,
    identifier,
    name_clashes,
    parameter_identifiers,
    signatures,
)
from codegen.exports.typescript import TypeScript
from codegen.ir.layout import representation
from codegen.zig.tables import row_types
from codegen.zig.types import zig_type
from queries.inputs import settings
from queries.types.build import is_integer
from queries.types.graph import Type

WASM_FILE: Final = "index.wasm"
_RESERVED_WORDS: Final = """
    arguments await break case catch class const continue debugger default delete do else enum eval export extends
    false finally for function if implements import in instanceof interface let new null package private protected
    public return static super switch this throw true try typeof var void while with yield
"""
_RESERVED: Final = frozenset(_RESERVED_WORDS.split())
_ENTRY: Final = """\
const js = @import("runtime/js_exports.zig");
pub const beforePanicReport = js.beforePanicReport;

comptime {{
    @export(&js.begin, .{{ .name = "zap.begin" }});
    @export(&js.stackPointer, .{{ .name = "zap.stackPointer" }});
}}

fn readArguments() js.Arguments {{
    @setEvalBranchQuota(1 << 30);
    return .read({types});
}}
"""


def _name(signature: Signature) -> str:
    """`await import()` would call an export named `then`."""
    name = identifier(signature.function.name)
    return "then_" if name == "then" else name


def _zig_function(signature: Signature, index: int) -> str:
    """Its name is none that a C function can have."""
    arguments = ", ".join(f"arguments.part({zig_type(held)[0]})" for held in signature.parameters)
    reads = "    var arguments = readArguments();\n" * bool(arguments)
    head = f'export fn @"zap.{index}"() [*]const u8 {{\n    @setEvalBranchQuota(1 << 30);\n'
    return f"{head}{reads}    return js.finish({signature.zig_name}({arguments}));\n}}\n"


def _module(db: Database, exports: tuple[Signature, ...], indices: dict[Type, int]) -> str:
    typescript, home = TypeScript(db), exports[0].function.module
    rows = []
    for held in indices:
        shown = "an integer" if is_integer(held) else typescript.show(held, home)
        rows.append(f"  {json.dumps(table_entry(db, held, indices) | {'shown': shown[:200]})},\n")
    parts = [f"// {GENERATED}\n", Path(__file__).with_name("bridge.js").read_text("utf-8")]
    parts.append(f"const types = linkTypes([\n{''.join(rows)}]);\n")
    for index, signature in enumerate(exports):
        name, typed = _name(signature), zip(signature.parameter_names, signature.parameters)
        listed = ", ".join(f"[{json.dumps(each)}, types[{indices[representation(held)]}]]" for each, held in typed)
        parts.append(f'const ${name} = wrap("{name}", "zap.{index}", [{listed}]);\nexport {{ ${name} as {name} }};\n')
    return "\n".join(parts)


def _declarations(db: Database, exports: tuple[Signature, ...]) -> str:
    typescript, functions = TypeScript(db), []
    for signature in exports:
        name, home = _name(signature), signature.function.module
        typed = zip(parameter_identifiers(signature, _RESERVED.__contains__), signature.parameters)
        parameters = ", ".join(f"{each}: {typescript.show(held, home)}" for each, held in typed)
        rest = f"({parameters}): {typescript.show(signature.result, home)};\n"
        text = f"export function {name}{rest}"
        if name in _RESERVED:
            text = f"declare function ${name}{rest}export {{ ${name} as {name} }};\n"
        functions.append(block_comment(signature.comment) + text)
    return "\n".join([f"// {GENERATED}\n", *typescript.declarations, *functions])


def _manifest(name: str, version: str) -> str:
    fields = {
        "//": GENERATED,
        "name": name.lower().lstrip("_") or "zap",
        "version": version,
        "type": "module",
        "main": "./index.js",
        "types": "./index.d.ts",
        "exports": {".": {"types": "./index.d.ts", "default": "./index.js"}, "./package.json": "./package.json"},
        "files": ["index.js", "index.d.ts", WASM_FILE],
    }
    return json.dumps(fields, indent=2) + "\n"


@query
def js_bindings(db: Database, version: str) -> Bindings:
    exports = signatures(db)
    errors = [found for signature in exports for found in type_diagnostics(db, signature)]
    errors += name_clashes(((_name(signature), signature) for signature in exports), "JavaScript")
    if errors:
        return Bindings("", {}, tuple(errors))
    indices = argument_types(db, exports)
    entry = [_ENTRY.format(types=row_types(indices, lambda held: zig_type(held)[0]))]
    entry += [_zig_function(signature, index) for index, signature in enumerate(exports)]
    files = {
        "package.json": _manifest(settings(db).name, version),
        "index.js": _module(db, exports, indices),
        "index.d.ts": _declarations(db, exports),
    }
    return Bindings("\n".join(entry), files, ())
