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

_DEEPEST_INDENT = 100  # The outline of a long chain of operators would otherwise be quadratic in size.


def _outline(tree: object) -> str:
    pieces: list[str] = []

    def add(value: object, depth: int) -> None:
        margin = "\n" + "  " * min(depth, _DEEPEST_INDENT) + (f"[{depth}] " if depth > _DEEPEST_INDENT else "")
        if isinstance(value, msgspec.Struct):
            pieces.append(type(value).__name__)
            for name, held in msgspec.structs.asdict(value).items():
                if "span" not in name and held not in ("", (), None):
                    pieces.append(f"{margin}{name}: ")
                    add(held, depth + 1)
        elif isinstance(value, tuple):
            for element in value:
                pieces.append(f"{margin}- ")
                add(element, depth + 2)
        else:
            pieces.append(show_type(value) if isinstance(value, Type) else repr(value))

    add(tree, 1)
    return "".join(pieces)


def show_ir(db: Database, roots: Roots, release: bool) -> str:
    """After all the passes of that kind of build."""
    functions = [
        final_ir(db, member, unit.release) for unit in plan(db, roots, release).units for member in unit.members
    ]
    return "".join(show_function(function) + "\n\n" for function in functions)


def show_zig(files: dict[str, str]) -> str:
    """The generated files, without the runtime."""
    return "".join(f"// {name}\n{text}\n" for name, text in files.items() if "/" not in name)


def show_stage(db: Database, stage: str) -> str:
    if stage == "ast":
        parts = [_outline(module) for file in source_files(db) for module in file_modules(db, file)]
    else:
        parts = [_outline(hir(db, f) if stage == "hir" else expand(db, f)) for f in project_functions(db)]
    return "".join(part + "\n\n" for part in parts)
