"""The interpreter and the native binary agree on random programs. ZAP_RANDOM_SEEDS=FIRST:END picks the seeds."""

import os

import pytest
from random_programs import random_program
from support import zap

SEEDS = range(*map(int, os.environ.get("ZAP_RANDOM_SEEDS", "30:34").split(":")))


def run(script, *flags):
    done = zap("run", "--no-daemon", *flags, script)
    assert done.returncode == 0, done.stderr[-4000:]
    return done.stdout


@pytest.mark.parametrize("seed", SEEDS)
def test_both_back_ends_print_the_same(seed, tmp_path):
    script = tmp_path / "random.zap"
    script.write_text(random_program(seed), encoding="utf-8")
    assert run(script) == run(script, "--interpret") != ""
