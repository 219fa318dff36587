"""The REPL beside a project that is being edited, under Ctrl-C, and in a terminal."""

import os
import pty
import select
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

ITEM = "defmodule Shop.Item do\n  defstruct do\n    price :: i64\n  end\nend\n"
SPIN = """\
def spin(map :: %{i64 => i64}, n :: i64) :: i64 do
  spin(Map.put(map, n rem 3, n), n + 1)
end
"""
IN_TASKS = [f"Task.await(Task.async(fn -> {work} end))" for work in ("spin(kept, 0)", "System.sleep(600_000)")]


@contextmanager
def piped(project):
    """Gives the process, and a function that enters text and reads the first line of what that prints."""
    with project.start("zap", "repl", stdin=subprocess.PIPE, stderr=subprocess.STDOUT) as repl:

        def enter(text):
            print(text, file=repl.stdin, flush=True)
            first = repl.stdout.readline()
            while first.startswith("error") and repl.stdout.readline().strip():
                pass
            return first.rstrip("\n")

        try:
            yield repl, enter
        finally:
            repl.kill()


def test_the_project_is_as_it_is_saved_now(project):
    project.write("lib/shop/item.zap", ITEM)
    assert project.report("check")["ok"]
    with piped(project) as (_, enter):
        assert enter("item = %Shop.Item{price: Shop.Prices.total(2)}") == "%Shop.Item{price: 41}"
        assert enter("def twice() :: i64 do\n  Shop.Prices.total(2) * 2\nend\ntwice()") == "82"
        project.edit("100 / 5", "50")
        assert enter("twice()") == "202"
        assert project.output() == "101\n"  # The daemon writes the store under the REPL.
        project.edit("50", '"text"')
        assert enter("twice()").startswith("error[type-mismatch]") and enter("item.price") == "41"
        project.edit('"text"', "1")
        project.edit("i64", "String", "lib/shop/item.zap")
        assert "was bound before %Shop.Item{} changed" in enter("item.price")
        project.write("lib/shop/item.zap", ITEM)
        project.write("lib/extra.zap", "defmodule Extra do\n  def one() do\n    1\n  end\nend\n")
        assert enter("{item.price, twice(), Extra.one()}") == "{41, 6, 1}"
        hiding = "defmodule Shop.Prices do\n  def total(n :: i64) :: i64 do\n    -n\n  end\nend\n"
        assert enter(hiding + "Shop.main()") == "-2" and enter("") == "nil"
        assert project.output() == "3\n"
        assert enter(":forget Shop.Prices\ntwice()") == "6"
    assert project.call("zap", "check", "--verify").returncode == 0


def test_a_broken_manifest_stops_the_start_and_not_a_session(project):
    with piped(project) as (repl, enter):
        assert enter("kept = 1") == "1"
        project.write("zap.toml", "[[")
        assert enter("Shop.Prices.total(kept)").startswith("error[manifest]") and repl.stdout.readline() == "21\n"
        assert enter("kept") == "1"
    done = project.call("zap", "repl")
    assert done.returncode == 1 and done.stderr.startswith("error[manifest]")


@pytest.mark.parametrize("work", [["spin(kept, 0)"] * 8, ["System.sleep(600_000)", "IO.read_all()"], IN_TASKS * 2])
def test_ctrl_c_ends_the_entry_and_keeps_the_bindings(project, work):
    with piped(project) as (repl, enter):
        assert enter(SPIN + "kept = %{1 => 2}") == "%{1 => 2}"
        for entry in work:
            assert enter(f'kept = {{println("started"), {entry}}}') == "started"
            time.sleep(0.02)
            repl.send_signal(signal.SIGINT)
            assert repl.stdout.readline() == "Interrupted.\n"
            assert enter("kept") == "%{1 => 2}"


def test_in_a_terminal(project):
    def wait_for(*texts):
        seen = b""
        for text in map(str.encode, texts):
            while text not in seen:
                assert select.select([terminal], [], [], 60)[0], seen
                seen += os.read(terminal, 1 << 16)
            seen = seen.partition(text)[2]

    def enter(keys, value):
        os.write(terminal, keys.encode())
        wait_for(f"{value}\r\n", "zap>")

    project.environment |= {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    for is_first in (True, False):
        terminal, inside = pty.openpty()
        with project.start("zap", "repl", stdin=inside, stdout=inside, stderr=inside) as repl:
            try:
                wait_for("zap>")
                if is_first:
                    enter("total = case 1 do\r0 ->\r0\r_ ->\r30 + 3\rend\r", "33")
                    os.write(terminal, b"Enum.to_list(1..1000)\r")
                    wait_for("[1, 2, ", " 181, …, 962, ", " 1000]\r\n(3,898 characters are left out", "zap>")
                    os.write(terminal, b"Shop.Prices.to\t")
                    wait_for("tal")
                    enter("(2)\r", "41")
                else:
                    enter("\x1b[A\r", "41")
                os.write(terminal, b"\x04")
                assert repl.wait(60) == 0
            finally:
                repl.kill()
                os.close(terminal)
                os.close(inside)
