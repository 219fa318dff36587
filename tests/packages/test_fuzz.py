"""No manifest or lock, however damaged, gives a traceback or a hang. ZAP_FUZZ_STEPS makes a longer run."""

import os
import random
import re
from contextlib import suppress

from zapd.disk.manifest import Manifest
from zapd.packages.lock import Lock, lock_text
from zapd.packages.manifest_editing import with_entry
from zapd.packages.on_disk import PackagesOnDisk
from zapd.packages.store import PackageStore
from zapd.problems import ManifestError

STEPS = int(os.environ.get("ZAP_FUZZ_STEPS", "250"))
MANIFEST = """\
[project]
name = "app"
[dependencies]
shapes = { path = "../shapes" }
parser = { git = "https://me:secret@example.com/parser.git", tag = "v1", subdir = "a/b" }
[dependencies.lexer]
git = "../lexer"
rev = "abc123"
"""
LOCK = f"""\
version = 1
[packages.parser]
git = "https://example.com/parser.git"
tag = "v1"
commit = "{"a" * 40}"
hash = "sha256:{"b" * 64}"
"""
VALUES = [
    *(
        '""',
        '"."',
        '".."',
        '"/"',
        '"-"',
        r'"\u0000"',
        r'"\n"',
        '"é"',
        '"a:b"',
        '"file://%00"',
        '"://"',
        '"app"',
        '"std"',
    ),
    *(f'"{"../" * 600}"', f'"{"x" * 300}"', "1", "-1", "true", "nan", "[]", "{}", "[{}]", "1979-05-27", "9" * 5000),
]
PIECES = [*"[]{}=,.\"'#\n\r\0\ufeff", "<<<<<<< a\n", "[[dependencies]]\n", "[" * 3000, " " * 50_000, "://" * 10_000]
WORDS = ["path", "git", "tag", "branch", "rev", "subdir", "dependencies", "packages", "version", "app", "shapes"]


def mutated(text, rng):
    for _ in range(rng.choice([0, 1, 1, 2, 3])):
        pattern, choices = rng.choice([(r'"[^"\n]*"|\{.*\}|\b1$', VALUES)] * 3 + [("[a-z]+", WORDS), ("(?s).", PIECES)])
        if found := list(re.finditer(pattern, text[:2000], re.MULTILINE)):
            old = rng.choice(found)
            text = text[: old.start()] + rng.choice(choices) + text[old.end() :]
    return text.encode(rng.choice(["utf-8"] * 9 + ["utf-16"]))


def test_the_readers_only_report_problems(world):
    rng, store, outcomes = random.Random(1), PackageStore(), set()
    world.package("shapes")
    for _ in range(STEPS):
        for file, text in (("app/zap.toml", MANIFEST), ("app/zap.lock", LOCK)):
            (world.root / file).write_bytes(mutated(text, rng))
        (world.root / "shapes/zap.toml").write_bytes(mutated(MANIFEST.replace("app", "shapes"), rng))
        found = PackagesOnDisk(world.app, store)
        for problem in filter(None, (found.failure, *found.errors, *found.warnings)):
            outcomes.add(problem.message[:20])
            assert problem.line >= 1 and "https://me:secret@" not in problem.as_text(False)
        with suppress(ManifestError):
            entry = rng.choice([None, {"path": "new"}])
            edited = Manifest(world.app, data=with_entry(Manifest(world.app), "shapes", entry))
            assert edited.tables.get("dependencies", {}).get("shapes") == entry
        with suppress(ManifestError):
            pins = Lock(world.app).pins
            (world.app / "zap.lock").write_text(lock_text(pins))
            assert Lock(world.app).pins == pins
    assert len(outcomes) > 20
