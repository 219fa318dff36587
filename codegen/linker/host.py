"""The host: an executable that Zig has linked, with the start-up code and compiler-rt, but no program.

For a program that calls C, it also has the C objects, and is linked dynamically with libc and the libraries.
"""

import struct
from typing import Final

from cache.record import Record
from codegen.linker import elf
from codegen.linker.elf import ElfFile, LinkError, Segment, Symbol, align

PAGE: Final = 4096
TLS_ALIGNMENT: Final = 64
MAX_SIZE: Final = 16 << 20
THUNK_PREFIX: Final = "thunk."
# What the dynamic loader, and an unwinder in a library, look for.
_DYNAMIC_SEGMENTS: Final = (elf.PT_INTERP, elf.PT_DYNAMIC, elf.PT_GNU_EH_FRAME)


class Host(Record, frozen=True):
    entry: int
    start: int  # The address of the ELF header, which has the first page to itself.
    memory: bytes  # From `start` to the end of the last segment.
    segments: list[Segment]
    thread_locals: bytes  # They end at the thread pointer.
    stack: Segment
    addresses: dict[str, int]  # For a thread-local variable, its offset from the thread pointer.
    functions: dict[str, int]  # The size of each.
    has_c: bool = False


def read_host(data: bytes) -> Host:
    try:
        return _read(ElfFile(data))
    except (struct.error, ValueError, IndexError) as error:
        raise LinkError(f"the host is malformed: {error}") from None


def _read(file: ElfFile) -> Host:
    loaded = [segment for segment in file.segments if segment.kind == elf.PT_LOAD]
    [tls] = [segment for segment in file.segments if segment.kind == elf.PT_TLS]
    [stack] = [segment for segment in file.segments if segment.kind == elf.PT_GNU_STACK]
    symbols = [symbol for symbol in map(file.symbol, range(file.symbol_count)) if symbol.section]
    if has_c := any(symbol.name.startswith(THUNK_PREFIX) for symbol in symbols):
        start = loaded[0].address - PAGE  # LLD puts data beside its header, so ours gets a page before that.
    else:
        header, *loaded = loaded
        start = header.address
        if header.offset or header.memory_size > PAGE or min(segment.address for segment in loaded) < start + PAGE:
            raise LinkError("the host's header shares a page")
    end = max(segment.address + segment.memory_size for segment in loaded)
    if end - start > MAX_SIZE or tls.alignment > TLS_ALIGNMENT:
        raise LinkError("the host is too large")

    def contents(segment: Segment, size: int) -> bytes:
        return file.data[segment.offset : segment.offset + segment.file_size].ljust(size, b"\0")

    memory = bytearray(align(end - start, PAGE))
    segments = []
    for segment in loaded:
        offset, size = segment.address - start, segment.memory_size
        memory[offset : offset + size] = contents(segment, size)
        segments.append(segment._replace(offset=offset, file_size=size))
    segments += [each._replace(offset=each.address - start) for each in file.segments if each.kind in _DYNAMIC_SEGMENTS]
    thread_locals = contents(tls, align(tls.memory_size, tls.alignment))
    if has_c:
        symbols = _as_objects_name_them(symbols)
    addresses = {symbol.name: symbol.value - len(thread_locals) * (symbol.kind == elf.STT_TLS) for symbol in symbols}
    functions = {symbol.name: symbol.size for symbol in symbols if symbol.kind == elf.STT_FUNC}
    return Host(file.entry, start, bytes(memory), segments, thread_locals, stack, addresses, functions, has_c)


def _as_objects_name_them(symbols: list[Symbol]) -> list[Symbol]:
    """A C function's name means its thunk. Its own symbol may be a `static` namesake, and stays only for profilers."""

    def renamed(name: str) -> str:
        is_zigs = "." in name  # Zig's start with their file's name.
        return name.removeprefix(THUNK_PREFIX) if is_zigs else f"c.{name}"

    return [symbol._replace(name=renamed(symbol.name)) for symbol in symbols]
