"""Input, output, signals and memory limits. A binary and the interpreter must behave alike."""

import codecs
import fcntl
import os
import select
import signal
import struct
import subprocess
import sys
import termios
import time
from pathlib import Path

import pytest

SOURCE = Path(__file__).with_name("streams.zap")
PIPE = subprocess.PIPE
FULL = "panic: cannot write to standard output: No space left on device\n"
WARNING = "warning: {} is not UTF-8 text; each bad byte is read as U+FFFD\n"
BAD, REPAIRED = b"a\xe2\x82z\xff\xc3\xa9", '"a\ufffd\ufffdz\ufffd\xe9"'
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full or an enforced ulimit -v")


def run(program, *words, shell='exec "$@"', given=b"", **options):
    command = ["sh", "-c", shell, "sh", *program, *words]
    done = subprocess.run(command, input=given, capture_output=True, timeout=120, **options)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def wait_until(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.005)
    pytest.fail("the program did not get that far")


def unread_bytes(pipe):
    return struct.unpack("i", fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))[0]


@linux_only
@pytest.mark.parametrize("word", ["hello", "halt", "count", "panic"])
def test_a_full_device(program, word):
    status, _, errors = run(program, word, shell='exec "$@" >/dev/full')
    assert status == 101 and errors.startswith(FULL) and errors.count(FULL) == 1


@pytest.mark.parametrize(
    ("word", "closing", "output", "message"),
    [
        ("hello", ">&-", "", "panic: cannot write to standard output: Bad file descriptor"),
        ("all", "<&-", "", "panic: cannot read standard input: Bad file descriptor"),
        ("warn", "2>&-", "hello\n", ""),
    ],
)
def test_a_closed_stream(program, word, closing, output, message):
    status, printed, errors = run(program, word, shell=f'exec "$@" {closing}')
    assert (status, printed, errors.partition("\n")[0]) == (101, output, message)


@pytest.mark.parametrize("trap", ["", "trap '' PIPE;"])
def test_a_broken_pipe_is_quiet(program, trap):
    assert run(program, "forever", shell=trap + '{ "$@"; echo $? >&2; } | head -1') == (0, "1\n", "141\n")


def test_non_blocking_output_waits(program):
    source, sink = os.pipe()
    os.set_blocking(sink, False)
    with subprocess.Popen([*program, "count"], stdout=sink) as child, open(source) as pipe:
        wait_until(lambda: not select.select([], [sink], [], 0)[1])
        os.close(sink)
        assert pipe.read().split() == [str(n) for n in range(1, 30_001)]
    assert child.returncode == 0


def test_non_blocking_utf16_arrives_a_byte_at_a_time(program):
    source, sink = os.pipe()
    os.set_blocking(source, False)
    with subprocess.Popen([*program, "lines"], stdin=source, stdout=PIPE) as child:
        with open(sink, "wb", buffering=0) as pipe:
            for byte in "\u010a\r\n\U0001f600".encode("utf-16"):
                pipe.write(bytes([byte]))
                wait_until(lambda: not unread_bytes(source))
        assert child.stdout.read().decode() == '["\u010a", "\U0001f600"]\n'
    os.close(source)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_loses_no_output(program, number):
    os.mkfifo("gate")
    with subprocess.Popen(
        [*program, "spin"], stdout=PIPE, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
    ) as child:
        Path("gate").write_text("")
        child.send_signal(number)
        assert (child.stdout.read(), child.wait()) == (b"ready\n", -number)


@pytest.mark.parametrize("reads", [True, False])
def test_a_signal_during_a_blocked_write(binary, reads):
    with subprocess.Popen([*binary, "forever"], stdout=PIPE) as child:
        wait_until(lambda: unread_bytes(child.stdout) > 10_000)
        child.terminate()
        if reads:
            numbers = child.stdout.read().split()
            assert numbers == [b"%d" % n for n in range(1, len(numbers) + 1)]
        assert child.wait(60) == -signal.SIGTERM


@linux_only
@pytest.mark.parametrize(
    ("action", "path", "reason"),
    [
        ("read", "loop", "Too many levels of symbolic links"),
        ("read", "n" * 5000, "File name too long"),
        ("read", ".", "Is a directory"),
        ("write", "/dev/full", "No space left on device"),
    ],
    ids=lambda value: value[:12],
)
def test_a_file_error_has_its_cause(program, action, path, reason):
    os.symlink("loop", "loop")
    assert run(program, action, path) == (0, f'{{:error, "cannot {action} {path}: {reason}"}}\n', "")


def test_a_size_limit_is_an_error(binary, tmp_path):
    done = run(binary, "write", "out", shell='ulimit -f 0; exec "$@"', cwd=tmp_path)
    assert done == (0, '{:error, "cannot write out: File too large"}\n', "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_byte_order_mark(program, encoding):
    text = "\xe9\U0001f600\u4e2d" * 20_000
    Path("saved").write_bytes(data := f"\ufeff{text}".encode(encoding))
    assert run(program, "all", given=data) == (0, text, "")
    assert run(program, "read", "saved") == (0, f'{{:ok, "{text}"}}\n', "")


@pytest.mark.parametrize(
    ("data", "lines", "line"),
    [
        (b"one\n" + BAD + b"\n" + BAD, f'["one", {REPAIRED}, {REPAIRED}]', 2),
        (codecs.BOM_UTF16_LE + b"a\0\n\0\0\xd8b\0c", '["a", "\ufffdb\ufffd"]', 2),
        (b"\xef\xbb", '["\ufffd\ufffd"]', 1),
    ],
    ids=["utf-8", "utf-16", "half a mark"],
)
def test_bad_bytes_are_reported(program, data, lines, line):
    Path("saved").write_bytes(data)
    assert run(program, "lines", given=data) == (0, lines + "\n", WARNING.format(f"standard input at line {line}"))
    assert run(program, "read", "saved")[1] == f'{{:error, "cannot read saved: it is not UTF-8 text (line {line})"}}\n'


def test_bad_bytes_in_arguments_and_variables(program):
    warnings = WARNING.format("an argument") + WARNING.format("the environment variable TEXT")
    done = run(program, "echo", BAD, env=os.environb | {b"TEXT": BAD})
    assert done == (0, '{$, ["echo", $], $}\n'.replace("$", REPAIRED), warnings)


@linux_only
@pytest.mark.parametrize(
    ("limit", "word", "expected"),
    [
        ("-v 20000", "hello", (0, "hello\n", "")),
        ("-v 500000", "deep", (0, "1000000\n", "")),
        ("-v 500000", "large", (0, "268435456\n", "")),
        ("-d 500000", "large", (0, "268435456\n", "")),
        ("-v 100000", "endless", (101, "", "panic: stack overflow\n")),
        ("-v 100000", "exhaust", (101, "", "panic: out of memory\n")),
    ],
)
def test_stack_and_heap_share_a_memory_limit(binary, limit, word, expected):
    status, output, errors = run(binary, word, shell=f'ulimit {limit}; exec "$@"')
    assert (status, output, errors.partition("  from ")[0]) == expected
