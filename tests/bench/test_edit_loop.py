"""The benchmark still runs, and its programs print what it expects after each kind of edit."""

import json
import subprocess
import sys

from support import ROOT

BENCHMARK = ROOT / "bench/edit_loop.py"


def test_it_verifies_what_is_reused():
    options = "--modules 10 --tools check --slow-runs 1 --cases branch checkout server"
    done = subprocess.run([sys.executable, BENCHMARK, *options.split()], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "| Fresh checkout, from a server |" in done.stdout, done.stderr


def test_it_verifies_each_shape_and_writes_its_page(tmp_path):
    page, results = tmp_path / "page.md", tmp_path / "results.json"
    page.write_text("Before.\n<!-- edit loop -->\nOld.\n<!-- end -->\nAfter.\n")
    options = "--modules 10 --shapes plain generic --tools build check --runs 1 --slow-runs 1"
    cases = ["body", "comment", "signature", "shared", "macro", "watch"]
    command = [sys.executable, BENCHMARK, *options.split(), "--cases", *cases, "--page", page, "--results", results]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert page.read_text() == f"Before.\n<!-- edit loop -->\n{done.stdout[:-1]}<!-- end -->\nAfter.\n"
    assert json.loads(results.read_text())["generic 10"].keys() == {"lines", "cold", "memory", *cases}
