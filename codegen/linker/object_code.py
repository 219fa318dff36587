"""An object as it is cached: some functions, with their own copy of all the runtime code that they reach.

Zig numbers errors and generic instances afresh in each compilation, so two objects cannot share runtime code. They do
share the runtime's variables, by name. Calls within an object are resolved here, so that linking is mostly copying.
"""

import re
import struct
import zlib
from collections.abc import Collection, Mapping
from typing import Final

from cache.record import Record
from codegen.linker import elf
from codegen.linker.elf import ElfFile, LinkError, Symbol, align

ROOT_PREFIX: Final = "main."  # Zig names a symbol after its file.
FUNCTION_TABLE: Final = "zap_functions"
OWN_CODE: Final = ""
PRIVATE: Final = "#"  # Starts the name of a variable that no other object can see.
FUNCTION_ALIGNMENT: Final = 16  # It also leaves room for a jump at the start of the shortest function.
TEXT_SECTION: Final = 1
INT32: Final = struct.Struct("<i")
_KINDS: Final = frozenset((elf.R_64, elf.R_PC32, elf.R_PLT32, elf.R_32, elf.R_32S, elf.R_TPOFF32))
_GENERIC: Final = re.compile(r"__[a-z]+_\d|\(")
_ONCE: Final = "runtime.memory.once"

# For each target, which is a name or `OWN_CODE`: the position, kind and addend of each reference to it.
References = dict[str, list[tuple[int, int, int]]]


class Variable(Record, frozen=True):
    name: str
    compressed_value: bytes
    alignment: int
    is_thread_local: bool
    references: References


class ObjectCode(Record, frozen=True):
    code: bytes  # Constants too.
    alignment: int
    functions: dict[str, tuple[bytes, int]]  # The digest and offset of each.
    references: References
    variables: list[Variable]
    builtins: list[str]  # What it needs from compiler-rt, such as `memcpy`, or from C.
    symbols: bytes  # An ELF symbol table, for profilers and debuggers.
    symbol_names: bytes


def extract(data: bytes, digests: Mapping[str, bytes], stubs: Collection[str], suffix: str = "") -> ObjectCode:
    """Takes the functions in `digests` from an object that Zig wrote. A call of a stub is left for the linker.

    The object's function table lists them in the same order. Their names would not do, since a resident Zig keeps
    the symbols of functions that it has replaced. In the object, their names and the table's end with `suffix`.
    """
    try:
        return _Extraction(ElfFile(data), stubs, suffix).run(digests)
    except (struct.error, ValueError, IndexError) as error:
        raise LinkError(f"the object is malformed: {error}") from None


class _Extraction:
    def __init__(self, file: ElfFile, stubs: Collection[str], suffix: str) -> None:
        self._suffix = suffix
        self._file = file
        self._stubs = stubs
        self._code = bytearray()
        self._alignment = FUNCTION_ALIGNMENT
        self._targets: dict[int, tuple[str, int]] = {}  # What each symbol has become: a target and an offset from it.
        self._pending: list[tuple[Symbol, int, References]] = []
        self._references: References = {}
        self._variables: list[Variable] = []
        self._builtins: list[str] = []
        self._symbols, self._symbol_names = bytearray(), bytearray()
        self._holds_variables = [
            bool(section.flags & elf.SHF_WRITE) and not file.section_name(section).startswith(".data.rel.ro")
            for section in file.sections
        ]

    def run(self, digests: Mapping[str, bytes]) -> ObjectCode:
        table = self._file.relocations(self._file.named(ROOT_PREFIX + FUNCTION_TABLE + self._suffix))
        functions = {}
        for (name, digest), (_, _, index, _) in zip(digests.items(), table, strict=True):
            if self._file.symbol(index).name != ROOT_PREFIX + name + self._suffix:
                raise LinkError(f"`{name}` is not in its place in the function table")
            functions[name] = (digest, self._add(index)[1])
        for symbol, offset, references in self._pending:
            self._relocate(symbol, offset, references)
        return ObjectCode(
            bytes(self._code),
            self._alignment,
            functions,
            self._references,
            self._variables,
            self._builtins,
            bytes(self._symbols),
            bytes(self._symbol_names),
        )

    def _relocate(self, symbol: Symbol, offset: int, references: References) -> None:
        shift, targets, in_code, previous = offset - symbol.value, self._targets, references is self._references, -4
        for position, kind, index, addend in self._file.relocations(symbol):
            if kind not in _KINDS or position < previous + 4:
                raise LinkError(f"`{symbol.name}` has a relocation that overlaps another, or is of kind {kind}")
            previous = position
            position += shift
            target, start = targets.get(index) or self._add(index)
            if in_code and target == OWN_CODE and (kind == elf.R_PLT32 or kind == elf.R_PC32):
                INT32.pack_into(self._code, position, start + addend - position)
            else:
                references.setdefault(target, []).append((position, kind, start + addend))

    def _add(self, index: int) -> tuple[str, int]:
        symbol = self._file.symbol(index)
        if not symbol.section:
            self._builtins.append(symbol.name)
            target = symbol.name, 0
        elif symbol.kind not in (elf.STT_FUNC, elf.STT_OBJECT, elf.STT_TLS):
            raise LinkError(f"`{symbol.name}` is a symbol of kind {symbol.kind}")
        elif symbol.name.startswith(ROOT_PREFIX) and (name := symbol.name.removeprefix(ROOT_PREFIX)) in self._stubs:
            target = name, 0
        elif self._holds_variables[symbol.section]:
            target = self._add_variable(symbol), 0
        else:
            target = OWN_CODE, self._add_code(symbol)
        self._targets[index] = target
        return target

    def _add_code(self, symbol: Symbol) -> int:
        is_function = symbol.kind == elf.STT_FUNC
        alignment = max(self._file.alignment(symbol), FUNCTION_ALIGNMENT if is_function else 1)
        self._alignment = max(self._alignment, alignment)
        offset = align(len(self._code), alignment)
        self._code += bytes(offset - len(self._code)) + self._file.contents(symbol)
        if is_function:
            self._code += bytes(-symbol.size % FUNCTION_ALIGNMENT)
            self._symbols += elf.SYMBOL.pack(len(self._symbol_names), symbol.kind, 0, TEXT_SECTION, offset, symbol.size)
            self._symbol_names += symbol.name.removeprefix(ROOT_PREFIX).removesuffix(self._suffix).encode() + b"\0"
        self._pending.append((symbol, offset, self._references))
        return offset

    def _add_variable(self, symbol: Symbol) -> str:
        name = symbol.name
        if _GENERIC.search(name):
            # A literal may be built once for each object. Any other state must not be duplicated.
            if not name.startswith(_ONCE):
                raise LinkError(f"the variable `{name}` has no name that other objects could share")
            name = f"{PRIVATE}{len(self._variables)}"
        value, is_thread_local = zlib.compress(self._file.contents(symbol), 1), symbol.kind == elf.STT_TLS
        self._variables.append(variable := Variable(name, value, self._file.alignment(symbol), is_thread_local, {}))
        self._pending.append((symbol, 0, variable.references))
        return name
