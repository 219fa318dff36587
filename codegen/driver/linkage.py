"""What a program that calls C is linked with, and what the linker says when that is not enough."""

import re
from collections.abc import Mapping
from typing import Final, NamedTuple

# Zig has several linkers, which word these differently. A symbol's lines go on to name the objects that are involved.
_SYMBOL: Final = re.compile(
    r"(undefined|duplicate) symbol(?: definition)?: (?:__declspec\(dllimport\) )?([\w$.?!]+)(.*(?:\n(?!.*error:).*)*)"
)
_LIBRARY: Final = re.compile(r"unable to find (?:dynamic |static )?(?:system )?library (?:['\"]|-l)([\w.+-]+)")
_OTHER: Final = re.compile(r"error: (?:ld\.lld|lld-link|wasm-ld): (.*)")


class Linkage(NamedTuple):
    """`digest` covers the objects, and the contents of the libraries and of libc."""

    objects: Mapping[str, bytes]  # By file name.
    library_flags: tuple[str, ...]
    symbols: frozenset[str]  # The C functions that the program can reach.
    digest: bytes

    def zig_flags(self) -> list[str]:
        return [*self.objects, "-lc", *self.library_flags]


class SymbolError(NamedTuple):
    name: str
    context: str


class LinkFailure(Exception):
    """Unlike a `ZigError`, it is the program's mistake."""

    def __init__(self, complaint: str) -> None:
        symbols = [(kind, SymbolError(name, context)) for kind, name, context in _SYMBOL.findall(complaint)]
        self.undefined = [symbol for kind, symbol in symbols if kind == "undefined"]
        self.duplicated = [symbol for kind, symbol in symbols if kind == "duplicate"]
        self.libraries: list[str] = _LIBRARY.findall(complaint)
        self.others: list[str] = [] if symbols or self.libraries else _OTHER.findall(complaint)

    @property
    def is_recognised(self) -> bool:
        return bool(self.undefined or self.duplicated or self.libraries or self.others)
