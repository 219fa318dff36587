"""Edit sequences as data, which say exactly what each step makes the compiler do again.

A scenario is a TOML file of `files` and `steps`. A step makes one change:

    edit = [FILE, OLD, NEW]     write = [FILE, TEXT]     move = [FROM, TO]     remove = FILE     restart = true

It lists the project's own keys for which `parse`, `signature`, `hir` and `constant_value` ran; one left out must not
have run for any. It may give the number of `codegen_unit`, `family`, `fallback_chain` and `expand` runs, the codes of
the `errors`, and what the program `prints`. Each runs against one daemon, and again with only the stored cache between
the steps. Nothing is shared, since packs would hide what a step that undoes another makes out of date.
"""

import json
import subprocess
import tomllib
from pathlib import Path

import pytest

from clients.connection import replies, tell
from zapd.process.stack import on_big_stack
from zapd.session import Session

LISTED = ("parse", "signature", "hir", "constant_value")
COUNTED = ("codegen_unit", "family", "fallback_chain", "expand")
SCENARIOS = sorted(Path(__file__).with_name("scenarios").glob("*.toml"))


@pytest.fixture(autouse=True)
def no_shared_cache(monkeypatch):
    monkeypatch.setenv("ZAP_CACHE_SIZE", "0")


def write(root, file, text):
    (root / file).parent.mkdir(parents=True, exist_ok=True)
    (root / "saving").write_text(text)  # By rename, so that the watcher never sees half of it.
    (root / "saving").replace(root / file)


def apply(root, step):
    match step:
        case {"edit": [file, old, new]}:
            assert old in (root / file).read_text()
            write(root, file, (root / file).read_text().replace(old, new, 1))
        case {"write": [file, text]}:
            write(root, file, text)
        case {"move": [old, new]}:
            (root / old).rename(root / new)
        case {"remove": file}:
            (root / file).unlink()
        case {"restart": True}:
            tell(str(root), "stop")
        case _:
            raise AssertionError(f"no change in {step}")


def with_daemon(root, *requests):
    return [next(replies(str(root), request)) for request in requests]


def from_the_store(root, *requests):
    def work():
        session = Session(root, resident=False)
        answers = [session.answer(request | {"emit": "zig"}) for request in requests]
        session.close()
        return answers

    return on_big_stack(work)


def rebuild(root, ask):
    answers = ask(root, {"command": "build", "json": True}, {"command": "why", "json": True})
    report, why = (json.loads(answer["stdout"]) for answer in answers)
    executed, ran = report["stats"]["executed"], [step["query"] for step in why["recomputed"]]
    found = {name: executed[name] for name in COUNTED}
    for name in LISTED:
        keys = [query[len(name) + 1 : -1] for query in ran if query.startswith(f"{name}(") and executed.get(name)]
        # A constant on a cycle may be started twice.
        assert len(keys) == executed.get(name, 0) or (keys and name == "constant_value")
        found[name] = sorted(key for key in keys if "App" in key or key.startswith(("lib/", "test/", "kit:lib/")))
    if report["output"]:
        found["prints"] = subprocess.run([report["output"]], capture_output=True, text=True).stdout.strip()
    return found | {"errors": [one["code"] for one in report["diagnostics"] if one["severity"] == "error"]}


@pytest.mark.parametrize("ask", [with_daemon, from_the_store])
@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_scenario(path, ask, tmp_path):
    scenario, root = tomllib.loads(path.read_text()), tmp_path.resolve()
    for file, text in {"zap.toml": '[project]\nname = "app"\n', **scenario["files"]}.items():
        write(root, file, text)
    try:
        assert rebuild(root, ask)["errors"] == []
        wrong = []
        for step in scenario["steps"]:
            apply(root, step)
            facts = rebuild(root, ask)
            given = [name for name in (*COUNTED, *["prints"] * (ask is with_daemon)) if name in step]
            for name in (*given, *LISTED, "errors"):
                if facts.get(name) != step.get(name, []):
                    wrong.append(f"{step['about']}: {name} is {facts.get(name)}, not {step.get(name, [])}")
        assert not wrong, "\n".join(wrong)
    finally:
        tell(str(root), "stop")
