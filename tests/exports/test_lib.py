"""`zap build --lib`, called from C, C++ and Python."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from support import require, zap

HERE = Path(__file__).parent
FROM_PYTHON = """
import ctypes, sys
from concurrent.futures import ThreadPoolExecutor

library, free = ctypes.CDLL(sys.argv[1]), ctypes.CDLL(None).free
library.work.argtypes, library.work.restype = [ctypes.c_int64], ctypes.POINTER(ctypes.c_char)

def work(n):
    text = library.work(n)
    try:
        return ctypes.string_at(text)
    finally:
        free(text)

with ThreadPoolExecutor(4) as pool:
    print(set(pool.map(work, range(200))))
"""
MIXED = """\
defmodule Mixed do
  extern "scale" defp scaled(n :: i32) :: i32

  export def scale(n :: i32) :: i32 do
    scaled(n) + 1
  end
end
"""
SYMBOLS = "always divide greet initial mix native_free say setting squares valid with_nul work"
PANICS = {
    "divide": "panic: division by zero\n  at native.zap:",
    "null": "panic: the argument `name` of `greet` is NULL\n",
    "nul": "panic: the result of `with_nul` holds a NUL",
}


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=200)


def test_from_c_and_python(tmp_path):
    require(shutil.which("cc") and shutil.which("c++"), "A compiler for C and C++")
    shutil.copy(HERE / "native.zap", tmp_path)
    done = zap("build", "--no-daemon", "--lib", "native.zap", cwd=tmp_path)
    assert done.returncode == 0 and "warning[renamed-export]" in done.stderr, done.stderr
    folder = tmp_path / "build/lib"
    [library] = folder.glob("libnative.*")
    flags = ["-Wall", "-Werror", "-pthread", f"-I{folder}", HERE / "caller.c", f"-L{folder}", f"-Wl,-rpath,{folder}"]
    for compiler in (["c++", "-x", "c++"], ["cc"]):
        done = run(*compiler, *flags, "-lnative", "-o", "caller", cwd=tmp_path)
        assert done.returncode == 0, done.stderr

    # A direct child would start with this process's peak of memory, and so never see its own grow.
    done = run("sh", "-c", "./caller; exit $?", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "before during after\n"), done.stderr
    assert "the argument `name` of `greet` is not UTF-8" in done.stderr
    for fault, message in PANICS.items():
        done = run("./caller", fault, cwd=tmp_path)
        assert (done.returncode, done.stdout) == (101, "before ") and done.stderr.startswith(message)

    assert run(sys.executable, "-c", FROM_PYTHON, library, cwd=tmp_path).stdout == "{b'3 300 a-b'}\n"
    if sys.platform == "linux":
        symbols = run("nm", "-D", "--defined-only", "--format=just-symbols", library, cwd=tmp_path).stdout.split()
        assert " ".join(symbols) == SYMBOLS


def test_with_the_projects_own_c(tmp_path):
    (tmp_path / "zap.toml").write_text('[project]\nname = "mixed"\n[c]\nsources = ["scale.c"]\n')
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/mixed.zap").write_text(MIXED)

    def outcome(source):
        (tmp_path / "scale.c").write_text(source)
        report = json.loads(zap("build", "--no-daemon", "--lib", "--json", cwd=tmp_path).stdout)
        script = "import ctypes, sys; c = ctypes.CDLL(sys.argv[1]); print(c.mixed_scale(7), hasattr(c, 'scale'))"
        printed = run(sys.executable, "-c", script, report["output"], cwd=tmp_path).stdout if report["ok"] else ""
        return [found["code"] for found in report["diagnostics"]], printed

    assert outcome("int scale(int n) { return n * 2; }") == (["renamed-export"], "15 False\n")
    assert outcome("int scale(int n) { return n * 3; }") == (["renamed-export"], "22 False\n")
    if sys.platform == "linux":
        assert outcome("int other;") == (["renamed-export", "link"], "")


def test_for_another_machine(tmp_path):
    (tmp_path / "one.zap").write_text('export def one(text :: String) do\n  println(text)\n  "1"\nend\n')
    done = zap("build", "--no-daemon", "--lib", "one.zap", "--target", "macos", "-o", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out/libone.dylib").read_bytes().startswith(b"\xcf\xfa\xed\xfe")
    assert "char *one(const char *text);" in (tmp_path / "out/one.h").read_text()
