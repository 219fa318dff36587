"""A panic lists its callers, in the same words from each kind of development binary and from the interpreter."""

import re
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from support import run_wasm, with_sources, zap
from test_linker import link

from codegen.interpreter import run as interpreter
from codegen.objects.compiler import ObjectCompiler
from codegen.objects.machine import this_machine
from queries.scopes.roots import entry_point
from zapd.process.stack import on_big_stack

SCRIPT = Path(__file__).with_name("traces.zap")
TRACES = dict(re.findall(r"== (.*)\n((?:[p ].*\n)+)", SCRIPT.with_suffix(".txt").read_text()))
OVERFLOW = re.compile(
    r"panic: stack overflow\n"
    r"(  from Deep\.(left/1 at traces.zap:130|right/1 at traces.zap:134):5 \(\d{4,} times\)\n){2}"
    r"  from pick/2 at traces.zap:181:15\n  from main/1 at traces.zap:188:3\n"
)


def build(folder, *flags):
    done = zap("build", "--no-daemon", SCRIPT, *flags, cwd=folder)
    assert done.returncode == 0, done.stderr


def panic_of(binary, name):
    # The limit makes the stack smaller, so that it overflows sooner.
    command = ["sh", "-c", 'ulimit -v 200000 2>/dev/null; exec "$@"', "sh", binary, name]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 101
    return done.stderr


def test_a_whole_build(tmp_path):
    build(tmp_path)
    assert {name: panic_of(tmp_path / "traces", name) for name in TRACES} == TRACES
    assert OVERFLOW.fullmatch(panic_of(tmp_path / "traces", "overflow"))


@pytest.mark.skipif(not this_machine(), reason="objects are for x86-64 Linux")
def test_functions_scattered_over_objects(tmp_path):
    with closing(ObjectCompiler(tmp_path / "objects", this_machine().object_flags, "")) as compiler:
        (binary := tmp_path / "traces").write_bytes(
            on_big_stack(lambda: link(SCRIPT, compiler, compiler.compile_host()))
        )
    binary.chmod(0o700)
    assert {name: panic_of(binary, name) for name in TRACES} == TRACES


def test_the_shadow_stack_in_webassembly(tmp_path):
    build(tmp_path, "--target", "wasm")
    for name in ("callback", "library", "mutual recursion", "long list", "after a return"):
        assert run_wasm(tmp_path / "traces.wasm", [name], {}) == (101, "", TRACES[name])


def test_the_interpreter(capfd, monkeypatch):
    monkeypatch.setattr(interpreter, "MAX_DEPTH", 20_000)
    db = with_sources({SCRIPT.name: SCRIPT.read_bytes()})

    def interpreted(name):
        assert on_big_stack(lambda: interpreter.interpret(db, entry_point(db), [name])) == 101
        return capfd.readouterr().err

    assert {name: interpreted(name) for name in TRACES} == TRACES
    assert OVERFLOW.fullmatch(interpreted("overflow"))


def test_a_failed_test_names_its_own_line(tmp_path):
    (tmp_path / "t.zap").write_text(
        "def check(n :: i64) do\n  assert(n == 1)\nend\n\ndef test_two() do\n  check(2)\nend\n"
    )
    done = zap("test", "--no-daemon", "t.zap", cwd=tmp_path)
    assert "    at t.zap:2:3\n    from test_two/0 at t.zap:6:3\n" in done.stdout


THROUGH_C = """\
extern def qsort(base :: C.Pointer, count :: usize, size :: usize, order :: (C.Pointer, C.Pointer -> i32)) :: Nil
extern def strlen(text :: C.Pointer) :: usize

def share(n :: i32) :: i32 do
  1 / n
end

def order(left :: C.Pointer, _right :: C.Pointer) :: i32 do
  share(C.read_i32(left)) + 1
end

def sort(how :: [String]) :: i64 do
  if how == ["crash"] do
    _ = strlen(C.offset(C.alloc(1), 1_000_000_000_000))
  end
  qsort(C.alloc(40), 10, 4, order)
  1
end

def main(how :: [String]) :: i64 do
  sort(how)
end
"""


def test_a_trace_goes_on_past_the_frames_of_c(tmp_path):
    (tmp_path / "c.zap").write_text(THROUGH_C)
    assert zap("build", "--no-daemon", "c.zap", cwd=tmp_path).returncode == 0
    callers = "  from order/2 at c.zap:9:3\n  from sort/1 at c.zap:16:3\n  from main/1 at c.zap:21:3\n"
    assert panic_of(tmp_path / "c", "sort") == f"panic: division by zero\n  at c.zap:5:3\n{callers}"
    assert panic_of(tmp_path / "c", "crash").endswith("bad address\n  at c.zap:14:9\n  from main/1 at c.zap:21:3\n")
