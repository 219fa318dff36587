"""A program's executable in memory. Objects are only ever appended to it, so an edit costs what it adds.

Several objects may each hold a version of one function. One is *selected*, and the others start with a jump to it, so
it does not matter which of them a caller was linked to.
"""

import struct
import zlib
from array import array
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Final, NamedTuple

from codegen.linker import elf
from codegen.linker.elf import LinkError, Section, Segment, align
from codegen.linker.host import PAGE, TLS_ALIGNMENT, Host
from codegen.linker.object_code import (
    INT32,
    OWN_CODE,
    PRIVATE,
    ROOT_PREFIX,
    TEXT_SECTION,
    ObjectCode,
    References,
    Variable,
)

ENTRY: Final = "zap_entry"  # The host calls this function.
SITES: Final = "zap_sites"  # The host's slice for the table of panic sites.
DATA_ADDRESS: Final = 0x0200_0000
CODE_ADDRESS: Final = 0x0800_0000
ADDRESS_LIMIT: Final = 1 << 31  # Zig writes most addresses in 32 bits.
TLS_SIZE: Final = 2048  # The data starts with the thread-local variables: those that objects add, then the host's.
JUMP: Final = struct.Struct("<Bi")
JUMP_OPCODE: Final = 0xE9
INT64: Final = struct.Struct("<q")
SLICE: Final = struct.Struct("<QQ")
SECTION_NAMES: Final = b"\0.text\0.symtab\0.strtab\0.shstrtab\0"


class Version(NamedTuple):
    digest: bytes
    offset: int
    first_bytes: bytes  # What a jump overwrites.
    owner: bytes  # The key of its object.


