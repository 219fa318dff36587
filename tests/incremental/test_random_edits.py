"""After any edits, diagnostics and emitted Zig are those of a build from nothing. ZAP_FUZZ_STEPS sets the length."""

import json
import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from zapd.session import Session, on_big_stack

STEPS = int(os.environ.get("ZAP_FUZZ_STEPS", "40"))
_, *SECTIONS = re.split(r"^--- (.*)\n", Path(__file__).with_name("project.txt").read_text(), flags=re.MULTILINE)
TEMPLATES = {file: re.split("[«»]", text) for file, text in zip(SECTIONS[::2], SECTIONS[1::2])}
CHOICES = [(file, index) for file, parts in TEMPLATES.items() for index in range(1, len(parts), 2)]
EMIT = {"command": "build", "emit": "zig", "json": True}


def write(root, chosen, missing):
    root.mkdir(exist_ok=True)
    (root / "zap.toml").write_text('[project]\nname = "app"\n')
    for file, parts in TEMPLATES.items():
        options = [part.split("¦") for part in parts]
        text = "".join(listed[chosen.get((file, index), 0) % len(listed)] for index, listed in enumerate(options))
        (root / file).parent.mkdir(parents=True, exist_ok=True)
        (root / file).write_text(text)
    if missing:
        (root / missing).unlink()


def outcome(printed):
    report = json.loads(printed)
    return report["diagnostics"], report.get("emitted")


def answer(session):
    reply = session.answer(EMIT)
    assert reply["status"] in (0, 1), reply
    session.workspace.db.save()
    return outcome(reply["stdout"])


def fuzz(rng, edited, clean):
    chosen, history, built = {}, [{}], 0
    write(edited, chosen, None)
    session = Session(edited, resident=True)
    assert answer(session)[0] == []
    for step in range(1, STEPS + 1):
        history.append(chosen)
        chosen = chosen | {choice: rng.randrange(12) for choice in rng.sample(CHOICES, rng.randint(1, 3))}
        missing = rng.choice(list(TEMPLATES)) if rng.random() < 0.05 else None
        if rng.random() < 0.15:
            session.close()
            session = Session(edited, resident=True)
        shutil.rmtree(clean, ignore_errors=True)
        write(edited, chosen, missing)
        write(clean, chosen, missing)
        found = answer(session)
        fresh = Session(clean, resident=False)
        assert found == answer(fresh), f"step {step}"
        fresh.close()
        if found[1] is None:
            chosen = history.pop() if rng.random() < 0.7 else {}
            continue
        built += 1
        if built % 8 == 0:
            shutil.rmtree(clean / "build")
            zap = [Path(sys.executable).with_name("zap")]
            seeded = {"cwd": clean, "env": os.environ | {"PYTHONHASHSEED": str(step)}, "capture_output": True}
            assert (
                outcome(subprocess.run([*zap, "build", "--no-daemon", "--json", "--emit=zig"], **seeded).stdout)
                == found
            )
            ran = subprocess.run([session.answer({"command": "build"})["output"]], capture_output=True)
            oracle = subprocess.run([*zap, "run", "--interpret"], **seeded)
            assert (ran.returncode, ran.stdout) == (oracle.returncode, oracle.stdout)
    session.close()
    assert built > 0


@pytest.mark.parametrize("seed", range(2))
def test_incremental_equals_clean(seed, tmp_path):
    on_big_stack(lambda: fuzz(random.Random(seed), tmp_path / "edited", tmp_path / "clean"))
