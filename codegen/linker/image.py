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
from codegen.linker.elf import LinkError, align
from codegen.linker.executable import CODE_ADDRESS, DATA_ADDRESS, HOST_TEXT_SECTION, TLS_SIZE, Part, lay_out
from codegen.linker.host import TLS_ALIGNMENT, Host
from codegen.linker.object_code import (
    INT32,
    OWN_CODE,
    PRIVATE,
    ROOT_PREFIX,
    ObjectCode,
    References,
    Variable,
)

ENTRY: Final = "zap_entry"  # The host calls this function.
SITES: Final = "zap_sites"  # The host's slice for the table of panic sites.
ADDRESS_LIMIT: Final = 1 << 31  # Zig writes most addresses in 32 bits.
JUMP: Final = struct.Struct("<Bi")
JUMP_OPCODE: Final = 0xE9
INT64: Final = struct.Struct("<q")
SLICE: Final = struct.Struct("<QQ")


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
            address = host.addresses[name]
            self._symbols += elf.SYMBOL.pack(len(self._symbol_names), elf.STT_FUNC, 0, HOST_TEXT_SECTION, address, size)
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
        """A symbol is three words. The first starts with the offset of its name, and the second is its address."""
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

    def executable(self, site_tables: Sequence[bytes]) -> list[Part]:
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
        return lay_out(host, memory, self._data, [self._code, *site_tables], self._symbols, self._symbol_names)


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
