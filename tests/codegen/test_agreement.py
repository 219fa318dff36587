"""The interpreter, the native binary and macros agree on random programs. ZAP_RANDOM_SEEDS=FIRST:END picks seeds."""

import os
from pathlib import Path

import pytest
from random_programs import Generator
from random_protocols import ProtocolGenerator
from random_updates import UpdateGenerator
from support import zap

SEEDS = range(*map(int, os.environ.get("ZAP_RANDOM_SEEDS", "30:34").split(":")))


def generator(seed):
    return (ProtocolGenerator if seed % 2 else Generator)(seed)


def run(script, *flags):
    done = zap("run", "--no-daemon", *flags, script)
    assert done.returncode == 0, done.stderr[-4000:]
    return done.stdout


@pytest.mark.parametrize("seed", SEEDS)
def test_both_back_ends_print_the_same(seed, tmp_path):
    script = tmp_path / "random.zap"
    script.write_text(generator(seed).program(), encoding="utf-8")
    assert run(script) == run(script, "--interpret") != ""


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_updates_in_place_change_no_other_version(seed, tmp_path):
    script = tmp_path / "random.zap"
    script.write_text(UpdateGenerator(seed).program(), encoding="utf-8")
    assert run(script) == run(script, "--interpret") != ""


@pytest.mark.parametrize("seed", SEEDS)
def test_a_function_gives_a_macro_what_it_gives_at_run_time(seed, tmp_path):
    script = tmp_path / "random.zap"
    script.write_text(generator(seed).macro_program(), encoding="utf-8")
    lines = run(script, "--interpret").splitlines()
    assert lines[0::2] == lines[1::2] != []


def test_the_primitives_and_their_twins_give_the_same():
    script = Path(__file__).with_name("primitives.zap")
    assert run(script).splitlines() == run(script, "--interpret").splitlines() != []
