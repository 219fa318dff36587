"""Whole binaries in the shared cache, for the builds that go through LLVM and so take long."""

from hashlib import sha256
from typing import Final

from codegen.driver.builder import Builder
from codegen.objects.machine import this_machine
from codegen.options import Options
from zapd.workspace import Workspace

SMALLEST_TEXT: Final = 20_000  # A program with less Zig than this is left out, so scripts do not fill the cache.


def _key(compiler: bytes, files: dict[str, str], options: Options) -> bytes | None:
    """A named target fixes the processor's features. This machine's are known only on x86-64 Linux."""
    machine, is_native = this_machine(), not options.target or "native" in options.target
    if (is_native and not machine) or sum(len(text) for name, text in files.items() if "/" not in name) < SMALLEST_TEXT:
        return None
    sizes = [(name, len(text)) for name, text in files.items()]
    digest = sha256(repr(("binary", compiler, options.zig_flags(), is_native and machine, sizes)).encode())
    for text in files.values():
        digest.update(text.encode())
    return digest.digest()


def cached_binary(workspace: Workspace, files: dict[str, str], options: Options, builder: Builder) -> bytes:
    key = _key(workspace.version.digest, files, options)
    if key and (hit := workspace.shared.get([key]).get(key)):
        return hit.data
    binary = builder.read(files)
    if key:
        workspace.shared.put({key: binary})
    return binary
