"""Running users' programs so that none outlives this process, however it ends."""

import os
import signal
import subprocess
from contextlib import suppress
from typing import Any

GRACE_SECONDS = 1  # Between SIGTERM, on which a program flushes its output, and SIGKILL.
# The shell remembers the last line that it read: a process id, or nothing. Its input ends when this process does.
GUARD_SCRIPT = f"""
while read line; do child=$line; done
[ -n "$child" ] && kill -s TERM "$child" && {{ sleep {GRACE_SECONDS}; kill -s KILL "$child"; }}
"""


class Guard:
    """A shell that ends the current child if this process is killed. The child can still use the terminal."""

    def __init__(self) -> None:
        nowhere = subprocess.DEVNULL
        self._shell = subprocess.Popen(
            ["/bin/sh", "-c", GUARD_SCRIPT],
            bufsize=0,
            cwd="/",
            stdin=subprocess.PIPE,
            stdout=nowhere,
            stderr=nowhere,
            start_new_session=True,
        )

    def start(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        """The child names itself before it runs the program, so there is no moment at which the shell could miss it."""
        is_guarded = self._shell.poll() is None
        try:
            return subprocess.Popen(command, preexec_fn=self._name_self if is_guarded else None, **options)
        except OSError:
            self.forget()
            raise

    def _name_self(self) -> None:
        """It takes no lock, so it is safe in the fork of a process with threads."""
        assert self._shell.stdin
        os.write(self._shell.stdin.fileno(), b"%d\n" % os.getpid())

    def forget(self) -> None:
        """To be called once the child has ended, since another process may get its id."""
        assert self._shell.stdin
        with suppress(BrokenPipeError):
            self._shell.stdin.write(b"\n")

    def close(self) -> None:
        self._shell.communicate()


def terminate(child: subprocess.Popen[bytes]) -> None:
    try:
        child.terminate()
        with suppress(subprocess.TimeoutExpired):
            child.wait(GRACE_SECONDS)
    finally:
        child.kill()
        child.wait()


def describe_exit(status: int) -> str:
    """How a process ended, to follow its name."""
    return f"exited with {status}" if status >= 0 else f"was ended by a signal: {signal.strsignal(-status)}"
