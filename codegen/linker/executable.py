"""Laying out the linked code and data as an ELF executable.

the host, with our headers in its first page | data | code, site tables | section headers, symbols, names
"""

from collections.abc import Sequence
from typing import Final

from codegen.linker import elf
from codegen.linker.elf import FileHeader, Section, Segment, align
from codegen.linker.host import PAGE, TLS_ALIGNMENT, Host
from codegen.linker.object_code import TEXT_SECTION

DATA_ADDRESS: Final = 0x0200_0000
CODE_ADDRESS: Final = 0x0800_0000
TLS_SIZE: Final = 2048  # The data starts with the thread-local variables: those that objects add, then the host's.
HOST_TEXT_SECTION: Final = TEXT_SECTION + 1
_SYMBOL_NAMES_SECTION, _SECTION_NAMES_SECTION, _SECTION_COUNT = 4, 5, 6
_SECTION_NAMES: Final = b"\0.text\0.symtab\0.strtab\0.shstrtab\0"
Part = bytes | bytearray


def lay_out(
    host: Host, host_memory: bytearray, data: Part, code: Sequence[Part], symbols: Part, symbol_names: Part
) -> list[Part]:
    """Returns the parts of the file, without copying them. The headers are written into `host_memory`."""
    size = len(data)
    data_segment = Segment(elf.PT_LOAD, elf.PF_R | elf.PF_W, len(host_memory), DATA_ADDRESS, 0, size, size, PAGE)
    offset, size = align(len(host_memory) + size, PAGE), sum(map(len, code))
    code_segment = Segment(elf.PT_LOAD, elf.PF_R | elf.PF_X, offset, CODE_ADDRESS, 0, size, size, PAGE)
    sections_offset = align(offset + size, PAGE)
    headers = _file_and_program_headers(host, data_segment, code_segment, sections_offset)
    host_memory[: len(headers)] = headers
    sections = _section_headers(host, code_segment, sections_offset, len(symbols), len(symbol_names))
    loaded = [host_memory, data, bytes(-len(data) % PAGE), *code, bytes(-size % PAGE)]
    return [*loaded, sections, symbols, symbol_names, _SECTION_NAMES]


def _file_and_program_headers(host: Host, data: Segment, code: Segment, sections_offset: int) -> bytes:
    segments = [
        Segment(elf.PT_LOAD, elf.PF_R, 0, host.start, 0, PAGE, PAGE, PAGE),
        *host.segments,
        data,
        code,
        Segment(elf.PT_TLS, elf.PF_R, data.offset, data.address, 0, TLS_SIZE, TLS_SIZE, TLS_ALIGNMENT),
        host.stack,
    ]
    start, size = elf.FILE_HEADER.size, elf.SEGMENT.size * (len(segments) + 1)
    segments.insert(0, Segment(elf.PT_PHDR, elf.PF_R, start, host.start + start, 0, size, size, 8))
    header = FileHeader(
        entry=host.entry,
        segments_offset=start,
        sections_offset=sections_offset,
        segment_count=len(segments),
        section_count=_SECTION_COUNT,
        names_section=_SECTION_NAMES_SECTION,
    )
    return elf.FILE_HEADER.pack(*header) + b"".join(elf.SEGMENT.pack(*segment) for segment in segments)


def _section_headers(host: Host, code: Segment, offset: int, symbols_size: int, names_size: int) -> bytes:
    """They are for profilers and debuggers. Running the program needs none of them."""
    [host_code] = [segment for segment in host.segments if segment.flags & elf.PF_X]
    name, flags = _SECTION_NAMES.index, elf.SHF_ALLOC | elf.SHF_EXECINSTR
    symbols, count = offset + _SECTION_COUNT * elf.SECTION.size, symbols_size // elf.SYMBOL.size
    names = symbols + symbols_size
    symbol_table = _SYMBOL_NAMES_SECTION, count, 8, elf.SYMBOL.size
    sections = [
        Section(*[0] * 10),
        *(
            Section(name(b".text"), elf.SHT_PROGBITS, flags, text.address, text.offset, text.file_size, 0, 0, 16, 0)
            for text in (code, host_code)
        ),
        Section(name(b".symtab"), elf.SHT_SYMTAB, 0, 0, symbols, symbols_size, *symbol_table),
        Section(name(b".strtab"), elf.SHT_STRTAB, 0, 0, names, names_size, 0, 0, 1, 0),
        Section(name(b".shstrtab"), elf.SHT_STRTAB, 0, 0, names + names_size, len(_SECTION_NAMES), 0, 0, 1, 0),
    ]
    return b"".join(elf.SECTION.pack(*section) for section in sections)
