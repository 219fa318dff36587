"""The canonical style, as pairs of files, and the `zap fmt` command."""

import os
import pty
import subprocess
from pathlib import Path

import pytest
from support import ROOT, ZAP, zap

from queries.syntax.format import format_source

UNTIDY, TIDY = "def  one( ) do\n\t1\nend", "def one() do\n  1\nend\n"


def fmt(folder, *words, stdin=""):
    return zap("fmt", *words, cwd=folder, stdin=stdin)


@pytest.mark.parametrize("before", sorted(Path(__file__).with_name("formatted").glob("*.before")), ids=lambda p: p.stem)
def test_style(before):
    after = before.with_suffix(".after").read_text()
    assert format_source(before.read_text()) == after
    assert format_source(after) == after


def test_a_project_is_checked_then_rewritten_apart_from_broken_files(tmp_path):
    (tmp_path / "zap.toml").write_text('[project]\nname = "a"\n')
    (tmp_path / "lib").mkdir()
    good, broken = tmp_path / "lib/a.zap", tmp_path / "lib/b.zap"
    good.write_bytes(UNTIDY.replace("\n", "\r\n").encode("utf-16"))
    good.chmod(0o640)
    checked = fmt(tmp_path, "--check")
    assert (checked.returncode, checked.stderr) == (1, "lib/a.zap is not formatted.\n")
    broken.write_text("def  f( do\n")
    rewritten = fmt(tmp_path)
    assert rewritten.returncode == 1 and "lib/b.zap:1:" in rewritten.stderr
    assert (good.read_text(), good.stat().st_mode & 0o777, broken.read_text()) == (TIDY, 0o640, "def  f( do\n")
    assert fmt(tmp_path, "--check", "lib/a.zap").returncode == 0


def test_what_the_compiler_ignores_is_not_formatted(tmp_path):
    for name in ("#a.zap", ".a.zap", "#old/a.zap", "a.zap"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(UNTIDY)
    assert fmt(tmp_path, "--check", ".").stderr == "a.zap is not formatted.\n"


@pytest.mark.parametrize(("kind", "coloured"), [("xterm", True), ("dumb", False)])
def test_an_error_has_colour_only_on_a_terminal_that_shows_it(kind, coloured):
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": kind, "NO_COLOR": ""}
    with open(screen, "rb", 0) as reader, open(terminal, "wb") as writer:
        subprocess.run([ZAP, "fmt", "-"], input=b"def f( do\n", stderr=writer, env=environment)
        shown = reader.read(1000)
    assert b"error[syntax]" in shown and (b"\x1b[" in shown) == coloured


def test_the_library_and_the_examples_are_formatted():
    assert fmt(ROOT, "--check", "queries/library", "examples").stderr == ""


def test_standard_input(tmp_path):
    assert fmt(tmp_path, "-", stdin=UNTIDY).stdout == TIDY


@pytest.mark.parametrize("words", [["--wide"], ["missing.zap"], []])
def test_wrong_calls(tmp_path, words):
    assert fmt(tmp_path, *words).returncode == 2
