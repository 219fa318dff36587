"""Compares development builds with and without stack traces: the instructions that programs run, and an edit's time.

Usage: python bench/trace_cost.py [NAME...], where a name is `edit`, `calls`, or that of a program in programs/.
Needs `valgrind` on x86-64 Linux. The builds without traces come from a compiler that lists no call.
"""

import argparse
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from unittest.mock import patch

from generate import Program, write

from codegen.lower import call_sites
from codegen.options import Options
from zapd.process.stack import on_big_stack
from zapd.session import Session

PROGRAMS = Path(__file__).with_name("programs")
# The worst case: nothing but calls.
CALLS = """\
def fibonacci(n :: i64) :: i64 do
  if n < 2 do
    n
  else
    fibonacci(n - 1) + fibonacci(n - 2)
  end
end

def main() do
  println("#{fibonacci(30)}")
end
"""
# Valgrind does not know the newest processors' instructions.
FOR_VALGRIND = ["-mcpu", "x86_64_v3"]


def compiler(has_traces: bool) -> AbstractContextManager[object]:
    return nullcontext() if has_traces else patch.object(call_sites, "_is_listed", lambda *_: False)


@contextmanager
def private_folder() -> Iterator[Path]:
    """The two compilers have one version, so they must not share a cache."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, ZAP_CACHE_DIR=f"{folder}/cache"):
        yield Path(folder)


def build(session: Session, folder: Path, target: str = "") -> str:
    reply = session.answer({"command": "build", "cwd": str(folder), "target": target})
    assert reply["status"] == 0, reply
    return str(reply["output"])


def instructions(source: str, has_traces: bool, target: str) -> int:
    flags = Options.zig_flags
    with (
        private_folder() as folder,
        compiler(has_traces),
        patch.object(Options, "zig_flags", lambda options: flags(options) + FOR_VALGRIND),
    ):
        (script := folder / "program.zap").write_text(source)
        with closing(Session(script, resident=False)) as session:
            command = ["valgrind", "--tool=cachegrind", "--cache-sim=no", build(session, folder, target)]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return int(re.findall(r"I\s+refs:\s+([\d,]+)", done.stderr)[0].replace(",", ""))


def edit_seconds(modules: int, edits: int) -> list[float]:
    """The median time of a build after an edit to one body, with traces and without. The two take turns."""
    program, samples = Program(modules=modules), dict[bool, list[float]]({True: [], False: []})
    with ExitStack() as stack:
        sessions = {}
        for has_traces in samples:
            write(root := stack.enter_context(private_folder()) / "app", program.files("zap"))
            sessions[has_traces] = root, stack.enter_context(closing(Session(root, resident=True)))
        for edit in range(edits + 1):
            changed = dict(replace(program, body=edit).files("zap").items() - program.files("zap").items())
            for has_traces, (root, session) in sessions.items():
                write(root, changed)
                with compiler(has_traces), patch.dict(os.environ, ZAP_CACHE_DIR=str(root.with_name("cache"))):
                    started = time.perf_counter()
                    build(session, root)
                    samples[has_traces].append(time.perf_counter() - started)
                    session.save()
    return [median(seconds[1:]) for seconds in samples.values()]


def main() -> None:
    sources = {"calls": CALLS} | {path.stem: path.read_text() for path in sorted(PROGRAMS.glob("*.zap"))}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--modules", type=int, default=500)
    parser.add_argument("--edits", type=int, default=40)
    parser.add_argument("--shadow-stack", action="store_true", help="build through LLVM, as for another target")
    options = parser.parse_args()
    if unknown := set(options.names) - {"edit", *sources}:
        parser.error(f"there is no program named {', '.join(sorted(unknown))}")
    print("| Case | With traces / without |\n|---|---|")
    for name in options.names or ["edit", *sources]:
        if name == "edit":
            traced, plain = on_big_stack(lambda: edit_seconds(options.modules, options.edits))
        else:
            target = "x86_64-linux" * options.shadow_stack
            traced, plain = (on_big_stack(partial(instructions, sources[name], each, target)) for each in (True, False))
        print(f"| {name} | {traced / plain:.3f} |", flush=True)


if __name__ == "__main__":
    main()
