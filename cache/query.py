"""Declaring queries. Their keys and results are encoded as msgpack, guided by their annotations."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, partial, wraps
from importlib import import_module
from operator import methodcaller
from typing import Any, TypeVar, cast, get_type_hints, overload

import msgspec

from cache.record import Bulky

Body = TypeVar("Body", bound=Callable[..., Any])
QUERIES: dict[str, Query] = {}
_PACKAGES: set[str] = set()

# A class that msgspec does not know must define `encode()` and a classmethod `decode`.
_encode_plainly = msgspec.msgpack.Encoder(enc_hook=methodcaller("encode")).encode


def encode(value: object) -> bytes:
    try:
        return _encode_plainly(value)
    except Bulky:
        return msgspec.msgpack.encode(value, enc_hook=partial(_encode_once, set()))


def _encode_once(seen: set[str], part: Any) -> Any:
    if part.digest in seen:
        return part.digest
    try:
        return part.encode()
    except Bulky:
        seen.add(part.digest)
        return part.encode_in_full()


class Query:
    def __init__(
        self, body: Callable[..., Any], on_cycle: Callable[..., Any] | None, is_input: bool, breaks_cycles: bool
    ) -> None:
        self.body = body
        self.on_cycle = on_cycle
        self.breaks_cycles = breaks_cycles
        self.is_input = is_input
        self.is_firewall = False
        self.name = body.__name__
        self.path = f"{body.__module__}:{body.__qualname__}"
        self.encoded_path = self.path.encode()
        QUERIES[self.path] = self

    @cached_property
    def _decoders(self) -> list[msgspec.msgpack.Decoder[Any]]:
        hints = get_type_hints(self.body)
        result = hints.pop("return")
        key = tuple.__class_getitem__(tuple(hints.values())[1:])
        return [
            msgspec.msgpack.Decoder(shape, dec_hook=lambda kind, text: kind.decode(text)) for shape in (key, result)
        ]

    def decode_key(self, data: bytes) -> tuple[Any, ...]:
        return cast(tuple[Any, ...], self._decoders[0].decode(data))

    def decode_result(self, data: bytes) -> Any:
        return self._decoders[1].decode(data)


class UnknownQuery(Exception):
    """A record names something that is not a query."""


def register_packages(*names: str) -> None:
    """Lets records name the queries in these packages before their modules have been imported."""
    _PACKAGES.update(names)


@cache
def query_named(path: str) -> Query:
    """A record may come from another machine, so it cannot have any other module imported."""
    module = path.partition(":")[0]
    if path not in QUERIES and module.partition(".")[0] in _PACKAGES:
        with suppress(ModuleNotFoundError):
            import_module(module)
    if path not in QUERIES:
        raise UnknownQuery(path)
    return QUERIES[path]


def _declare(body: Body, on_cycle: Callable[..., Any] | None, is_input: bool, breaks_cycles: bool = False) -> Body:
    declared = Query(body, on_cycle, is_input, breaks_cycles)

    @wraps(body)
    def fetch(db: Any, *key: Any) -> Any:
        return db.fetch(declared, key)

    fetch.__dict__["query"] = declared
    return cast(Body, fetch)


@overload
def query(body: Body, /) -> Body: ...
@overload
def query(*, on_cycle: Callable[..., Any], breaks_cycles: bool = False) -> Callable[[Body], Body]: ...
def query(
    body: Callable[..., Any] | None = None,
    /,
    *,
    on_cycle: Callable[..., Any] | None = None,
    breaks_cycles: bool = False,
) -> Any:
    """Memoizes a pure function of the database and a key. On a cycle, its result is `on_cycle(db, *key)`.

    Where a query that `breaks_cycles` is on the cycle, the others keep their fallbacks unused, and run on.
    """
    return _declare(body, None, False) if body else lambda later: _declare(later, on_cycle, False, breaks_cycles)


def input_query(body: Body) -> Body:
    """Declares an input, which `Database.set` changes. The body returns its default."""
    return _declare(body, None, True)


def firewall_query(body: Body) -> Body:
    """Declares a cheap query that reads one input and nothing else, and that most changes to it leave alone.

    Under an overlay, a change runs it at once. If its result is the same, nothing beyond it is marked.
    """
    fetch = _declare(body, None, False)
    fetch.__dict__["query"].is_firewall = True
    return fetch
