"""Running users' programs so that none outlives this process, however it ends."""

import signal
import subprocess
from contextlib import suppress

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

    def watch(self, child: subprocess.Popen[bytes] | None) -> None:
        """Pass None once the child has ended, since another process may get its id."""
        assert self._shell.stdin
        with suppress(BrokenPipeError):
            self._shell.stdin.write(f"{child.pid if child else ''}\n".encode())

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
