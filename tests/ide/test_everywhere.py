"""Every question at every place of real programs, whole and half typed, and renames that must change no behaviour.

For a longer run: `ZAP_IDE_ROUNDS=2000 pytest tests/ide/test_everywhere.py`.
"""

import os
import random
import re
from collections import Counter
from contextlib import suppress

import pytest
from support import ROOT

from codegen.interpreter.run import interpret
from queries.ide.documents import Refusal
from queries.ide.syntax_repair import Draft, repair
from queries.scopes.roots import entry_point
from queries.syntax.files import decode_source
from queries.syntax.parser import parse_text

EXAMPLES = sorted((ROOT / "examples").glob("*.zap"))
CORPUS = [*EXAMPLES, *sorted((ROOT / "tests/language/run").glob("*/*.zap"))]
ROUNDS = int(os.environ.get("ZAP_IDE_ROUNDS", 40))
IS_LONG_RUN = ROUNDS > 1000
AT_A_POSITION = "hover definition implementation references overloads dispatch expand captures signature completion"
AT_A_POSITION += " renamable"
OF_A_NAME = "hover definition references completion"
OF_A_FILE = "outline folding hints tokens format fixes diagnostics symbols manual tests"


def read(path):
    return decode_source(path.read_bytes())


def ask_all(subject, kinds, offset=0):
    """Returns the kinds that were answered. A range outside the text fails the test, as does any other exception."""
    lines, answered = subject.files["a.zap"].split("\n"), []
    for kind in kinds.split():
        with suppress(Refusal):
            answer = subject.ask(kind, "a.zap", offset, end_line=len(lines))
            answered.append(kind)
            for at in filter(None, [answer.get("location"), *answer.get("locations", ()), *answer.get("edits", ())]):
                if at["file"] == "a.zap":
                    assert (at["line"], at["column"]) <= (at["end_line"], at["end_column"])
                    assert at["end_column"] <= len(lines[at["end_line"] - 1]) + 1
    assert (set(kinds.split()) & set(OF_A_FILE.split())) - {"format", "manual"} <= set(answered)
    return answered


def ask_around(subject, offset):
    """Asks everything at the offset, which is seldom on a name. Returns what is answered at the nearest argument."""
    ask_all(subject, f"{AT_A_POSITION} {OF_A_FILE}", offset)
    names = (found.start() for found in re.finditer(r"(?<=\()[a-z]", subject.files["a.zap"]))
    return ask_all(subject, OF_A_NAME, min(names, key=lambda start: abs(start - offset), default=offset))


def assert_names_are_understood(answered, rounds):
    for kind in OF_A_NAME.split():
        assert answered[kind] > rounds / 3, answered


def token_edges(text):
    return sorted({edge for found in re.finditer(r"\w+|\S", text) for edge in found.span()})


def test_positions_throughout_the_examples_can_be_asked_about(program):
    kinds, answered = AT_A_POSITION.split(), set()
    for path in EXAMPLES:
        subject = program({"a.zap": path.read_text()})
        assert ask_all(subject, OF_A_FILE) == OF_A_FILE.split()
        for index, offset in enumerate(token_edges(subject.files["a.zap"])[:: 1 if IS_LONG_RUN else 3]):
            answered.update(ask_all(subject, AT_A_POSITION if IS_LONG_RUN else kinds[index % len(kinds)], offset))
    assert answered == set(kinds)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_names_of_an_example_lead_to_their_declarations(program, path):
    subject, lines = program({"a.zap": path.read_text()}), path.read_text().split("\n")
    names = [token for token in subject.ask("tokens", "a.zap")["tokens"] if token[3] != "module" and not token[5]]
    for line, column, length, *_ in random.Random(4).sample(names, 5):
        name = lines[line - 1][column - 1 :][:length]
        offset = sum(len(text) + 1 for text in lines[: line - 1]) + column - 1
        assert name in subject.ask("hover", "a.zap", offset)["markdown"]
        declared = subject.ask("definition", "a.zap", offset)["locations"][0]
        assert name in lines[declared["line"] - 1]
        uses = subject.ask("references", "a.zap", offset)["locations"]
        assert (line, column) in [(at["line"], at["column"]) for at in uses]


def test_a_line_cut_short_anywhere_is_repaired(program):
    chance, kept, answered = random.Random(1), 0, Counter()
    for _ in range(ROUNDS * 2):
        whole = read(chance.choice(CORPUS)) + "\n"
        offset = chance.choice(token_edges(whole))
        text, line = whole[:offset] + whole[whole.index("\n", offset) :], whole[:offset].rpartition("\n")[2]
        draft = repair(Draft(text))
        kept += line in draft.text and not parse_text("", draft.text).diagnostics
        subject = program({"a.zap": text})
        answered.update(ask_around(subject, offset))
    assert_names_are_understood(answered, ROUNDS * 2)
    assert kept > ROUNDS * 2 * 0.85


def test_a_doctest_cut_short_anywhere_has_answers(program):
    examples = """\
# zap> pairs = for n <- 1..3 do
# ...>   {n, "#{double(n)}"}
# ...> end
# zap> List.map(pairs, fn {n, _} -> double(n) + 1 end)
# [3, 5, 7]
"""
    whole, answered = f"{examples}def double(n :: i64) :: i64 do\n  n * 2\nend\n", Counter()
    cuts = token_edges(examples)[:: 1 if IS_LONG_RUN else 3]
    for offset in cuts:
        subject = program({"a.zap": whole[:offset] + whole[whole.index("\n", offset) :]})
        answered.update(ask_around(subject, offset))
    assert_names_are_understood(answered, len(cuts))


def test_garbled_text_has_answers(program):
    chance, answered = random.Random(2), Counter()
    for _ in range(ROUNDS):
        pieces = re.findall(r"\w+|\W", read(chance.choice(CORPUS)))
        for _ in range(chance.choice((1, 3, 10))):
            at = chance.randrange(len(pieces))
            pieces[at : at + chance.randrange(3)] = chance.choices([*pieces, "😀", "\t", '"""'], k=chance.randrange(3))
        subject = program({"a.zap": "".join(pieces)})
        answered.update(ask_around(subject, len("".join(pieces[:at]))))
    assert_names_are_understood(answered, ROUNDS)


def test_a_rename_keeps_the_output(program, capfd):
    """Half of the new names are in the program already, so that many must be refused."""

    def output(files):
        db = program(files).db
        return interpret(db, entry_point(db), []), capfd.readouterr().out

    chance, done = random.Random(3), 0
    paths = [path for path in CORPUS if path.parent.name in ("closures", "dispatch", "macros", "matching", "modules")]
    for _ in range(ROUNDS * 2):
        files = {"a.zap": read(chance.choice(paths))}
        subject, lines = program(files), files["a.zap"].split("\n")
        names = [token for token in subject.ask("tokens", "a.zap")["tokens"] if token[3] not in ("module", "field")]
        names = [token for token in names if not token[5] and "type" not in token[3]]
        (line, column, *_), (other_line, other_column, length, *_) = chance.choices(names, k=2)
        name = chance.choice(["renamed", lines[other_line - 1][other_column - 1 :][:length]])
        with suppress(Refusal):
            change = subject.ask("rename", "a.zap", sum(len(x) + 1 for x in lines[: line - 1]) + column - 1, text=name)
            assert output(subject.edited(change)) == output(files), (files, line, column, name)
            done += 1
    assert done > ROUNDS
