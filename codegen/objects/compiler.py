"""Compiling Zig sources to objects: large ones side by side in new processes, and small ones in a resident Zig."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Final

from codegen.driver.builder import Builder
from codegen.driver.zig import LINK_ONLY
from codegen.linker.host import Host, read_host
from codegen.linker.object_code import ObjectCode, extract
from codegen.objects.sources import Source, host_source, warm_up_source, with_fresh_names
from codegen.options import DEVELOPMENT
from codegen.program import runtime_files

MAX_RESIDENT_TEXT: Final = 200_000  # More would stay in the resident Zig's object, and slow the reading of each update.
MAX_PROCESSES: Final = 16


def _files(text: str) -> dict[str, str]:
    return {"main.zig": text, **runtime_files()}


class ObjectCompiler:
    """Each Zig works in a folder whose name starts with that of `folder`."""

    def __init__(self, folder: Path, flags: list[str], switches: str) -> None:
        self._folder = folder
        self._flags = flags
        self._switches = switches
        self._resident = Builder(folder, flags, resident=True, command="build-obj")

    def warm_up(self) -> None:
        if not self._resident.is_running:
            self._resident.begin(_files(warm_up_source(self._switches)))

    def begin(self, source: Source) -> None:
        """Starts on a patch that is likely to be asked for."""
        if len(source.text) <= MAX_RESIDENT_TEXT:
            self._resident.begin(_files(with_fresh_names(source)[0]))

    def compile_patch(self, source: Source) -> ObjectCode:
        if len(source.text) > MAX_RESIDENT_TEXT:
            return self._compile_once(source, 0)
        text, suffix = with_fresh_names(source)
        return extract(self._resident.read(_files(text)), source.digests, source.stubs, suffix)

    def compile_groups(
        self, sources: Sequence[Callable[[], Source]], meanwhile: Callable[[], object]
    ) -> Iterator[ObjectCode]:
        """The sources are made and `meanwhile` is run on this thread, since both use the database."""
        from concurrent.futures import ThreadPoolExecutor

        pool = ThreadPoolExecutor(min(len(os.sched_getaffinity(0)), MAX_PROCESSES))
        try:
            futures = [pool.submit(self._compile_once, source(), number) for number, source in enumerate(sources)]
            meanwhile()
            while futures:
                yield futures.pop(0).result()
        finally:
            pool.shutdown(cancel_futures=True)

    def compile_host(self) -> Host:
        return read_host(self._read_once(host_source(self._switches), "host", DEVELOPMENT.zig_flags(), "build-exe"))

    def compile_host_object(self) -> bytes:
        return self._read_once(host_source(self._switches), "host", self._flags, "build-obj")

    def link_with_lld(self, words: list[str], inputs: Mapping[str, bytes]) -> bytes:
        folder = self._folder.with_name(f"{self._folder.name}-host")
        with closing(Builder(folder, [LINK_ONLY, "-fno-ubsan-rt", *words], resident=False, inputs=inputs)) as builder:
            data = builder.read({})
            builder.remove_folder()
        return data

    def _compile_once(self, source: Source, number: int) -> ObjectCode:
        return extract(
            self._read_once(source.text, str(number), self._flags, "build-obj"), source.digests, source.stubs
        )

    def _read_once(self, text: str, name: str, flags: list[str], command: str) -> bytes:
        folder = self._folder.with_name(f"{self._folder.name}-{name}")
        with closing(Builder(folder, flags, resident=False, command=command)) as builder:
            data = builder.read(_files(text))
            builder.remove_folder()  # After a failure it stays, to be looked at.
        return data

    def close(self) -> None:
        self._resident.close()
