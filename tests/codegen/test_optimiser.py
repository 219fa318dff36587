"""Optimised IR is valid after each pass, prints what it should and leaks nothing.

It is built in Zig's Debug mode, which is quick, checks more than a release build, and counts live objects.
ZAP_RANDOM_SEEDS=FIRST:END picks the random programs, and ZAP_CASES another folder of scripts.
"""

import os
import re
import subprocess
from itertools import product
from pathlib import Path

import pytest
from random_programs import Generator
from random_updates import UpdateGenerator
from support import ROOT, with_sources, zap

from codegen.driver.zig import zig_binary
from codegen.ir.printer import show_function
from codegen.options import Options
from codegen.passes.pipeline import final_ir, optimised_instances, optimising_steps
from codegen.program import zig_files
from codegen.verifier import verify
from queries.program import project_diagnostics
from queries.scopes.roots import entry_point
from zapd.process.stack import on_big_stack

HERE = Path(__file__).parent
SEEDS = range(*map(int, os.environ.get("ZAP_RANDOM_SEEDS", "40:44").split(":")))
FOLDERS = [Path(os.environ["ZAP_CASES"])] if "ZAP_CASES" in os.environ else [HERE / "optimised", ROOT / "examples"]
SCRIPTS = [
    script
    for folder in FOLDERS
    for script in sorted(folder.rglob("*.zap"))
    if script.with_suffix(".out").exists()
    and not script.with_suffix(".in").exists()
    and b"# args:" not in script.read_bytes()
]


def optimise(source):
    db = with_sources({"case.zap": source})
    assert [found for found in project_diagnostics(db) if found.severity == "error"] == []
    roots, shown = (entry_point(db),), []
    for instance in optimised_instances(db, roots):
        for function in (*optimising_steps(db, instance), final_ir(db, instance, roots)):
            verify(function, db)
        shown.append(show_function(function))
    return zig_files(db, roots, Options(release=True))[0], shown


def run(files, folder):
    (folder / "runtime").mkdir()
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    built = subprocess.run(
        [zig_binary(), "build-exe", "main.zig", "-fstrip"], cwd=folder, capture_output=True, text=True
    )
    assert built.returncode == 0, built.stderr[:3000]
    return subprocess.run([folder / "main"], cwd=folder, env={"ZAP_LEAK_CHECK": "1"}, capture_output=True, timeout=120)


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_script(script, tmp_path):
    """`# ir NAME has: TEXT` and `# ir NAME lacks: TEXT` speak of the functions whose names start so."""
    source = script.read_bytes()
    files, shown = on_big_stack(lambda: optimise(source))
    for name, verb, text in re.findall(r"# ir (\w*) ?(has|lacks): (.*)", source.decode(errors="replace")):
        functions = "".join(each for each in shown if each.startswith(f"function {name}"))
        assert functions and (text in functions) == (verb == "has"), f"{verb} {text}:\n{functions}"
    done = run(files, tmp_path)
    assert done.stdout == script.with_suffix(".out").read_bytes(), done.stderr
    status = re.search(rb"# exit: (\d+)", source)
    assert done.returncode == (int(status[1]) if status else 101 if b"# panic:" in source else 0), done.stderr


@pytest.mark.parametrize(("generator", "seed"), [*product([Generator], SEEDS), *product([UpdateGenerator], SEEDS[::2])])
def test_random_program(generator, seed, tmp_path):
    source = generator(seed).program().encode()
    (tmp_path / "case.zap").write_bytes(source)
    done = run(on_big_stack(lambda: optimise(source))[0], tmp_path)
    wanted = zap("run", "--interpret", tmp_path / "case.zap")
    assert (done.returncode, done.stdout) == (0, wanted.stdout.encode()), done.stderr


@pytest.mark.parametrize(
    ("lines", "not_inlined", "outlines"), [(2, False, False), (20, True, False), (200, True, True)]
)
def test_a_long_path_limits_inlining(lines, not_inlined, outlines):
    source = "def main() do\n  x = length(System.argv())\n" + '  println("line #{x}")\n' * lines + "end\n"
    files, _ = on_big_stack(lambda: optimise(source))
    [main] = [text for name, text in files.items() if name.startswith("module_script")]
    assert ("noinline fn" in main, ".never_inline" in main) == (not_inlined, outlines)
