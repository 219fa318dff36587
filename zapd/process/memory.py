"""Freeing the caches outside the database, and keeping long-lived objects out of garbage collections."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from queries.types.graph import forget_unused_types


def release_memory() -> None:
    """Empties each `lru_cache` that has a bound, since those are the ones keyed by users' code."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("queries.", "codegen.")):
            for held in list(vars(module).values()):
                if hasattr(held, "cache_info") and held.cache_info().maxsize:
                    held.cache_clear()
    forget_unused_types()


@contextmanager
def long_lived() -> Iterator[None]:
    """What the block allocates goes straight to the collector's oldest generation, which is seldom looked through."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.unfreeze()
        gc.enable()


def trim_heap() -> None:
    """glibc keeps what is freed in the middle of its heap until it is asked."""
    import ctypes

    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
