"""The compiler's stages as text, for `--emit`."""

import msgspec

from cache import Database
from codegen.ir.printer import show_function
from codegen.passes.pipeline import Roots, final_ir
from codegen.program import plan
from queries.hir.check import hir
from queries.inputs import source_files
from queries.program import project_functions
from queries.scopes.expansion import expand
from queries.syntax.files import file_modules
from queries.types.display import show_type
from queries.types.graph import Type


def _outline(value: object, indent: str = "") -> str:
    inner = indent + "  "
    if isinstance(value, msgspec.Struct):
        fields = msgspec.structs.asdict(value).items()
        shown = [(name, held) for name, held in fields if "span" not in name and held not in ("", (), None)]
        return type(value).__name__ + "".join(f"\n{inner}{name}: {_outline(held, inner)}" for name, held in shown)
    if isinstance(value, tuple):
        return "".join(f"\n{inner}- {_outline(element, inner + '  ')}" for element in value)
    return show_type(value) if isinstance(value, Type) else repr(value)


def show_ir(db: Database, roots: Roots, release: bool) -> str:
    """After all the passes of that kind of build."""
    functions = [
        final_ir(db, member, unit.release) for unit in plan(db, roots, release).units for member in unit.members
    ]
    return "".join(show_function(function) + "\n\n" for function in functions)


def show_stage(db: Database, stage: str) -> str:
    if stage == "ast":
        parts = [_outline(module) for file in source_files(db) for module in file_modules(db, file)]
    else:
        parts = [_outline(hir(db, f) if stage == "hir" else expand(db, f)) for f in project_functions(db)]
    return "".join(part + "\n\n" for part in parts)
