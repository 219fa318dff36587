"""gdb, with no set-up, on what `zap build --debug` writes. debugged.gdb has commands, and what each must answer."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import require, zap

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="gdb is for Linux")
SCRIPT = Path(__file__).with_name("debugged.zap")
PROMPT = "(gdb) "
# Addresses, numbers of breakpoints and values, threads, and the source that follows a line's number.
NOISE = re.compile(
    r"0x\w+ in |^\$\d+ = |^Thread .* hit .*?, (.*)\n\d+\t.*"
    r"|^(?:\[|Breakpoint \d|Temporary breakpoint \d|Using ).*|\t.*",
    re.MULTILINE,
)


def session(binary, commands):
    require(shutil.which("gdb"), "gdb")
    words = [word for command in commands for word in ("-ex", f"echo {PROMPT}{command}\\n", "-ex", command)]
    settings = ["-ex", "set print frame-arguments all"]
    environment = os.environ | {"LC_ALL": "C.UTF-8", "DEBUGINFOD_URLS": ""}
    done = subprocess.run(
        ["gdb", "-nx", "-batch", *settings, *words, binary], cwd="/", env=environment, capture_output=True, timeout=120
    )
    assert done.stderr == b""
    return [" ".join(line.split()) for line in NOISE.sub(r"\1", done.stdout.decode()).split("\n") if line.strip()]


def test_a_script(tmp_path):
    done = zap("build", "--no-daemon", "--debug", SCRIPT, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    ran = zap(program=(binary := tmp_path / "build/debug/debugged"))
    assert (ran.returncode, ran.stdout) == (0, 'figs! 104 true\n{525, "axx", 2, false, [51, 61]}\n100000 true\n7\n')
    expected = SCRIPT.with_suffix(".gdb").read_text("utf-8").splitlines()
    assert session(binary, [line.removeprefix(PROMPT) for line in expected if line.startswith(PROMPT)]) == expected


def test_a_panic_in_a_dependency_of_a_project_that_calls_c(tmp_path):
    files = {
        "app/zap.toml": '[project]\nname = "app"\n[dependencies]\nsums = { path = "../sums" }\n',
        "app/lib/app.zap": "defmodule App do\n  extern def abs(n :: i32) :: i32\n\n"
        "  def main() do\n    Sums.share(abs(0))\n  end\nend\n",
        "sums/zap.toml": '[project]\nname = "sums"\n',
        "sums/lib/sums.zap": "defmodule Sums do\n  def share(n :: i32) :: i32 do\n    12 / n\n  end\nend\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    done = zap("build", "--no-daemon", "--debug", cwd=tmp_path / "app")
    assert done.returncode == 0, done.stderr
    binary = tmp_path / "app/build/debug/app"
    assert zap(program=binary).stderr.endswith("sums.zap:3:5\n  from App.main/0 at lib/app.zap:5:5\n")
    shown = session(binary, ["break zap_panic", "run", "frame function Sums.share", "up"])
    assert re.fullmatch(r"#\d Sums.share \(n=0\) at \S*lib/sums.zap:3", shown[-5]) and shown[-4] == "3"
    assert shown[-2].endswith("App.main () at lib/app.zap:5")


@pytest.mark.parametrize("flag", ["--release", "--lib"])
def test_what_it_excludes(flag):
    done = zap("build", "--no-daemon", "--debug", flag, SCRIPT)
    assert done.returncode == 2 and "cannot be used" in done.stderr
