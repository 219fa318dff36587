"""Every target builds, and WebAssembly runs."""

import subprocess
from pathlib import Path

import pytest
from support import run_wasm, zap

PORTABLE = Path(__file__).with_name("portable.zap")
HEADS = {
    "linux": (b"\x7fELF", 18, b"\x3e\x00"),
    "linux-arm": (b"\x7fELF", 18, b"\xb7\x00"),
    "macos": (b"\xcf\xfa\xed\xfe", 4, b"\x0c\x00\x00\x01"),
    "macos-x86": (b"\xcf\xfa\xed\xfe", 4, b"\x07\x00\x00\x01"),
    "windows": (b"MZ", 0, b""),
}


def build(folder, *flags):
    return zap("build", "--no-daemon", PORTABLE, *flags, cwd=folder)


@pytest.mark.parametrize("target", HEADS)
def test_a_target_builds(target, tmp_path):
    done = build(tmp_path, "--target", target)
    assert done.returncode == 0, done.stderr
    magic, offset, machine = HEADS[target]
    binary = (tmp_path / ("portable.exe" if target == "windows" else "portable")).read_bytes()
    assert binary.startswith(magic) and binary.startswith(machine, offset)


def test_webassembly_runs(tmp_path):
    done = build(tmp_path, "--target", "wasm", "--release")
    assert done.returncode == 0, done.stderr
    status, output, errors = run_wasm(tmp_path / "portable.wasm", ["é"], {"GREETING": "hello"})
    assert (status, output) == (101, PORTABLE.with_suffix(".out").read_text())
    assert "overflow" in errors


@pytest.mark.parametrize("flags", [[], ["--release"], ["--atomic-rc"]], ids=str)
def test_the_same_here(flags, tmp_path):
    assert build(tmp_path, *flags).returncode == 0
    done = subprocess.run(
        ["./portable", "é"], cwd=tmp_path, env={"GREETING": "hello"}, input="", capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (101, PORTABLE.with_suffix(".out").read_text())
    assert "overflow" in done.stderr


def test_atomic_counts_are_locked_instructions(tmp_path):
    locked = []
    for flags in ([], ["--atomic-rc"]):
        assert build(tmp_path, "--target", "linux", *flags).returncode == 0
        locked.append((tmp_path / "portable").read_bytes().count(b"\xf0\x83"))  # lock add
    assert locked[1] > locked[0] + 4


@pytest.mark.parametrize(("target", "words"), [("amiga", "no target"), ("x86_64-freestanding", "operating system")])
def test_a_wrong_target(target, words, tmp_path):
    done = build(tmp_path, "--target", target)
    assert done.returncode == 2 and words in done.stderr
