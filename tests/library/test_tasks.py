"""Tasks, channels and sockets. A binary and the interpreter must behave alike."""

import os
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from support import run_wasm, with_sources, zap

from codegen.driver.zig import zig_binary
from codegen.options import Options
from codegen.program import zig_files
from queries.program import project_diagnostics
from queries.scopes.roots import entry_point

SOURCE = Path(__file__).with_name("tasks.zap")
VALUES = """\
{"made 42", "made 42", ["made 42", "made 42"]}
2
[:inner]
{[:a, :b], [-1, -2, -4]}
{[["1", "2"], [], ["3"]], true, false}
144
{true, true, false, 2, %Task{id: 2}}
{[1, 2], {:ok, 3}, :timeout}
{[4, 5], :closed}
{:ok, "FIRST"}
"""
SOCKETS = """\
{:eaddrinuse, :etimedout}
{:einval, :nxdomain}
{:ok, <<98, 121>>}
{<<101>>, :einval}
true
8
{8000000, true}
""
{[:ebadf, :ebadf], {:ok, <<>>}, {:error, %OSError{reason: :ebadf, message: "cannot send: Bad file descriptor"}}}
{:error, %OSError{reason: :econnrefused, message: "cannot connect to 127.0.0.1 port N: Connection refused"}}
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits or its resolver")


def run(program, *words, shell='exec "$@"', given=""):
    command = ["sh", "-c", shell, "sh", *program, *words]
    done = subprocess.run(command, input=given, capture_output=True, text=True, timeout=120)
    return done.returncode, done.stdout, done.stderr


def line_of(text):
    [number] = [number for number, line in enumerate(SOURCE.read_text().splitlines(), 1) if text in line]
    return number


@pytest.fixture
def checked(binary, monkeypatch):
    monkeypatch.setenv("ZAP_LEAK_CHECK", "1")
    return binary


@pytest.mark.parametrize(("word", "expected"), [("values", VALUES), ("sockets", SOCKETS)], ids=["values", "sockets"])
def test_results(program, word, expected):
    assert run(program, word) == (0, expected, "")


def test_a_panic_in_a_task_and_a_deadlock(program):
    for word, message, place in [
        ("closed", "cannot send to a closed channel", "sender = "),
        ("deadlock", "deadlock: every task is waiting for another", "Channel.receive(channel) end"),
    ]:
        status, _, errors = run(program, word)
        assert status == 101 and errors.startswith(f"panic: {message}\n  at tasks.zap:{line_of(place)}:")
        assert f":{line_of('Task.await(sender)')}:" not in errors  # A trace has only its own task's callers.


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["full"], "deadlock: every task is waiting for another"),
        (["capacity", "0"], "a channel's capacity must be at least 1, not 0"),
        (["panic"], "division by zero"),
    ],
)
def test_a_panic_is_reported_once(checked, words, message):
    status, _, errors = run(checked, *words)
    assert status == 101 and errors.startswith(f"panic: {message}\n") and errors.count("panic") == 1


def test_the_program_ends_though_tasks_run(checked):
    assert run(checked, "leave") == (0, "left\n", "")
    assert run(checked, "halt", "7") == (7, "", "")


def test_lines_are_whole(checked):
    status, *streams = run(checked, "print", "2000")
    expected = {letter * 100: 2000 for letter in "abcd"}
    assert status == 0 and [Counter(stream.splitlines()) for stream in streams] == [expected, expected]


def test_tasks_share_standard_input(checked):
    assert run(checked, "read", given="".join(f"{n}\n" for n in range(50_000))) == (0, "1249975000\n", "")


def test_a_task_that_waits_for_input_is_not_deadlocked(checked):
    with subprocess.Popen([*checked, "input"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "asking\n"
        assert process.communicate("four", timeout=60)[0] == "{:ok, 4}\n"


def test_a_signal_sends_whole_lines_and_ends_every_task(checked):
    command = [*checked, "print", "1000000000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        first = process.stdout.readline()
        process.terminate()
        lines = [first, *process.stdout]
    assert process.returncode == -signal.SIGTERM and {len(line) for line in lines} == {101}


def test_a_task_recurses_deeply(checked):
    assert run(checked, "depth", "2000000") == (0, "2000000\n", "")


@linux_only
def test_limited_address_space(checked):
    limited = 'ulimit -v 400000; exec "$@"'
    assert run(checked, "wait", "200", shell=limited) == (0, "200\n[201, 202]\n[:closed]\n", "")
    status, _, errors = run(checked, "depth", "-1", shell=limited)
    assert status == 101 and errors.startswith("panic: stack overflow\n  from depth/1 ")
    status, _, errors = run(checked, "wait", "5000", shell=limited)
    assert status == 101 and errors.startswith("panic: too many tasks: the system refused another thread\n")


@linux_only
def test_the_limit_counts_only_tasks_that_are_unfinished(checked):
    assert run(checked, "short", "50000") == (0, "1250025000\n", "")
    assert run(checked, "wait", "16000") == (0, "16000\n[16001, 16002]\n[:closed]\n", "")
    status, _, errors = run(checked, "wait", "16001")
    assert status == 101 and errors.startswith("panic: too many tasks: ")


@linux_only
def test_a_host_name_goes_to_the_resolver(checked, tmp_path, monkeypatch):
    resolver = tmp_path / "getent"
    resolver.write_text('#!/bin/sh\n[ "$*" = "ahosts known.test" ] && echo "127.0.0.1    STREAM known.test"\n')
    resolver.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    assert run(checked, "named host") == (0, "[:ok, :nxdomain]\n", "")


def test_without_threads_a_task_runs_at_once(tmp_path):
    script = tmp_path / "order.zap"
    script.write_text("""\
