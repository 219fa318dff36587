"""Reading the parts of an x86-64 ELF file that the linker needs."""

import struct
from bisect import bisect_left
from typing import Final, NamedTuple

FILE_HEADER: Final = struct.Struct("<16sHHIQQQIHHHHHH")
SEGMENT: Final = struct.Struct("<IIQQQQQQ")
SECTION: Final = struct.Struct("<IIQQQQIIQQ")
SYMBOL: Final = struct.Struct("<IBBHQQ")
RELOCATION: Final = struct.Struct("<QIIq")
MAGIC: Final = b"\x7fELF\x02\x01"
ET_EXEC, EM_X86_64 = 2, 62
PT_LOAD, PT_DYNAMIC, PT_INTERP, PT_PHDR, PT_TLS, PT_GNU_EH_FRAME, PT_GNU_STACK = 1, 2, 3, 6, 7, 0x6474E550, 0x6474E551
PF_X, PF_W, PF_R = 1, 2, 4
SHT_PROGBITS, SHT_SYMTAB, SHT_STRTAB, SHT_RELA, SHT_NOBITS = 1, 2, 3, 4, 8
SHF_WRITE, SHF_ALLOC, SHF_EXECINSTR = 1, 2, 4
STT_OBJECT, STT_FUNC, STT_TLS = 1, 2, 6
R_NONE, R_64, R_PC32, R_PLT32, R_32, R_32S, R_TPOFF32 = 0, 1, 2, 4, 10, 11, 23

Relocation = tuple[int, int, int, int]  # The position, the kind, the index of a symbol, and the addend.


class LinkError(Exception):
    """Zig's output has something that this linker does not handle."""


class FileHeader(NamedTuple):
    identification: bytes = MAGIC + b"\1"
    kind: int = ET_EXEC
    machine: int = EM_X86_64
    version: int = 1
    entry: int = 0
    segments_offset: int = 0
    sections_offset: int = 0
    flags: int = 0
    size: int = FILE_HEADER.size
    segment_size: int = SEGMENT.size
    segment_count: int = 0
    section_size: int = SECTION.size
    section_count: int = 0
    names_section: int = 0


class Segment(NamedTuple):
    kind: int
    flags: int
    offset: int
    address: int
    physical_address: int
    file_size: int
    memory_size: int
    alignment: int


class Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    info: int
    alignment: int
    entry_size: int


class Symbol(NamedTuple):
    name: str
    kind: int
    section: int
    value: int
    size: int


def align(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment


class ElfFile:
    def __init__(self, data: bytes) -> None:
        header = FileHeader(*FILE_HEADER.unpack_from(data))
        if not data.startswith(MAGIC) or header.machine != EM_X86_64:
            raise LinkError("it is not an x86-64 ELF file")
        self.data = data
        self.entry = header.entry
        self.segments = [
            Segment(*SEGMENT.unpack_from(data, header.segments_offset + n * SEGMENT.size))
            for n in range(header.segment_count)
        ]
        self.sections = [
            Section(*SECTION.unpack_from(data, header.sections_offset + n * SECTION.size))
            for n in range(header.section_count)
        ]
        self._section_names = self.sections[header.names_section].offset
        [self._symbols] = [section for section in self.sections if section.kind == SHT_SYMTAB]
        self._symbol_names = self.sections[self._symbols.link].offset
        self.symbol_count = self._symbols.size // SYMBOL.size
        self._relocations: dict[int, list[Relocation]] = {}
        for section in self.sections:
            if section.kind == SHT_RELA:
                entries = RELOCATION.iter_unpack(data[section.offset : section.offset + section.size])
                self._relocations.setdefault(section.info, []).extend(each for each in entries if each[1] != R_NONE)
        for relocations in self._relocations.values():
            relocations.sort()

    def _string(self, start: int) -> str:
        return self.data[start : self.data.index(0, start)].decode(errors="replace")

    def section_name(self, section: Section) -> str:
        return self._string(self._section_names + section.name)

    def symbol(self, index: int) -> Symbol:
        name, info, _, section, value, size = SYMBOL.unpack_from(self.data, self._symbols.offset + index * SYMBOL.size)
        return Symbol(self._string(self._symbol_names + name), info & 15, section, value, size)

    def named(self, name: str) -> Symbol:
        for index in range(self.symbol_count):
            if (symbol := self.symbol(index)).name == name:
                return symbol
        raise LinkError(f"`{name}` is absent")

    def undefined_names(self) -> set[str]:
        return {symbol.name for symbol in map(self.symbol, range(1, self.symbol_count)) if not symbol.section}

    def contents(self, symbol: Symbol) -> bytes:
        """The bytes of a symbol in a relocatable file."""
        section = self.sections[symbol.section]
        if section.kind == SHT_NOBITS:
            return bytes(symbol.size)
        return self.data[section.offset + symbol.value : section.offset + symbol.value + symbol.size]

    def alignment(self, symbol: Symbol) -> int:
        """ELF does not record it, but it cannot be more than that of the symbol's offset or of its section."""
        both = symbol.value | max(self.sections[symbol.section].alignment, 1)
        return both & -both

    def relocations(self, symbol: Symbol) -> list[Relocation]:
        """Those within a symbol, in order. Their positions count from the start of its section."""
        found = self._relocations.get(symbol.section, [])
        return found[bisect_left(found, (symbol.value,)) : bisect_left(found, (symbol.value + symbol.size,))]
