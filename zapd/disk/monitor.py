"""Asking Linux which files have changed, so that a request in a large project need not look at them all.

The kernel queues an event before the call that caused it returns. So whatever was saved before a request came is in
the queue, and there is nothing to wait for.
"""

import ctypes
import os
import struct
import sys
from typing import Final

EVENT: Final = struct.Struct("iIII")
EVERY_CHANGE: Final = 0x2 | 0x4 | 0x8 | 0x40 | 0x80 | 0x100 | 0x200 | 0x400 | 0x800  # All but reading and opening.
UNMOUNTED, OVERFLOWED, WATCH_REMOVED = 0x2000, 0x4000, 0x8000
# ext4, XFS, Btrfs, tmpfs, F2FS, ZFS and overlays. On others, such as NFS, files change without this kernel's knowledge.
LOCAL_FILE_SYSTEMS: Final = (0xEF53, 0x58465342, 0x9123683E, 0x01021994, 0xF2F52010, 0x2FC12FC1, 0x794C7630)


class Monitor:
    """Files are watched as well as their folders, since a hard link elsewhere can change a file but not its folder."""

    def __init__(self) -> None:
        self._library = ctypes.CDLL(None)
        self._queue = self._library.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC) if sys.platform == "linux" else -1
        self._names: dict[int, set[str]] = {}
        self._local_devices: set[int] = set()

    def watch(self, path: str, name: str) -> None:
        """To be called before looking at the file. If it cannot be watched, the monitor gives up."""
        if self._queue >= 0:
            number = self._library.inotify_add_watch(self._queue, os.fsencode(path), EVERY_CHANGE)
            if number >= 0:
                self._names.setdefault(number, set()).add(name)
            else:
                self.close()

    def require_local(self, path: str, device: int) -> None:
        if self._queue >= 0 and device not in self._local_devices:
            status = (ctypes.c_ulong * 32)()
            if self._library.statfs(os.fsencode(path), status) == 0 and status[0] in LOCAL_FILE_SYSTEMS:
                self._local_devices.add(device)
            else:
                self.close()

    def changes(self) -> set[str] | None:
        """The names that have been touched since the last call, or None if that is not known."""
        touched: set[str] = set()
        while self._queue >= 0:
            try:
                events, offset = os.read(self._queue, 1 << 16), 0
            except BlockingIOError:
                return touched
            while offset < len(events):
                number, kind, _, size = EVENT.unpack_from(events, offset)
                offset += EVENT.size + size
                if kind & (UNMOUNTED | OVERFLOWED):
                    self.close()
                entry = os.fsdecode(events[offset - size : offset].rstrip(b"\0"))
                touched.update(f"{name}/{entry}" if entry else name for name in self._names.get(number, ()))
                if kind & WATCH_REMOVED:
                    self._names.pop(number, None)
        return None

    @property
    def working(self) -> bool:
        return bool(self._queue >= 0)

    def close(self) -> None:
        if self._queue >= 0:
            os.close(self._queue)
            self._queue = -1
