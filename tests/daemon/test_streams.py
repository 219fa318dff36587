"""Standard streams that are full, closed, gone or non-blocking, and text that must not drive a terminal."""

import fcntl
import os
import select
import socket
import struct
import termios
import threading

import pytest
from processes import eventually

from zapd.protocol import receive, send

COMMANDS = [
    "zap --help",
    "zap --version",
    "zap check --json",
    "zap build --emit ast",
    "zap doc",
    "zap query type lib/shop.zap:3:5",
    "zap why",
    "zapd status",
]


def redirected(project, command, redirection):
    project.launcher = ["/bin/sh", "-c", f'exec "$@" {redirection}', "sh"]
    try:
        return project.call(*command.split())
    finally:
        project.launcher = []


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_lost_output_is_an_error(project):
    for command in COMMANDS:
        for redirection, cause in ((">/dev/full", "No space left on device"), (">&-", "Bad file descriptor")):
            done = redirected(project, command, redirection)
            assert (done.returncode, done.stderr) == (1, f"zap: standard output: {cause}.\n"), command
    assert redirected(project, "zap check", "<&- >&- 2>&-").returncode == 0
    assert redirected(project, "zap biuld", "2>/dev/full").returncode == 2
    assert redirected(project, "zap fmt -", "<&-").stderr == "zap: standard input: Bad file descriptor.\n"
    assert "/dev/full: No space left" in project.call("zap", "doc", "-o", "/dev/full").stderr


def test_a_reader_that_has_gone_ends_the_command_quietly(project):
    source, sink = os.pipe()
    os.close(source)
    with project.start("zap", "--help", stdout=sink) as process:
        os.close(sink)
        assert (process.stderr.read(), process.wait()) == ("", 141)


def test_non_blocking_streams_are_waited_for(project):
    (given, feed), (result, printed), text = os.pipe(), os.pipe(), b"# A comment.\n" * 20_000
    os.set_blocking(given, False)
    os.set_blocking(printed, False)
    with project.start("zap", "fmt", "-", stdin=given, stdout=printed) as process:
        with open(feed, "wb", 0) as writer:
            writer.write(text[:13])
            eventually(lambda: struct.unpack("i", fcntl.ioctl(given, termios.FIONREAD, bytes(4))) == (0,))
            os.close(given)
            writer.write(text[13:])
        eventually(lambda: not select.select([], [printed], [], 0)[1])
        os.close(printed)
        with open(result, "rb") as reader:
            assert reader.read() == text
    assert process.returncode == 0


def test_a_message_may_be_over_100_mib():
    near, far = socket.socketpair()
    with near, far:
        threading.Thread(target=send, args=(near, {"stdout": "x" * (101 << 20)}), daemon=True).start()
        assert len(next(receive(far))["stdout"]) == 101 << 20


def test_control_characters_are_spelt_out(project):
    project.edit("  def total", "  # \x1b]0;title\x07 \u202e\n  def total")
    for words in (["doc"], ["query", "type", "lib/shop/prices.zap:3:8"]):
        assert "\\u{1B}]0;title\\u{7} \\u{202E}" in project.call("zap", *words).stdout
    assert "named \\u{1B}c." in project.call("zap", "check", "\x1bc").stderr
    project.edit("+ 1", "+ nil # \u202e\x9b")
    assert "+ nil # ��\n" in project.call("zap", "check").stderr
