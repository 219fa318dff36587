"""Generated programs print what a model in Python says that they must, in each back end, and leak nothing.

For a long run: ZAP_MODELLED_SEEDS=0-10000 pytest -n auto tests/modelled
"""

import os

import pytest
from modelled_programs import BATCH, script
from support import zap

SEEDS = range(*map(int, os.environ.get("ZAP_MODELLED_SEEDS", "94-106").split("-")))


@pytest.mark.parametrize("seeds", [SEEDS[start : start + BATCH] for start in range(0, len(SEEDS), BATCH)], ids=str)
def test_each_back_end_prints_what_the_model_does(seeds, tmp_path):
    source, expected = script(seeds)
    (tmp_path / "modelled.zap").write_text(source, encoding="utf-8")
    for flags in (["--interpret"], [], ["--release"]):
        done = zap("run", "--no-daemon", *flags, tmp_path / "modelled.zap")
        assert done.returncode == 0, (flags, done.stderr[done.stderr.find("error") :][:4000])
        assert done.stdout.splitlines() == expected.splitlines(), flags
