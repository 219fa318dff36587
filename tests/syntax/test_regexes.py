"""The compiler's own regular expressions."""

import re

from support import ROOT


def possessive_groups(line):
    """How each group that is repeated possessively opens."""
    opened = []
    for token in re.findall(r"\\.|\[(?:\\.|[^]])*]|\(\?>|\(|\)(?:[*+?]\+)?", line):
        if token[0] == "(":
            opened.append(token)
        elif token[0] == ")" and opened:
            yield from [opened.pop()] * (token != ")")


def test_each_group_that_repeats_possessively_is_atomic():
    """Python before 3.11.5, which Debian 12 has, matches the others wrongly."""
    assert list(possessive_groups(r"(?:a[)]\))*+(?>(b))++(c)*")) == ["(", "(?>"]
    packages = ("cache", "queries", "codegen", "zapd", "clients")
    paths = [path for top in packages for path in (ROOT / top).rglob("*.py") if "node_modules" not in path.parts]
    lines = [line for path in paths for line in path.read_text().splitlines() if re.search(r"\)[*+?]\+", line)]
    assert lines and [line for line in lines if set(possessive_groups(line)) != {"(?>"}] == []
