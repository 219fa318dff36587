"""Running queries on several cores, in forked copies of a database.

Workers only fill in memos ahead of need. Each result is checked against the database before it is believed, and
whatever a worker fails to deliver is computed in the usual way when it is asked for.
"""

import gc
import os
import signal
import struct
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from operator import attrgetter
from typing import Final, NoReturn, TypeVar

import msgspec
from xxhash import xxh3_128_digest

from cache.cycles import ON_CYCLE
from cache.database import Database
from cache.memo import CLEAN, MARKED, UNDECODED, Memo, decode_record, fingerprints
from cache.query import encode, query_named

Task = TypeVar("Task")
MOST_WORKERS: Final = 7  # Past this, taking in their results is most of the work.
BATCHES: Final = 128  # A batch's ticket is one byte, so all fit in a pipe and each is read whole.
SIZE: Final = struct.Struct("Q")
_decode_records = msgspec.msgpack.Decoder(list[bytes]).decode
_state = attrgetter("state")


def spare_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores - 1, MOST_WORKERS)


def share(db: Database, work: Callable[[Task], object], tasks: Sequence[Task], workers: int) -> None:
    """Does `work` for the tasks, here and in worker processes, for the sake of the memos that it leaves in `db`."""
    if not db._memo_store or not db._memo_store.store.may_fork():
        return
    tickets, issuer = os.pipe()
    os.write(issuer, bytes(range(BATCHES)))
    os.close(issuer)

    def batches() -> Iterator[None]:
        while ticket := os.read(tickets, 1):
            for task in tasks[len(tasks) * ticket[0] // BATCHES : len(tasks) * (ticket[0] + 1) // BATCHES]:
                work(task)
            yield

    with ExitStack() as cleanup:
        cleanup.callback(os.close, tickets)
        started: list[_Worker] = []
        with suppress(OSError):  # With no room for another process, there are fewer.
            while len(started) < workers:
                started.append(cleanup.enter_context(closing(_Worker(db, tickets, batches()))))
        for _ in batches():
            for worker in started:
                worker.collect(wait=False)
        for worker in started:
            worker.collect(wait=True)


def adopt(db: Database, record: bytes) -> None:
    """Takes a result from a copy of the database, if it is news and all that it read is the same here."""
    path, coded_key, fingerprint, identities, seen, data = decode_record(record)
    query = query_named(path)
    identity = xxh3_128_digest(query.coded_path + coded_key)
    memo = db._by_id.get(identity) or db._by_id.setdefault(identity, Memo(query, coded_key, identity))
    if memo.state == CLEAN:
        return
    if query.is_input or ON_CYCLE in seen:  # A cycle's members must finish together.
        return db._refresh(memo)
    reads = list(filter(None, db._with_ids(identities)))
    for read in filter(_state, reads):
        if read.state == MARKED:  # The copy only verified it, and so did not send it.
            db._refresh(read)
    if not any(map(_state, reads)) and (here := fingerprints(reads)) == seen and db._memo_store:
        memo.value, memo.data, memo.fingerprint, memo.seen, memo.state = UNDECODED, data, fingerprint, here, CLEAN
        db._link(memo, reads)
        db.executed[query.name] += 1
        db.causes[memo] = db._memo_store.unsaved[memo] = None


class _Worker:
    """It appends each batch's records to a file, so that it never waits for us, and sends their size through a pipe."""

    def __init__(self, db: Database, tickets: int, batches: Iterator[None]) -> None:
        self._db, self._collected = db, 0
        with ExitStack() as own, ExitStack() as lent:
            self._results = own.enter_context(tempfile.TemporaryFile())
            self._sizes, announcer = os.pipe()
            own.callback(os.close, self._sizes)
            lent.callback(os.close, announcer)
            with warnings.catch_warnings(action="ignore"):  # About other threads, whose locks the child never takes.
                self._pid = os.fork()
            if not self._pid:
                self._serve(tickets, announcer, batches)
            self._own = own.pop_all()

    def _serve(self, tickets: int, announcer: int, batches: Iterator[None]) -> NoReturn:
        try:
            gc.disable()
            # It must hold none of its parent's locks, sockets or pipes, whose closing others wait for.
            kept = sorted((tickets, announcer, self._results.fileno()))
            for after, before in zip([-1, *kept], [*kept, os.sysconf("SC_OPEN_MAX")]):
                if after + 1 < before:
                    os.closerange(after + 1, before)
            db = self._db
            assert db._memo_store
            finished = db._memo_store.unsaved = {}
            for _ in batches:
                ran = [memo for memo in finished if memo in db.causes or memo.query.is_input]
                size = self._results.write(encode([memo.record(memo.coded_value()) for memo in ran]))
                self._results.flush()
                os.write(announcer, SIZE.pack(size))  # Fails, and so ends the worker, if the parent has gone.
                finished.clear()
        finally:
            os._exit(0)

    def collect(self, wait: bool) -> None:
        os.set_blocking(self._sizes, wait)
        with suppress(BlockingIOError):
            while announced := os.read(self._sizes, SIZE.size):
                [size] = SIZE.unpack(announced)
                for record in _decode_records(os.pread(self._results.fileno(), size, self._collected)):
                    adopt(self._db, record)
                self._collected += size

    def close(self) -> None:
        self._own.close()
        os.kill(self._pid, signal.SIGKILL)
        threading.Thread(target=os.waitpid, args=(self._pid, 0), daemon=True).start()
