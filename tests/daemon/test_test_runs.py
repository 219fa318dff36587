"""A test's verdict is true, a run ends, and no child outlives its command."""

import signal
import subprocess

import pytest
from processes import eventually, is_running, needs_proc
from test_commands import lines_until, watching

SPIN = """\
  def spin() :: Nil do
    unless(IO.exists?("go")) do
      spin()
    end
  end

  def hang() do
    println("spinning")
    _ = IO.write_file("stat", IO.read_file("/proc/self/stat")!)
    spin()
  end
"""

pytestmark = needs_proc


def write_tests(project, **bodies):
    tests = "".join(f"  def test_{name}() do\n    {body}\n  end\n" for name, body in bodies.items())
    flood = '  def flood() :: Nil do\n    println("0123456789")\n    flood()\n  end\n'
    project.write("test/shop_test.zap", f"defmodule ShopTest do\n{SPIN}{flood}{tests}end\n")


def hung_process(project):
    stat = project.root / "stat"
    pid = int(eventually(lambda: stat.exists() and stat.read_text()).split()[0])
    stat.unlink()
    return pid


def test_verdicts(project):
    write_tests(
        project,
        halts="System.halt(0)",
        wraps="System.halt(256)",
        hangs="hang()",
        floods="flood()",
        reads='assert(IO.read_all() == "")',
        folder='assert(IO.exists?("zap.toml"))',
        escapes='println("\\u{1B}[2J\\u{202E}")\n    assert(1 == 2)',
    )
    project.root /= "lib"
    tests = {test["name"][14:]: test for test in project.report("test", "--timeout", "1")["tests"]}
    assert {name for name, test in tests.items() if test["ok"]} == {"reads", "folder"}
    assert "System.halt" in tests["halts"]["output"] and "timed out after 1 s" in tests["hangs"]["output"]
    assert "are left out" in tests["floods"]["output"] and len(tests["floods"]["output"]) < 1_100_000
    assert "\x1b[2J" in tests["escapes"]["output"]
    assert "  \\u{1B}[2J\\u{202E}\n" in project.call("zap", "test", "-k", "escapes").stdout


@pytest.mark.parametrize("seconds", ["0", "-1", "nan", "soon"])
def test_a_timeout_is_a_positive_number(project, seconds):
    done = project.call("zap", "test", f"--timeout={seconds}")
    assert done.returncode == 2 and f"not `{seconds}`" in done.stderr


def test_a_run_keeps_its_binary_and_names_a_slow_test(project):
    write_tests(project, a="hang()", c="assert(1 == 2)")
    with project.start("zap", "test") as first:
        hung_process(project)
        write_tests(project, a="hang()", b="nil", c="nil")
        assert project.call("zap", "test", "-k", "test_b").returncode == 0
        assert first.stderr.readline() == "ShopTest.test_a is still running.\n"
        project.write("go", "")
        assert "FAILED ShopTest.test_c" in first.stdout.read()
    assert first.returncode == 1


def test_a_binary_that_was_replaced_before_it_started_is_built_again(project):
    from clients.built import current_reply
    from clients.connection import reply_to

    target, request = str(project.root), {"command": "run"}
    reply = reply_to(target, request)
    project.write("build/shop", "another build's")
    assert subprocess.check_output([current_reply(target, request, reply)["output"]]) == b"41\n"


def test_no_test_outlives_its_command(project):
    write_tests(project, a="hang()")
    for number in (signal.SIGKILL, signal.SIGHUP, signal.SIGINT):
        with project.start("zap", "test") as run:
            test = hung_process(project)
            run.send_signal(number)
            if number != signal.SIGKILL:
                assert run.wait(60) == 128 + number and "Interrupted during ShopTest.test_a." in run.stderr.read()
        eventually(lambda test=test: not is_running(test))


def test_a_save_ends_a_hung_run_and_a_killed_watch_leaves_nothing(project):
    write_tests(project, a="hang()")
    project.write("lib/shop.zap", f"defmodule Shop do\n{SPIN}  def main() do\n    hang()\n  end\nend\n")
    with watching(project, "--test", "--run") as watch:
        test = hung_process(project)
        write_tests(project, a="nil")
        lines_until(watch.stdout, "1 passed, 0 failed")
        assert not is_running(test)
        program, daemon = hung_process(project), project.pid()
        watch.kill()
        eventually(lambda: not is_running(program) and not is_running(daemon))
