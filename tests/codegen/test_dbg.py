"""`dbg` writes the same from both builds and from the interpreter, and only a release build warns of it."""

import json
from pathlib import Path

import pytest
from support import zap

SCRIPT = Path(__file__).with_name("dbg.zap")
OUTPUT = "0 large mine 44 3\né[]\n[3]\n{2, [255]}\n"
SHOWN = SCRIPT.with_suffix(".txt").read_text("utf-8")


@pytest.mark.parametrize("flags", [[], ["--interpret"]], ids=str)
def test_what_it_writes(flags):
    done = zap("run", "--no-daemon", *flags, SCRIPT)
    assert (done.returncode, done.stdout, done.stderr) == (0, OUTPUT, SHOWN)


def test_a_release_build_keeps_each_and_warns_once_of_each(tmp_path):
    done = zap("build", "--no-daemon", "--release", "--json", SCRIPT, cwd=tmp_path)
    warned = [(each["code"], each["severity"], each["line"]) for each in json.loads(done.stdout)["diagnostics"]]
    lines = [8, 18, 21, 25, 34, 38, 42, 42, 43, 44, 51, 52, 53, 58]
    assert warned == [("leftover-dbg", "warning", line) for line in lines]
    ran = zap(program=tmp_path / "dbg")
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, OUTPUT, SHOWN)


def test_in_the_repl(tmp_path):
    done = zap("repl", cwd=tmp_path, stdin="def one() :: i64 do\n  dbg(1)\nend\n[one()] |> length() |> dbg()\n")
    shown = "<entry 1>:2: 1 = 1\n<entry 2>:1: [one()] = [1]\n<entry 2>:1: [one()] |> length() = 1\n"
    assert (done.stdout, done.stderr) == ("1\n", shown)
