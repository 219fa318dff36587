"""Each snapshot holds source files and the diagnostics they give. Set ZAP_UPDATE_SNAPSHOTS=1 to rewrite the latter."""

import os
import re
from pathlib import Path

import pytest
from support import with_sources

from queries.program import project_diagnostics
from queries.reporting import render

DIVIDER = "--- diagnostics\n"


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("snapshots/*.txt")), ids=lambda path: path.stem)
def test_snapshot(path):
    sources, _, expected = path.read_text(encoding="utf-8").partition(DIVIDER)
    pieces = re.split(r"(?m)^--- (.*)\n", sources)
    files = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    db = with_sources(files, name="example")
    shown = "".join(render(db, diagnostic) for diagnostic in project_diagnostics(db)).removesuffix("\n")
    if os.environ.get("ZAP_UPDATE_SNAPSHOTS"):
        path.write_text(sources + DIVIDER + shown, encoding="utf-8")
    else:
        assert shown == expected
