"""The repository's Zap sources, and random mutations of them."""

import random
import re

import pytest
from support import ROOT

FRAGMENTS = (
    *'()[]{},|=.!-^"\\@%:1é\t\0',
    *("%{", "|>", "->", "<-", "::", '"""', "#{", "1.5", "0x"),
    *(" do", " end", "\nend", "\n  end", " else", " if ", "def "),
    *(" rem ", " not ", "fn ", "defmodule A do\n", "\n", " "),
    *(
        "?",
        "?a",
        '?"',
        "?#",
        "&",
        "&1",
        "..",
        "//",
        ".0",
        " in ",
        " ++ ",
        " || ",
        " \\\\ ",
        '~S"',
        "for ",
        "pure ",
        "use ",
    ),
    *("<<", ">>", "<<>>", " :: 4", " :: bytes", " :: bytes(a)", "-little", "~r/", '~r/"#/i'),
    *(";", " when ", ", do: ", ", else: ", " -> ", " = ", " <> ", "__MODULE__", "fn x -> x end", "@a "),
    *(" where ", " where a: A", ", b: B", " + A", "A(", "derive ", "derive A\n", ", for: ", "unquote(", ".unquote(a)"),
    *("defimpl A do\n", "\n  defimpl A do\n  end\n", "defprotocol A do\n", "\n  def f(a)\n", "unquote_splicing(a)"),
)


@pytest.fixture(scope="session")
def corpus():
    files = sorted(file for folder in ("tests", "examples", "queries") for file in (ROOT / folder).rglob("*.zap"))
    files += sorted((ROOT / "tests/syntax/formatted").iterdir()) * 10  # They are dense in the rarer forms.
    return [text for file in files if 0 < len(text := file.read_text(errors="replace")) < 3000]


def _mutate(text: str, chance: random.Random) -> str:
    pieces = re.findall(r"\w+|\W", text) if chance.random() < 0.7 else text.splitlines(keepends=True)
    at, other = chance.randrange(len(pieces)), chance.randrange(len(pieces))
    match chance.randrange(6):
        case 0:
            del pieces[at]
        case 1:
            pieces.insert(at, pieces[other])
        case 2:
            pieces[at], pieces[other] = pieces[other], pieces[at]
        case 3:
            del pieces[at:]
        case _:
            pieces.insert(at, chance.choice(FRAGMENTS))
    return "".join(pieces) or " "


@pytest.fixture
def mutants(corpus):
    """Real sources, each with a few seeded slips of the hand."""

    def generate(seed: int, count: int):
        chance = random.Random(seed)
        for _ in range(count):
            text = chance.choice(corpus)
            for _ in range(chance.choice((1, 1, 1, 2, 5))):
                text = _mutate(text, chance)
            yield text

    return generate
