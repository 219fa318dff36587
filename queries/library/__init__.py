"""The standard library's Zap source."""

from functools import cache
from importlib.resources import files

from queries.ids import library_base_name, library_file_id, library_module
from queries.library.numeric import numeric_overloads

_NAMES = (
    *("Base", "Bytes", "Hash"),
    *("Access", "Add", "Bitwise", "Concat", "Divide", "Enum", "Enumerable", "IO", "Kernel", "List", "Map", "Math"),
    *("Multiply", "Negate", "Ordered", "Range", "Result", "Set", "String", "Subtract", "System", "ToString", "Vector"),
)
LIBRARY_MODULES = {name: library_file_id(f"{name.lower()}.zap") for name in _NAMES}
# The functions that these modules gained after their first release. A program that imports two modules may already
# use such a name for the other one's function, so in an unqualified call these are a last resort.
NEWER_FUNCTIONS = {library_module("Enum"): frozenset({("member?", 2)})}
# The protocol and the function that each operator calls on a type that is not built in.
OPERATOR_PROTOCOLS = {
    "+": ("Add", "add"),
    "-": ("Subtract", "subtract"),
    "*": ("Multiply", "multiply"),
    "/": ("Divide", "divide"),
    "negate": ("Negate", "negate"),
    "<>": ("Concat", "concat"),
    **dict.fromkeys(("<", "<=", ">", ">="), ("Ordered", "compare")),
}


@cache
def library_files() -> dict[str, str]:
    texts = {}
    for name, file in LIBRARY_MODULES.items():
        written = (files(__name__) / library_base_name(file)).read_text(encoding="utf-8")
        texts[file] = written.removesuffix("end\n") + "".join(numeric_overloads(name)) + "end\n"
    return texts