def main() do
  channel :: Channel(i64) = Channel.new(1)
  task = Task.async(fn -> println("first") end)
  _ = Task.map(1..3, &println("#{&1}"))
  println(inspect({Task.await(task), Channel.receive(channel, 1), TCP.listen("127.0.0.1", 0)}))
  _ = Channel.receive(channel)
end
""")
    assert zap("build", "--no-daemon", "--target", "wasm", script, cwd=tmp_path).returncode == 0
    status, output, errors = run_wasm(tmp_path / "order.wasm", [], {})
    assert status == 101 and errors.startswith("panic: deadlock")
    assert output.startswith("first\n1\n2\n3\n{nil, :timeout, {:error, %OSError{reason: :enotsup")


def test_other_targets_pass_zigs_analysis(tmp_path):
    db = with_sources({"tasks.zap": SOURCE.read_text()})
    (tmp_path / "runtime").mkdir()
    for name, text in zig_files(db, (entry_point(db),), Options(False, "aarch64-macos"))[0].items():
        (tmp_path / name).write_text(text)
    for target in ("aarch64-macos", "x86_64-windows", "aarch64-linux"):
        command = [zig_binary(), "build-exe", "main.zig", "-fno-emit-bin", "-target", target]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("body", "uses_threads"),
    [("Task.map([1], &(-&1))", True), ("_c :: Channel(Nil) = Channel.new(1)", False), ('TCP.listen("::1", 0)', False)],
)
def test_only_a_program_that_reaches_task_has_threads(body, uses_threads):
    unused = "def unused() do\n  Task.async(fn -> 1 end)\nend\n"
    db = with_sources({"a.zap": f"{unused}def main() do\n  {body}\nend\n"})
    assert ("uses_threads" in zig_files(db, (entry_point(db),))[0]["main.zig"]) == uses_threads


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("Task.async(fn -> 1 end)", "impure-function"),
        ("Task.await(task)", "impure-function"),
        ("Channel.send(channel, 1)", "impure-function"),
        ("Enum.to_list(channel)", "impure-function"),
        ('Task.map(["a"], println)', "impure-function"),
        ("_wider :: Channel(i64 | nil) = channel", "type-mismatch"),
    ],
)
def test_what_is_not_pure_or_not_covariant(body, code):
    db = with_sources({"a.zap": f"pure def f(task :: Task(i64), channel :: Channel(i64)) do\n  {body}\nend\n"})
    assert [found.code for found in project_diagnostics(db) if found.severity == "error"] == [code]


def test_a_channel_with_no_type_gets_a_hint():
    db = with_sources({"a.zap": "def main() do\n  jobs = Channel.new(1)\n  Channel.send(jobs, 1)\nend\n"})
    assert ["give the channel its type" in found.hint for found in project_diagnostics(db)] == [True]
