"""Bytes that are not UTF-8 reach a program alike in a binary and in the interpreter."""

import os
import subprocess

import pytest
from support import ZAP

ECHO = """\
def main(arguments :: [String]) do
  println(inspect({arguments, System.argv(), System.get_env("TEXT"), IO.read_line(), IO.read_all()}))
end
"""
BAD, REPAIRED = b"a\xe2\x82z\xff\xc3\xa9", '"a\ufffd\ufffdz\ufffd\xe9"'


@pytest.mark.parametrize("mode", ["--no-daemon", "--interpret"])
def test_each_bad_byte_is_replaced(tmp_path, mode):
    (tmp_path / "echo.zap").write_text(ECHO)
    command = [ZAP, "run", mode, "echo.zap", "--", BAD]
    given = {"input": BAD + b"\n" + BAD, "env": os.environb | {b"TEXT": BAD}}
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, **given)
    assert done.stdout.decode() == "{[$], [$], $, {:ok, $}, $}\n".replace("$", REPAIRED), done.stderr
