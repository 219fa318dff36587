"""The interpreter and the native binary agree on random programs. ZAP_RANDOM_SEEDS=FIRST:END picks the seeds."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from random_programs import random_program

ZAP = Path(sys.executable).with_name("zap")
SEEDS = range(*map(int, os.environ.get("ZAP_RANDOM_SEEDS", "30:34").split(":")))


def run(script, *flags):
    environment = os.environ | {"ZAP_LEAK_CHECK": "1"}
    done = subprocess.run(
        [ZAP, "run", "--no-daemon", *flags, script], env=environment, capture_output=True, timeout=300
    )
    assert done.returncode == 0, done.stderr.decode()[-4000:]
    return done.stdout.decode()


@pytest.mark.parametrize("seed", SEEDS)
def test_both_back_ends_print_the_same(seed, tmp_path):
    script = tmp_path / "random.zap"
    script.write_text(random_program(seed), encoding="utf-8")
    assert run(script) == run(script, "--interpret") != ""
