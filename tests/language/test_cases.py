"""Runs the programs in this folder and in examples/ through the `zap` command. README.md describes their markers."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from fork_server import forked_zap
from support import ROOT, require

from zapd.c.libraries import find_library
from zapd.c.observed_files import ObservedFiles

HERE = Path(__file__).parent
MARKER = re.compile(r"# (args|panic|stderr|exit|error|warning|says): (.*\S)")
SQLITE_EXAMPLE = ROOT / "examples/notes"
FILES = [*HERE.rglob("*"), *(ROOT / "examples").rglob("*")]
PACKAGES = {path.parent for path in FILES if path.match("z?p.toml")}
PROJECTS = {package for package in PACKAGES if PACKAGES.isdisjoint(package.parents)}
CASES = sorted([*PROJECTS, *(path for path in FILES if path.suffix == ".zap" and PROJECTS.isdisjoint(path.parents))])
RUNNABLE = [case for case in CASES if case.with_suffix(".out").exists()]
EXAMPLE_PROJECTS = sorted(PROJECTS.intersection((ROOT / "examples").iterdir()))
DOC_EXAMPLES = [
    pytest.param(source, output, id=f"{page.stem}-{number}")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    for number, (source, output) in enumerate(re.findall(r"```zap\n([^`]*)```\n```text\n([^`]*)```", page.read_text()))
]


def case_name(case):
    return str(case.relative_to(ROOT)).removeprefix("tests/language/")


def markers(case):
    for file in case.rglob("*.z[ai]p") if case.is_dir() else [case]:
        for number, line in enumerate(file.read_text(errors="replace").split("\n"), 1):
            for kind, text in MARKER.findall(line):
                yield kind, text, file.name, number


def outcome(folder, *words, stdin=b""):
    done = forked_zap(*words, cwd=folder, stdin=stdin)
    return done.returncode, done.stdout, done.stderr


def place(case, folder):
    require(case != SQLITE_EXAMPLE or find_library(ObservedFiles(), "sqlite3"), "SQLite's development package")
    (shutil.copytree if case.is_dir() else shutil.copy)(case, folder / case.name)
    if case.is_dir() and (manifest := case / "zap.toml").exists():
        for name in re.findall(r'path = "\.\./(\w+)"', manifest.read_text()):
            shutil.copytree(case.parent / name, folder / name)


@pytest.mark.parametrize("case", [case for case in CASES if case not in RUNNABLE + EXAMPLE_PROJECTS], ids=case_name)
def test_diagnostics(case, tmp_path):
    place(case, tmp_path)
    status, out, err = outcome(tmp_path, "check", "--no-daemon", "--json", case.name)
    assert status in (0, 1), err
    found = json.loads(out)["diagnostics"]
    unexpected = [d for d in found if d["severity"] == "error"]
    assert status == bool(unexpected)
    for kind, text, file, line in markers(case):
        if kind == "says":
            assert any(text in words for d in found for words in [d["message"], *d["notes"]]), found
            continue
        here = [d for d in found if Path(d["file"]).name == file and d["line"] <= line <= d["end_line"]]
        expected = [d for d in here if d["severity"] == kind and d["code"] in text.split("|")]
        assert expected, found
        unexpected = [d for d in unexpected if d not in expected]
    assert unexpected == []


@pytest.mark.parametrize(
    ("case", "mode"),
    [
        pytest.param(case, mode, id=f"{case_name(case)}-{'interpreted' if mode else 'native'}")
        for case in RUNNABLE
        for mode in ([], ["--interpret"])
        if not (mode and ("heavy" in case.name or case == SQLITE_EXAMPLE))
    ],
)
def test_output(case, mode, tmp_path):
    place(case, tmp_path)
    arguments, wanted_status, wanted_errors = [], 0, []
    for kind, text, file, line in markers(case):
        if kind == "args":
            arguments = shlex.split(text)
        elif kind == "exit":
            wanted_status = int(text)
        elif kind == "stderr":
            wanted_errors.append(text)
        elif kind == "panic":
            wanted_status = 101
            wanted_errors += [text, f"{file}:{line}:"]
    stdin = case.with_suffix(".in").read_bytes() if case.with_suffix(".in").exists() else b""
    status, out, err = outcome(tmp_path, "run", "--no-daemon", *mode, case.name, "--", *arguments, stdin=stdin)
    assert (status, out) == (wanted_status, case.with_suffix(".out").read_bytes().decode()), err
    assert [text for text in wanted_errors if text not in err] == []


@pytest.mark.parametrize("project", EXAMPLE_PROJECTS, ids=case_name)
def test_the_tests_of_an_example(project, tmp_path):
    place(project, tmp_path)
    status, out, err = outcome(tmp_path, "test", "--no-daemon", "--json", project.name)
    assert (status, json.loads(out)["diagnostics"]) == (0, []) and json.loads(out)["tests"], out + err


@pytest.mark.parametrize(("source", "output"), DOC_EXAMPLES)
def test_examples_in_the_docs(source, output, tmp_path):
    (tmp_path / "example.zap").write_text(source)
    assert outcome(tmp_path, "run", "--no-daemon", "example.zap") == (0, output, "")
