"""The bytes of packs, and of the index that lists the packs of one state of a project."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property
from itertools import chain, count
from typing import Final, NamedTuple

import msgspec

from cache.packs.traces import Name, Trace
from cache.query import encode

COMPRESSION_LEVEL: Final = 1


class Location(NamedTuple):
    """Packs are stored end to end in bundles, so that few requests fetch many."""

    bundle: bytes
    start: int
    end: int


class Index(msgspec.Struct, array_like=True):
    files: dict[str, bytes]  # The fingerprints of the sources.
    packs: dict[str, Location]  # By group.
    queries: frozenset[str]  # The paths of those that have traces.
    is_complete: bool  # Whether it has all that its writer's database had.


class Table(msgspec.Struct, array_like=True):
    """Versions, in three columns. The first ones have traces, whose reads are positions in those columns."""

    paths: tuple[str, ...] = ()
    keys: tuple[bytes, ...] = ()
    fingerprints: tuple[bytes, ...] = ()
    reads: tuple[tuple[int, ...], ...] = ()
    values: tuple[bytes, ...] = ()

    def __post_init__(self) -> None:
        if not len(self.values) == len(self.reads) <= len(self.paths) == len(self.keys) == len(self.fingerprints):
            raise ValueError("columns of different lengths")
        read = set(chain.from_iterable(self.reads))
        if read and not 0 <= min(read) <= max(read) < len(self.paths):
            raise ValueError("a read of nothing")

    def positions(self) -> dict[Name, int]:
        return dict(zip(zip(self.paths, self.keys), range(len(self.values))))

    def traces(self) -> dict[Name, Trace]:
        versions = list(zip(self.paths, self.keys, self.fingerprints))
        return {
            version[:2]: Trace(version, tuple(map(versions.__getitem__, reads)), value)
            for version, reads, value in zip(versions, self.reads, self.values)
        }


def _table(traces: Collection[Trace]) -> Table:
    if not traces:
        return Table()
    versions, reads, values = zip(*traces)
    positions = dict(zip(dict.fromkeys(chain(versions, *reads)), count()))
    paths, keys, fingerprints = zip(*positions)
    return Table(paths, keys, fingerprints, tuple(tuple(map(positions.__getitem__, each)) for each in reads), values)


def compress(value: object) -> bytes:
    import zstandard

    return zstandard.compress(encode(value), COMPRESSION_LEVEL)


_DECODE_INDEX: Final = msgspec.msgpack.Decoder(Index).decode
_DECODE_TABLE: Final = msgspec.msgpack.Decoder(Table).decode
_DECODE_PARTS: Final = msgspec.msgpack.Decoder(tuple[bytes, bytes, int]).decode


def _decompress(data: bytes) -> bytes:
    import zstandard

    try:
        return zstandard.decompress(data)
    except (zstandard.ZstdError, MemoryError):
        return b""


def decode_index(data: bytes) -> Index | None:
    try:
        return _DECODE_INDEX(_decompress(data))
    except (ValueError, msgspec.DecodeError):
        return None


def _decode_table(data: bytes) -> Table:
    try:
        return _DECODE_TABLE(_decompress(data))
    except (ValueError, msgspec.DecodeError):
        return Table()


def encode_pack(traces: Mapping[Name, Trace], summaries: Mapping[Name, Trace], max_traces: int) -> bytes:
    """A value that the head has is left out of the body."""
    body = [
        trace._replace(data=b"") if name in summaries else trace
        for name, trace in traces.items()
        if summaries.get(name) is not trace
    ]
    return encode((compress(_table(summaries.values())), compress(_table(body)), max_traces))


class Pack:
    """The head has summaries of what other groups read. The body, which is seldom needed, has the plain traces.

    What cannot be decoded is empty.
    """

    def __init__(self, data: bytes) -> None:
        try:
            self._head, self._body, self.max_traces = _DECODE_PARTS(data)
        except (ValueError, msgspec.DecodeError):
            self._head, self._body, self.max_traces = b"", b"", 0

    @cached_property
    def head(self) -> Table:
        return _decode_table(self._head)

    @cached_property
    def body(self) -> Table:
        return _decode_table(self._body)

    def traces(self) -> dict[Name, Trace]:
        traces = self.head.traces()
        for name, trace in self.body.traces().items():
            traces[name] = trace._replace(data=traces[name].data) if name in traces else trace
        return traces