class Image:
    def __init__(self, host: Host) -> None:
        if host.start + len(host.memory) > DATA_ADDRESS or len(host.thread_locals) > TLS_SIZE:
            raise LinkError("the host is too large")
        self._host = host
        self._code = bytearray()
        self._data = bytearray(host.thread_locals.rjust(TLS_SIZE, b"\0"))
        self._tls_used = 0
        self._addresses = dict(host.addresses)
        self._versions: dict[str, list[Version]] = {}
        self._selected: dict[str, Version] = {}
        # References to functions that have not been selected yet. A function that is no longer used may keep some.
        self._unresolved: References = {}
        self._new_targets: set[str] = set()
        self._symbols, self._symbol_names = bytearray(elf.SYMBOL.size), bytearray(1)
        for name, size in host.functions.items():
            self._symbols += elf.SYMBOL.pack(len(self._symbol_names), elf.STT_FUNC, 0, 2, host.addresses[name], size)
            self._symbol_names += name.encode() + b"\0"
        self.sizes: dict[bytes, int] = {}  # Of each object, oldest first.
        self.selections: Counter[bytes] = Counter()  # How many of each object's functions are selected.
        # With C, objects may name what the host lacks. They are kept, to be linked again with a host that has it.
        self.builtins: set[str] = set()
        self._objects: dict[bytes, ObjectCode] = {}

    def with_host(self, host: Host) -> "Image":
        """An image of the same objects, in which nothing is selected yet. Both hosts have C."""
        image = Image(host)
        for key, added in self._objects.items():
            image.add(key, added)
        return image

    def add(self, key: bytes, added: ObjectCode) -> None:
        """None of its functions may run until it has been selected."""
        if key in self.sizes:
            return
        if self._host.has_c:
            self._objects[key] = added
            self.builtins.update(added.builtins)
        elif absent := [name for name in added.builtins if name not in self._host.functions]:
            raise LinkError(f"the host has no `{absent[0]}`")
        code = self._code
        start = align(len(code), added.alignment)
        code += bytes(start - len(code))
        code += added.code
        self.sizes[key] = len(added.code)
        own = {OWN_CODE: CODE_ADDRESS + start}
        allocated = [
            (variable, self._allocate(variable, own if variable.name.startswith(PRIVATE) else self._addresses))
            for variable in added.variables
            if variable.name not in self._addresses
        ]
        if len(self._data) > CODE_ADDRESS - DATA_ADDRESS or CODE_ADDRESS + len(code) > ADDRESS_LIMIT:
            raise LinkError("the program is too large")
        for variable, offset in allocated:
            for target, references in variable.references.items():
                if (address := own.get(target) or self._addresses.get(target)) is None:
                    raise LinkError(f"the variable `{variable.name}` refers to `{target}`")
                _relocate(self._data, DATA_ADDRESS, offset, references, address)
        for target, references in added.references.items():
            if (address := own.get(target) or self._addresses.get(target)) is not None:
                _relocate(code, CODE_ADDRESS, start, references, address)
            else:
                self._unresolved.setdefault(target, []).extend((start + at, kind, n) for at, kind, n in references)
                self._new_targets.add(target)
        for name, (digest, offset) in added.functions.items():
            version = Version(digest, start + offset, added.code[offset : offset + JUMP.size], key)
            self._versions.setdefault(name, []).append(version)
            if selected := self._selected.get(name):
                _write_jump(code, version.offset, selected.offset)
        self._add_symbols(added, CODE_ADDRESS + start)

    def _allocate(self, variable: Variable, addresses: dict[str, int]) -> int:
        value = zlib.decompress(variable.compressed_value)
        if variable.is_thread_local:
            offset = align(self._tls_used, variable.alignment)
            self._tls_used = offset + len(value)
            if variable.alignment > TLS_ALIGNMENT or self._tls_used > TLS_SIZE - len(self._host.thread_locals):
                raise LinkError(f"there is no room for the thread-local `{variable.name}`")
            self._data[offset : self._tls_used] = value
            addresses[variable.name] = offset - TLS_SIZE
        else:
            offset = align(len(self._data), variable.alignment)
            self._data += bytes(offset - len(self._data)) + value
            addresses[variable.name] = DATA_ADDRESS + offset
        return offset

    def _add_symbols(self, added: ObjectCode, address: int) -> None:
        words, first_name = array("Q", added.symbols), len(self._symbol_names)
        words[0::3] = array("Q", [word + first_name for word in words[0::3]])
        words[1::3] = array("Q", [word + address for word in words[1::3]])
        self._symbols += words
        self._symbol_names += added.symbol_names

    def missing(self, digests: Mapping[str, bytes]) -> set[str]:
        """The functions of which no object has the version with that digest."""
        return {name for name, digest in self._unselected(digests) if not self._find(name, digest)}

    def select(self, digests: Mapping[str, bytes]) -> None:
        for name, digest in self._unselected(digests):
            if not (chosen := self._find(name, digest)):
                raise LinkError(f"no object has `{name}`")
            if before := self._selected.get(name):
                self.selections[before.owner] -= 1
            elif name in self._unresolved:
                self._new_targets.add(name)
            self._selected[name] = chosen
            self.selections[chosen.owner] += 1
            if len(versions := self._versions[name]) > 1:
                for version in versions:
                    _write_jump(self._code, version.offset, chosen.offset)
                self._code[chosen.offset : chosen.offset + JUMP.size] = chosen.first_bytes

    def _unselected(self, digests: Mapping[str, bytes]) -> list[tuple[str, bytes]]:
        selected = self._selected
        return [
            (name, digest) for name, digest in digests.items() if name not in selected or selected[name][0] != digest
        ]

    def _find(self, name: str, digest: bytes) -> Version | None:
        for version in reversed(self._versions.get(name, ())):
            if version.digest == digest:
                return version
        return None

    def executable(self, site_tables: Sequence[bytes]) -> list[bytes | bytearray]:
        """The parts of the file, which are valid until the image next changes."""
        for name in self._new_targets & self._selected.keys():
            address = CODE_ADDRESS + self._selected[name].offset
            _relocate(self._code, CODE_ADDRESS, 0, self._unresolved.pop(name), address)
        self._new_targets.clear()
        host, sites_size = self._host, sum(map(len, site_tables))
        memory = bytearray(host.memory)
        entry, sites = (host.addresses[ROOT_PREFIX + name] - host.start for name in (ENTRY, SITES))
        _write_jump(memory, entry, CODE_ADDRESS + self._selected[ENTRY].offset - host.start)
        SLICE.pack_into(memory, sites, CODE_ADDRESS + len(self._code), sites_size)
        size = len(self._data)
        data = Segment(elf.PT_LOAD, elf.PF_R | elf.PF_W, len(memory), DATA_ADDRESS, 0, size, size, PAGE)
        offset, size = align(data.offset + data.file_size, PAGE), len(self._code) + sites_size
        code = Segment(elf.PT_LOAD, elf.PF_R | elf.PF_X, offset, CODE_ADDRESS, 0, size, size, PAGE)
        tables = align(offset + size, PAGE)
        headers = self._headers(data, code, tables)
        memory[: len(headers)] = headers
        padding = bytes(-len(self._data) % PAGE), bytes(tables - offset - size)
        return [memory, self._data, padding[0], self._code, *site_tables, padding[1], *self._tables(code, tables)]

    def _headers(self, data: Segment, code: Segment, tables: int) -> bytes:
        host, start = self._host, elf.FILE_HEADER.size
        segments = [
            Segment(elf.PT_LOAD, elf.PF_R, 0, host.start, 0, PAGE, PAGE, PAGE),
            *host.segments,
            data,
            code,
            Segment(elf.PT_TLS, elf.PF_R, data.offset, data.address, 0, TLS_SIZE, TLS_SIZE, TLS_ALIGNMENT),
            host.stack,
        ]
        size = elf.SEGMENT.size * (len(segments) + 1)
        segments.insert(0, Segment(elf.PT_PHDR, elf.PF_R, start, host.start + start, 0, size, size, 8))
        counts = (elf.SEGMENT.size, len(segments), elf.SECTION.size, 6, 5)
        header = elf.FILE_HEADER.pack(
            elf.MAGIC + b"\1", elf.ET_EXEC, elf.EM_X86_64, 1, host.entry, start, tables, 0, start, *counts
        )
        return header + b"".join(elf.SEGMENT.pack(*segment) for segment in segments)

    def _tables(self, code: Segment, offset: int) -> list[bytes | bytearray]:
        """The section headers, and the symbols that they describe. Running the program needs none of it."""
        [host_code] = [segment for segment in self._host.segments if segment.flags & elf.PF_X]
        sections = [Section(*[0] * 10)]
        assert len(sections) == TEXT_SECTION
        for text in (code, host_code):
            flags = elf.SHF_ALLOC | elf.SHF_EXECINSTR
            sections.append(Section(1, elf.SHT_PROGBITS, flags, text.address, text.offset, text.file_size, 0, 0, 16, 0))
        offset += 6 * elf.SECTION.size
        size, count = len(self._symbols), len(self._symbols) // elf.SYMBOL.size
        name = SECTION_NAMES.index
        sections.append(Section(name(b".symtab"), elf.SHT_SYMTAB, 0, 0, offset, size, 4, count, 8, elf.SYMBOL.size))
        for title, strings in ((b".strtab", self._symbol_names), (b".shstrtab", SECTION_NAMES)):
            offset, size = offset + size, len(strings)
            sections.append(Section(name(title), elf.SHT_STRTAB, 0, 0, offset, size, 0, 0, 1, 0))
        headers = b"".join(elf.SECTION.pack(*section) for section in sections)
        return [headers, self._symbols, self._symbol_names, SECTION_NAMES]


def _write_jump(code: bytearray, source: int, target: int) -> None:
    JUMP.pack_into(code, source, JUMP_OPCODE, target - source - JUMP.size)


def _relocate(memory: bytearray, base: int, start: int, references: list[tuple[int, int, int]], target: int) -> None:
    """`memory` is loaded at `base`, and the references count from `start` within it."""
    for position, kind, addend in references:
        position += start
        if kind == elf.R_64:
            INT64.pack_into(memory, position, target + addend)
        elif kind == elf.R_PLT32 or kind == elf.R_PC32:
            INT32.pack_into(memory, position, target + addend - base - position)
        else:
            INT32.pack_into(memory, position, target + addend)
