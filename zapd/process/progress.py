"""Telling a person who waits what the compiler is doing."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Final

QUIET_SECONDS: Final = 0.5  # Work that ends sooner shows nothing.
TICK_SECONDS: Final = 0.1


@contextmanager
def showing_progress(activity: Callable[[], str], show: Callable[[str], None] | None) -> Iterator[None]:
    """While the block runs, another thread passes the current activity to `show`."""
    if show is None:
        yield
        return
    done, started = threading.Event(), time.monotonic()

    def tick() -> None:
        done.wait(QUIET_SECONDS)
        with suppress(OSError):
            while not done.is_set():
                show(f"{activity()} ({time.monotonic() - started:.1f} s)")
                done.wait(TICK_SECONDS)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
