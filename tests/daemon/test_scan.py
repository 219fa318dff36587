"""A scanner that follows the kernel's events sees what a walk of the whole project sees."""

import os
import random
import shutil
import sys
from contextlib import closing, suppress

import pytest

from zapd.disk import scan
from zapd.disk.scan import Layout, Scanner

NAMES = ["a.zap", "b.zap", "c.zip", ".#a.zap", "notes", "inner", "inner/a.zap", "inner/b.zap", "inner/deep.zap"]


def append(path, _other):
    with open(path, "a") as file:
        file.write("x")


CHANGES = {
    append: 30,
    os.replace: 5,
    os.link: 5,
    os.symlink: 3,
    lambda path, _: os.unlink(path): 6,
    lambda path, _: os.utime(path, (1, 1)): 3,
    lambda path, _: os.mkdir(path): 1,
    lambda path, _: os.makedirs(path.parent): 2,
    lambda path, _: shutil.rmtree(path): 2,
    lambda path, other: os.rename(path.parent, other.parent): 1,
}


@pytest.mark.parametrize("seed", [0, 1, 2, 52])
def test_following_events_equals_walking(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(scan, "MANY_FILES", 0)
    rng, caught_up = random.Random(seed), 0
    paths = [tmp_path / top / name for top in ("lib", "test", "elsewhere", "kit/lib") for name in NAMES]
    layout = Layout((("kit", str(tmp_path / "kit")),))
    with closing(Scanner(tmp_path, False, layout)) as scanner:
        for _ in range(500):
            for change in rng.choices(list(CHANGES), CHANGES.values(), k=rng.randint(1, 3)):
                with suppress(OSError):
                    change(*rng.sample(paths, 2))
            monitor = scanner._monitor
            assert vars(scanner.scan()) == vars(Scanner(tmp_path, False, layout).scan())
            caught_up += monitor is not None and monitor is scanner._monitor
    assert caught_up > 250 or sys.platform != "linux"
