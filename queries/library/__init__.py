"""The standard library's Zap source."""

from functools import cache
from importlib.resources import files

from queries.ids import library_base_name, library_file_id, library_module
from queries.library.numeric import numeric_overloads

_PUBLIC = """
    Access Add Base Bitwise Bytes C CSV Channel Concat Date DateTime Divide Enum Enumerable File File.Stat Hash IO
    Integer JSON JSON.Decode JSON.Encode JSON.Key JSON.Strict Kernel List Map Math Multiply Negate OSError Ordered Path
    Random Range Regex Result Set Stream String Subtract Sum System System.Outcome TCP TCP.Listener TCP.Socket Task
    ToString Vector
"""
_INTERNAL = """
    Box Calendar JSON.Parser JSON.Writer Regex.Class Regex.Compiler Regex.Escapes Regex.Machine Regex.Parser
    Regex.Program Utf8
"""


def _files(names: str) -> dict[str, str]:
    return {name: library_file_id(f"{name.lower().replace('.', '_')}.zap") for name in sorted(names.split())}


def _functions(listed: str) -> frozenset[tuple[str, int | None]]:
    """An entry with no arity names a type."""
    entries = (entry.partition("/") for entry in listed.split())
    return frozenset((name, int(arity) if arity else None) for name, _, arity in entries)


LIBRARY_MODULES = _files(_PUBLIC)
# With the internal modules, which only the library can name.
ALL_LIBRARY_MODULES = LIBRARY_MODULES | _files(_INTERNAL)
# The functions that these modules gained after their first release. A program that imports two modules may already
# use such a name for the other one's function, so in an unqualified call these are a last resort.
_NEWER = {
    "Enum": """
        at/2 at/3 chunk_by/2 chunk_every/2 chunk_every/3 chunk_every/4 concat/1 concat/2 dedup/1 drop/2 drop_while/2
        empty?/1 filter_map/2 find_index/2 find_value/2 flat_map/2 frequencies_by/2 group_by/3 intersperse/2 join/1
        join/2 map_join/3 map_reduce/3 max/1 max_by/2 member?/2 min/1 min_by/2 reduce/2 reduce_while/3 reject/2
        reverse/1 scan/3 slice/3 sort/2 sort_by/3 split/2 split_while/2 split_with/2 sum/1 sum_by/2 take/2 take_while/2
        uniq/1 uniq_by/2 unzip/1 with_index/1 with_index/2 zip/2
    """,
    "IO": "flush/0 lines/0 read_bytes/0 write_bytes/1",
    "Kernel": "dbg/1",
    "List": "sort/2",
    "Map": "drop/2 filter/2 merge/3 new/0 new/1 new/2 pop/2 put_new/3 reject/2 take/2",
    "Result": "all/1",
    "Set": "disjoint?/2 new/1 new/2 subset?/2",
    "String": """
        capitalize/1 index/2 lines/1 pad_leading/2 pad_trailing/2 replace_prefix/3 replace_suffix/3 split_once/2
        trim/2 trim_leading/1 trim_leading/2 trim_trailing/1 trim_trailing/2
    """,
    "System": "CommandOption cmd/2 cmd/3 find_executable/1 get_env/2 os/0 sleep/1 system_ns/0",
    "Vector": "update/3",
}
NEWER_FUNCTIONS = {library_module(name): _functions(listed) for name, listed in _NEWER.items()}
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
    for name, file in ALL_LIBRARY_MODULES.items():
        written = (files(__name__) / library_base_name(file)).read_text(encoding="utf-8")
        texts[file] = written.removesuffix("end\n") + "".join(numeric_overloads(name)) + "end\n"
    return texts
