"""Running queries on several cores, in forked copies of a database.

Workers only fill in memos ahead of need. Each result is checked against the database before it is used, and
whatever a worker fails to deliver is computed in the usual way when it is asked for.
"""

import os
import struct
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from typing import Final, NoReturn, TypeVar

import msgspec

from cache.database import Database
from cache.forks import close_all_but, fork, kill_child
from cache.query import encode

Task = TypeVar("Task")
MAX_WORKERS: Final = 7  # With more, importing their results is the bottleneck.
BATCHES: Final = 128  # The work queue is a pipe with one byte for each batch, so each read is atomic.
SIZE: Final = struct.Struct("Q")
_decode_records = msgspec.msgpack.Decoder(list[bytes]).decode


def spare_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores - 1, MAX_WORKERS)


def run_in_parallel(db: Database, work: Callable[[Task], object], tasks: Sequence[Task], workers: int) -> None:
    """Runs `work` on each task, in this process and in workers. Only the memos that it leaves in `db` are kept."""
    if not db.prepare_fork():
        return
    queue, queue_writer = os.pipe()
    os.write(queue_writer, bytes(range(BATCHES)))
    os.close(queue_writer)

    def batches() -> Iterator[None]:
        while batch := os.read(queue, 1):
            for task in tasks[len(tasks) * batch[0] // BATCHES : len(tasks) * (batch[0] + 1) // BATCHES]:
                work(task)
            yield

    with ExitStack() as cleanup:
        cleanup.callback(os.close, queue)
        started: list[_Worker] = []
        with suppress(OSError):  # If a fork fails, go on with fewer workers.
            while len(started) < workers:
                started.append(cleanup.enter_context(closing(_Worker(db, queue, batches()))))
        for _ in batches():
            for worker in started:
                worker.collect(wait=False)
        for worker in started:
            worker.collect(wait=True)


def run_beside(side: Callable[[], object], main: Callable[[], object]) -> bool:
    """Runs `side` in a forked copy, which may not use the store, and `main` here. Returns whether `side` finished."""
    try:
        pid = fork()
    except OSError:
        main()
        return False
    if not pid:
        try:
            side()
            os._exit(0)
        finally:
            os._exit(1)
    try:
        main()
    finally:
        status = os.waitpid(pid, 0)[1]
    return not status


class _Worker:
    """A worker appends each batch's records to a file, so it never blocks, and sends their size through a pipe."""

    def __init__(self, db: Database, queue: int, batches: Iterator[None]) -> None:
        self._db, self._collected = db, 0
        with ExitStack() as own, ExitStack() as child_only:
            self._results = own.enter_context(tempfile.TemporaryFile())
            self._sizes, size_writer = os.pipe()
            own.callback(os.close, self._sizes)
            child_only.callback(os.close, size_writer)
            self._pid = fork()
            if not self._pid:
                self._serve(queue, size_writer, batches)
            self._own = own.pop_all()

    def _serve(self, queue: int, size_writer: int, batches: Iterator[None]) -> NoReturn:
        try:
            close_all_but((queue, size_writer, self._results.fileno()))
            self._db.start_exporting()
            for _ in batches:
                size = self._results.write(encode(self._db.export_records()))
                self._results.flush()
                os.write(size_writer, SIZE.pack(size))  # Fails, and so ends the worker, if the parent has gone.
        finally:
            os._exit(0)

    def collect(self, wait: bool) -> None:
        os.set_blocking(self._sizes, wait)
        with suppress(BlockingIOError):
            while header := os.read(self._sizes, SIZE.size):
                [size] = SIZE.unpack(header)
                for record in _decode_records(os.pread(self._results.fileno(), size, self._collected)):
                    self._db.import_record(record)
                self._collected += size

    def close(self) -> None:
        self._own.close()
        kill_child(self._pid)
