"""Generated programs print what a model in Python says that they must, in each back end, and leak nothing.

For a long run: ZAP_MODELLED_SEEDS=0-10000 pytest -n auto tests/modelled
"""

import os

import pytest
from modelled_programs import BATCH, script
from support import zap

from queries.syntax import nodes
from queries.syntax.parser import parse_text
from queries.syntax.trees import descendants

SEEDS = range(*map(int, os.environ.get("ZAP_MODELLED_SEEDS", "94-106").split("-")))


@pytest.mark.parametrize("seeds", [SEEDS[start : start + BATCH] for start in range(0, len(SEEDS), BATCH)], ids=str)
def test_each_back_end_prints_what_the_model_does(seeds, tmp_path):
    for flags in (["--interpret"], [], ["--release"]):
        # Calling C changes how a build is linked, so only some scripts do. The interpreter cannot.
        source, expected = script(seeds, calls_c=seeds[0] // BATCH % 3 == 2 and flags != ["--interpret"])
        (tmp_path / "modelled.zap").write_text(source, encoding="utf-8")
        done = zap("run", "--no-daemon", *flags, tmp_path / "modelled.zap")
        assert done.returncode == 0, (flags, done.stderr[done.stderr.find("error") :][:4000])
        assert done.stdout.splitlines() == expected.splitlines(), flags


def test_the_programs_have_every_kind_of_syntax():
    modules = parse_text("modelled.zap", script(range(BATCH, 2 * BATCH))[0]).modules
    found = {type(node) for module in modules for node in descendants(*module.items)}
    never_written = {nodes.Invalid, nodes.Expansion, nodes.Assertion, nodes.Ascription, nodes.MacroSite}
    assert set(nodes.Node.__subclasses__()) - found == never_written
