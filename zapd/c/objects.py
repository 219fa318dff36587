"""The object of each C source: from the shared cache, by the contents of all that the source reads, or else compiled.

Learning what a source reads takes a run of the preprocessor. Its result is kept as a *trace*, which holds for as long
as each of those files is the same, and no file has appeared at a path where a header was sought.
"""

import os
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from hashlib import sha256
from typing import Final, TypeVar

import msgspec

from cache.record import Record, decode_or_none
from cache.tiers import TieredCache
from codegen.driver.c_compiler import CompileErrors, CSource, Includes, compile_c, includes_of
from zapd.c.observed_files import ObservedFiles

Outcome = TypeVar("Outcome")
ATTEMPTS: Final = 4
# The preprocessor lists neither a header that it only asked about, nor a file that the assembler reads.
_UNLISTED: Final = re.compile(rb'(?:__has_(?:include|embed)\w*\s*\(\s*[<"]|\.(incbin|include)\s*\\")([^>"\\\n\0]+)')


class Trace(Record, frozen=True):
    digests: dict[str, bytes]  # By the path that the compiler gave.
    sought: dict[str, bool]  # Whether each absolute path existed.


class CObjects:
    def __init__(self, files: ObservedFiles, compiler: bytes, before_compiling: Callable[[], None]) -> None:
        """`compiler` is a digest of this compiler and Zig's version."""
        self._files = files
        self._compiler = compiler
        self._before_compiling = before_compiling
        self.compiled = 0  # How many sources it has compiled.

    def objects(self, sources: Sequence[CSource], cache: TieredCache) -> dict[CSource, bytes | CompileErrors]:
        found: dict[CSource, bytes | CompileErrors] = {}
        traces = {source: trace for source in sources if (trace := self._kept_trace(source, cache))}
        for remaining in reversed(range(ATTEMPTS)):
            unknown = [source for source in sources if source not in traces]
            for source, includes in zip(unknown, _in_parallel(includes_of, unknown)):
                if trace := self._trace(source, includes, must_answer=not remaining):
                    traces[source] = trace
            keys = {source: self._key(source, trace) for source, trace in traces.items() if source not in found}
            hits = cache.get(list(keys.values()))
            absent = [source for source, key in keys.items() if key not in hits]
            found |= {source: hits[key].data for source, key in keys.items() if key in hits}
            if absent:
                self._before_compiling()
            found |= zip(absent, _in_parallel(compile_c, absent))
            self.compiled += len(absent)
            if unknown or absent:
                self._files.refresh()
            for source, key in keys.items():
                if not self._holds(source, traces[source]):  # A file changed meanwhile, so either text may be in it.
                    del traces[source]
                    if remaining:
                        del found[source]
                elif isinstance(made := found[source], bytes):
                    if source in absent:
                        cache.put({key: made})
                    if source in unknown:
                        cache.folder.write({self._trace_key(source): msgspec.msgpack.encode(traces[source])})
            if len(found) == len(sources):
                break
        return {source: found[source] for source in sources}

    def _key(self, source: CSource, trace: Trace) -> bytes:
        machine = None if source.target and "native" not in source.target else (sys.platform, os.uname().machine)
        facts = ("C object", self._compiler, machine, source.flags(), source.path, trace.digests)
        return sha256(ascii(facts).encode()).digest()

    def _trace_key(self, source: CSource) -> bytes:
        return sha256(ascii(("C trace", self._compiler, source)).encode()).digest()

    def _kept_trace(self, source: CSource, cache: TieredCache) -> Trace | None:
        trace = decode_or_none(cache.folder.read(self._trace_key(source)), Trace)
        return trace if trace and self._holds(source, trace) else None

    def _holds(self, source: CSource, trace: Trace) -> bool:
        files = self._files
        is_same = all(files.digest(os.path.join(source.root, path)) == known for path, known in trace.digests.items())
        return is_same and all(files.exists(path) == known for path, known in trace.sought.items())

    def _trace(self, source: CSource, includes: Includes, must_answer: bool) -> Trace | None:
        """None if a file may have changed between the preprocessor's look at it and ours."""
        asked, embedded = _unlisted_names(source, includes)
        read = [*includes.files, *(os.path.join(f, name) for f in ("", *source.include) for name in embedded)]
        paths = [os.path.join(source.root, path) for path in read]
        sought = _sought_paths(source, includes, asked)
        is_doubtful = any(map(self._files.is_new_and_recent, (*paths, *sought)))
        digests = dict(zip(read, map(self._files.digest, paths)))
        trace = Trace(digests, {path: self._files.exists(path) for path in sought})
        return trace if must_answer or not is_doubtful else None


def _unlisted_names(source: CSource, includes: Includes) -> tuple[list[str], list[str]]:
    """Those in `__has_include`, and those in `.incbin`."""
    asked, embedded = list[str](), list[str]()
    for path in (source.root / file for file in includes.files):
        with suppress(OSError):
            for directive, name in _UNLISTED.findall(path.read_bytes()) if path.is_file() else ():
                (embedded if directive else asked).append(os.fsdecode(name))
    return asked, embedded


def _sought_paths(source: CSource, includes: Includes, asked: list[str]) -> list[str]:
    """Every path at which a new file could take the place of a header. The list errs on the long side."""
    search = [os.path.normpath(source.root / folder) for folder in includes.search_folders]
    files = [os.path.join(source.root, file) for file in includes.files]
    names = {file[len(folder) + 1 :] for file in files for folder in search if file.startswith(f"{folder}/")}
    names.update(asked, includes.named)
    beside = {os.path.dirname(path) for path, file in zip(files, includes.files) if not os.path.isabs(file)}
    return sorted(os.path.join(folder, name) for folder in beside.union(search) for name in names)


def _in_parallel(work: Callable[[CSource], Outcome], sources: list[CSource]) -> list[Outcome]:
    if len(sources) < 2:
        return list(map(work, sources))
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, sources))
