"""Running one test in a process of its own, with bounds on its time and on the output that is kept."""

import os
import select
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing

from clients.children import GRACE_SECONDS, Guard, describe_exit, terminate

POLL_SECONDS = 0.05
KEPT_BYTES = 1 << 19  # Of the start of a test's output, and again of its end.


class BoundedOutput:
    def __init__(self) -> None:
        self._kept = bytearray()
        self._dropped = 0

    def add(self, data: bytes) -> None:
        self._kept += data
        if len(self._kept) > 8 * KEPT_BYTES:
            self._trim()

    def _trim(self) -> None:
        excess = max(0, len(self._kept) - 2 * KEPT_BYTES)
        del self._kept[KEPT_BYTES : KEPT_BYTES + excess]
        self._dropped += excess

    def text(self) -> str:
        self._trim()
        gap = f"\n[{self._dropped:,} bytes of output are left out]\n".encode() if self._dropped else b""
        return (self._kept[:KEPT_BYTES] + gap + self._kept[KEPT_BYTES:]).decode(errors="replace")


class TestBinary:
    """It runs from an open descriptor, which it takes over, so a later build cannot change the tests under it."""

    def __init__(self, path: str, descriptor: int, folder: str, timeout: float) -> None:
        self._path, self._descriptor, self._folder, self._timeout = path, descriptor, folder, timeout
        self._cleanup = ExitStack()
        file = self._cleanup.enter_context(os.fdopen(descriptor, "rb"))
        self._guard = self._cleanup.enter_context(closing(Guard()))
        self._executable = f"/proc/self/fd/{descriptor}"
        if not os.path.exists(self._executable):  # Only Linux can run a descriptor.
            self._executable = os.path.join(self._cleanup.enter_context(tempfile.TemporaryDirectory()), "tests")
            with open(self._executable, "wb") as copy:
                shutil.copyfileobj(file, copy)
            os.chmod(self._executable, 0o700)

    def close(self) -> None:
        self._cleanup.close()

    def run(self, number: int, on_wait: Callable[[float], None]) -> tuple[bool, str]:
        """Whether the test passed, and its output. `on_wait` is given its age now and then, and may raise to end it."""
        output = BoundedOutput()
        with self._guard.start(
            [self._path],
            executable=self._executable,
            pass_fds=[self._descriptor],
            cwd=self._folder,
            env=os.environ | {"ZAP_ROOT": str(number), "PWD": self._folder},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as test:
            try:
                if in_time := _read_to_end(test, output, self._timeout, on_wait):
                    test.wait()
                else:
                    test.terminate()
                    _read_to_end(test, output, GRACE_SECONDS, on_wait)
            finally:
                terminate(test)
                self._guard.forget()
        text, status = output.text(), test.returncode
        ended = text + "\n" * (text[-1:] not in "\n")
        if not in_time:
            return False, f"{ended}The test timed out after {self._timeout:g} s. `--timeout SECONDS` sets the limit.\n"
        if status and (status < 0 or not text):
            return False, f"{ended}The test {describe_exit(status)}.\n"
        return status == 0, text


def _read_to_end(
    test: subprocess.Popen[bytes], output: BoundedOutput, seconds: float, on_wait: Callable[[float], None]
) -> bool:
    """Returns whether the output ended in time."""
    assert test.stdout
    started = time.monotonic()
    while True:
        age = time.monotonic() - started
        on_wait(age)
        if select.select([test.stdout], [], [], max(0, min(POLL_SECONDS, seconds - age)))[0]:
            if not (data := os.read(test.stdout.fileno(), 1 << 16)):
                return True
            output.add(data)
        if age > seconds and test.poll() is None:  # One that ended while this process was suspended is not late.
            return False
