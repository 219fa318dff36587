"""The project in probe/ passes every kind of value to C and back, in each kind of build."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from fork_server import forked_zap
from support import run_wasm

PROBE = Path(__file__).with_name("probe")
OUTPUT = PROBE.with_suffix(".out").read_text()
SOURCE = (PROBE / "lib/probe.zap").read_text()
PANICS = {
    "nul": "a string that holds a NUL cannot be passed to C",
    "null": "`same` returned NULL",
    "latin1": "`latin1` returned bytes that are not UTF-8",
    "null-argument": "`apply` gave its callback NULL",
    "thread": "C ran a callback on a thread of its own",
    "crash": "segmentation fault",
    "pointer": "segmentation fault",
    "size": "the size -1 is out of range",
    "recursion": "stack overflow",
}


def build(folder, *flags, more_c=""):
    shutil.copytree(PROBE, folder / "probe")
    with open(folder / "probe/c/probe.c", "a") as file:
        file.write(more_c)
    done = forked_zap("build", "--no-daemon", "probe", "-o", "binary", *flags, cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    return folder / "binary"


def run(binary, *arguments, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([binary, *arguments], env={"ZAP_LEAK_CHECK": "1"}, text=True, timeout=60, **streams)


@pytest.fixture(scope="module")
def development(tmp_path_factory):
    return build(tmp_path_factory.mktemp("development"))


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return build(tmp_path_factory.mktemp("release"), "--release")


@pytest.mark.parametrize("kind", ["development", "release"])
def test_values_pass_and_output_keeps_its_order(kind, request):
    done = run(request.getfixturevalue(kind))
    assert (done.returncode, done.stdout, done.stderr) == (0, OUTPUT, "")


@pytest.mark.parametrize("how", PANICS)
def test_a_panic_names_its_cause_and_its_call(how, development):
    done = run(development, how)
    assert (done.returncode, done.stdout) == (101, "from C\nfrom Zap\n")
    assert done.stderr.startswith(f"panic: {PANICS[how]}")
    if marked := re.search(rf"# {how}$", SOURCE, re.MULTILINE):
        line = SOURCE.count("\n", 0, marked.start()) + 1
        assert done.stderr.split("\n")[1].startswith(f"  at lib/probe.zap:{line}:")


@pytest.mark.parametrize("how", ["null", "crash", "thread"])
def test_a_release_build_panics_too(how, release):
    done = run(release, how)
    assert (done.returncode, done.stdout) == (101, "from C\nfrom Zap\n")
    assert done.stderr.startswith(f"panic: {PANICS[how]}")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs /dev/full")
def test_output_that_c_could_not_write_is_reported(development):
    with open("/dev/full", "w") as full:
        assert "cannot write to standard output" in run(development, "size", stdout=full).stderr


def test_c_that_the_object_linker_refuses_is_linked_whole(tmp_path):
    done = run(build(tmp_path, more_c="_Thread_local char large[1 << 16];\n"))
    assert (done.returncode, done.stdout, done.stderr) == (0, OUTPUT, "")


def test_for_another_system(tmp_path):
    assert build(tmp_path, "--target", "macos").read_bytes().startswith(b"\xcf\xfa\xed\xfe")


@pytest.mark.skipif(not os.environ.get("ZAP_SLOW_TESTS"), reason="Zig builds a libc first; set ZAP_SLOW_TESTS=1")
def test_on_a_32_bit_target(tmp_path):
    assert run_wasm(build(tmp_path, "--target", "wasm"), [], {}) == (0, OUTPUT, "")


def test_libc_is_linked_only_if_an_extern_can_be_reached(tmp_path):
    (tmp_path / "a.zap").write_text('extern def rand() :: i32\n\ndef main() do\n  println("no C")\nend\n')
    assert forked_zap("build", "--no-daemon", "a.zap", cwd=tmp_path).returncode == 0
    assert run(tmp_path / "a").stdout == "no C\n" and b"libc.so" not in (tmp_path / "a").read_bytes()


@pytest.mark.parametrize(("call", "name"), [("rand()", "rand/0"), ("Enum.map([1], C.alloc)", "C.alloc/1")])
def test_the_interpreter_refuses_before_it_starts(call, name, tmp_path):
    (tmp_path / "a.zap").write_text(f'extern def rand() :: i32\n\ndef main() do\n  println("one")\n  _ = {call}\nend\n')
    done = forked_zap("run", "--interpret", "a.zap", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith(f"error[native-only]: the interpreter cannot run `{name}`\n --> a.zap:")


def test_tasks_call_c_and_share_a_resource(tmp_path):
    shutil.copy(PROBE.with_name("tasks.zap"), tmp_path)
    done = forked_zap("run", "--no-daemon", "tasks.zap", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (0, 'released\n["aberz16", "aberz26"]\ntrue\n', "")
