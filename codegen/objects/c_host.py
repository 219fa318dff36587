"""The host of a program that calls C. LLD links it with libc, the C objects and the libraries.

It has a *thunk*, a jump, for each outside function that the program's objects name. So our linker never has to know
whether one is in a C object, a static library, a shared library or compiler-rt.
"""

from collections.abc import Callable, Iterable, Set
from hashlib import sha256
from typing import Final

import msgspec

from cache.record import decode_or_none
from cache.shared_folder import SharedFolder
from codegen.driver.linkage import Linkage, LinkFailure
from codegen.linker.elf import ElfFile
from codegen.linker.host import THUNK_PREFIX, Host, read_host
from codegen.objects.compiler import ObjectCompiler

_START: Final = "start.o"
_THUNKS: Final = "thunks.s"


def _thunks(present: Iterable[str], absent: Iterable[str]) -> str:
    bodies = {name: f'jmp *"{name}"@GOTPCREL(%rip)' for name in present} | dict.fromkeys(absent, "ud2")
    thunks = ((f'"{THUNK_PREFIX}{name}"', body) for name, body in sorted(bodies.items()))
    lines = [
        f".globl {name}\n.type {name}, @function\n{name}: {body}\n.size {name}, . - {name}" for name, body in thunks
    ]
    return "\n".join([".text", *lines, '.section .note.GNU-stack, "", @progbits\n'])


class CHost:
    def __init__(self, compiler: ObjectCompiler, key_of: Callable[[bytes], bytes]) -> None:
        """`key_of` makes a key for the user's folder, which holds only for this machine and this toolchain."""
        self._compiler = compiler
        self._key_of = key_of
        self._linkage: Linkage | None = None  # Of the last host.
        self._thunks: Set[str] = frozenset()

    def serves(self, linkage: Linkage, wanted: Set[str]) -> bool:
        """Whether the last host will do."""
        last = self._linkage
        return bool(
            last and last.digest == linkage.digest and linkage.symbols <= last.symbols and wanted <= self._thunks
        )

    def host(self, linkage: Linkage, wanted: Set[str], folder: SharedFolder) -> Host:
        """`wanted` has what the objects name. Raises `LinkFailure`."""
        start = self._start_object(folder)
        # Most programs ask no more of libc than the start-up code does, and so share a host.
        thunks = linkage.symbols.union(wanted, ElfFile(start).undefined_names())
        key = self._key_of(sha256(repr((linkage.digest, sorted(linkage.symbols), sorted(thunks))).encode()).digest())
        if not (host := decode_or_none(folder.read(key), Host)):
            host = read_host(self._link(start, linkage, thunks))
            folder.write({key: msgspec.msgpack.encode(host)})
        self._linkage, self._thunks = linkage, thunks
        return host

    def _start_object(self, folder: SharedFolder) -> bytes:
        key = self._key_of(_START.encode())
        if not (data := folder.read(key)):
            data = self._compiler.compile_host_object()
            folder.write({key: data})
        return data

    def _link(self, start: bytes, linkage: Linkage, thunks: Set[str]) -> bytes:
        def attempt(absent: Set[str]) -> bytes:
            inputs = {_START: start, _THUNKS: _thunks(thunks - absent, absent).encode()}
            return self._compiler.link_with_lld([*inputs, *linkage.zig_flags()], {**inputs, **linkage.objects})

        try:
            return attempt(frozenset())
        except LinkFailure as failure:
            # An object may hold a function that is no longer used, and that calls one that C no longer has.
            if absent := {symbol.name for symbol in failure.undefined} & thunks - linkage.symbols:
                return attempt(absent)
            raise
