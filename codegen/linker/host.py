"""The host: an executable that Zig has linked, with the start-up code and compiler-rt, but no program."""

import struct
from typing import Final

from cache.record import Record
from codegen.linker import elf
from codegen.linker.elf import ElfFile, LinkError, Segment, align

PAGE: Final = 4096


class Host(Record, frozen=True):
    entry: int
    start: int  # The address of the ELF header, which has the first page to itself.
    memory: bytes  # From `start` to the end of the last segment.
    segments: list[Segment]
    thread_locals: bytes  # They end at the thread pointer.
    stack: Segment
    addresses: dict[str, int]  # For a thread-local variable, its offset from the thread pointer.
    functions: dict[str, int]  # The size of each.


def read_host(data: bytes) -> Host:
    try:
        return _read(ElfFile(data))
    except (struct.error, ValueError, IndexError) as error:
        raise LinkError(f"the host is malformed: {error}") from None


def _read(file: ElfFile) -> Host:
    header, *loaded = [segment for segment in file.segments if segment.kind == elf.PT_LOAD]
    [tls] = [segment for segment in file.segments if segment.kind == elf.PT_TLS]
    [stack] = [segment for segment in file.segments if segment.kind == elf.PT_GNU_STACK]
    start = header.address
    if header.offset or header.memory_size > PAGE or min(segment.address for segment in loaded) < start + PAGE:
        raise LinkError("the host's header shares a page")

    def contents(segment: Segment, size: int) -> bytes:
        return file.data[segment.offset : segment.offset + segment.file_size].ljust(size, b"\0")

    memory = bytearray(align(max(segment.address + segment.memory_size for segment in loaded) - start, PAGE))
    segments = []
    for segment in loaded:
        offset, size = segment.address - start, segment.memory_size
        memory[offset : offset + size] = contents(segment, size)
        segments.append(segment._replace(offset=offset, file_size=size))
    thread_locals = contents(tls, align(tls.memory_size, tls.alignment))
    symbols = [symbol for symbol in map(file.symbol, range(file.symbol_count)) if symbol.section]
    addresses = {symbol.name: symbol.value - len(thread_locals) * (symbol.kind == elf.STT_TLS) for symbol in symbols}
    functions = {symbol.name: symbol.size for symbol in symbols if symbol.kind == elf.STT_FUNC}
    return Host(file.entry, start, bytes(memory), segments, thread_locals, stack, addresses, functions)
