"""Piped sessions. In a transcript, the lines after a prompt are the input, and the others are what is printed."""

import re
import subprocess

import pytest
from support import ROOT, ZAP, zap

PROMPTED = re.compile(r"(?m)^(?:zap|\.\.\.)> ?(.*\n)")


@pytest.mark.parametrize("file", sorted(ROOT.glob("tests/repl/transcripts/*.txt")), ids=lambda file: file.stem)
def test_transcript(file, tmp_path):
    text, merged = file.read_text(), {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    given = "".join(PROMPTED.findall(text))
    done = subprocess.run([ZAP, "repl"], cwd=tmp_path, input=given, text=True, timeout=120, **merged)
    assert (re.sub(r"port: \d+", "port: PORT", done.stdout), done.returncode) == (PROMPTED.sub("", text), 0)


def test_a_long_value_is_whole_in_a_pipe(tmp_path):
    assert zap("repl", cwd=tmp_path, stdin=b"Enum.to_list(1..1000)").stdout == f"{list(range(1, 1001))}\n"


def test_a_script_is_in_scope_and_the_streams_are_apart(tmp_path):
    (tmp_path / "tools.zap").write_text("\n\ndefp half(n :: i64) :: i64 do\n  100 / n\nend\n")
    entries = 'half(2)\r\nhalf(0)\r\nFile.write("out", hd(System.argv()))\r\nSystem.halt(3)\r\n1'
    done = zap("repl", "tools.zap", "--", "é", cwd=tmp_path, stdin=entries.encode("utf-16"))
    assert (done.stdout, done.returncode) == ("50\n{:ok, nil}\n", 3)
    assert done.stderr == "panic: division by zero\n  at tools.zap:4:3\n"
    assert (tmp_path / "out").read_text() == "é"
