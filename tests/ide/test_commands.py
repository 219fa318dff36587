"""`zap query` and `zap doc`."""

import json
from functools import partial
from pathlib import Path

import pytest
import support

SCRIPT = '# Doubles.\ndef twice(n :: i64) :: i64 do\n  n * 2\nend\n\ndef main() do\n  println("😀#{twice(2)}")\nend\n'


@pytest.fixture
def zap(tmp_path):
    call = partial(support.zap, cwd=tmp_path)
    (tmp_path / "a.zap").write_text(SCRIPT)
    yield call
    call("stop", "a.zap", program="zapd")


def test_query(zap):
    assert zap("query", "type", "a.zap:7:15").stdout == "def twice(n :: i64) :: i64\n\nDoubles.\n"
    found = json.loads(zap("query", "--json", "definition", "a.zap:7:15", "--no-daemon").stdout)
    assert found["locations"] == [{"file": "a.zap", "line": 2, "column": 5, "end_line": 2, "end_column": 10}]
    path, line, *_ = zap("query", "definition", "a.zap:7:3").stdout.split(":")
    assert "def println(" in Path(path).read_text().split("\n")[int(line) - 1]
    assert "defimpl Add, for: i64 do" in zap("query", "implementation", "a.zap:2:16").stdout
    nothing = zap("query", "expand", "a.zap:7:15", "--json")
    assert (nothing.returncode, json.loads(nothing.stdout)["ok"]) == (1, False)
    for wrong in ("colour a.zap:1:1", "type a.zap", "type a.zap:0:1", "type a.zap:99:1", "type b.zap:1:1", "type"):
        done = zap("query", *wrong.split())
        assert done.returncode == 2 and done.stderr.startswith("zap: "), wrong


def test_doc(zap, tmp_path):
    assert zap("doc", "a.zap", "-o", "a.md").returncode == 0
    assert "```zap\ndef twice(n :: i64) :: i64\n```\n\nDoubles.\n" in (tmp_path / "a.md").read_text()
    assert (zap("doc", "a.zap", "-o", "a.zap").returncode, (tmp_path / "a.zap").read_text()) == (2, SCRIPT)
    (tmp_path / "a.zap").write_text("def broken(")
    refused = zap("doc", "a.zap")
    assert (refused.returncode, refused.stdout) == (1, "") and "a.zap:1:" in refused.stderr


def test_the_library_page_is_current(zap):
    page = (support.ROOT / "docs/library.md").read_text()
    assert zap("doc", "--library").stdout == page, "Run: zap doc --library -o docs/library.md"
