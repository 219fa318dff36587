"""Opening a file in a folder that may have come with a clone, or that other programs may have written in."""

import os


def plain_file(path: str, flags: int) -> int:
    """An `opener` for `open`. It follows no symbolic link, and does not wait for the other end of a named pipe."""
    return os.open(path, flags | os.O_NOFOLLOW | os.O_NONBLOCK, 0o666)
