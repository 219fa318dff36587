"""Properties of the parser and the formatter on mutated sources. ZAP_FUZZ_ROUNDS makes the run longer."""

import os
import random
import re

from queries.places import span_end, span_start
from queries.syntax.format import format_source, shape
from queries.syntax.format.source import Source
from queries.syntax.parser import parse_text
from queries.syntax.sections import parse_by_sections

ROUNDS = int(os.environ.get("ZAP_FUZZ_ROUNDS", "1000"))


def comments(text):
    return [comment for _, comment in Source(text).comments]


def check_formatting(text):
    parsed = parse_text("a.zap", text)
    if parsed.diagnostics:
        return
    formatted = format_source(text)
    assert shape(parse_text("a.zap", formatted).modules) == shape(parsed.modules)
    assert comments(formatted) == comments(text)
    assert format_source(formatted) == formatted


def test_any_text_parses_to_the_same_tree_whole_and_by_sections(mutants):
    for text in mutants(1, ROUNDS):
        parsed = parse_text("a.zap", text)
        assert parse_by_sections("a.zap", text) == parsed
        for diagnostic in parsed.diagnostics:
            assert 0 <= span_start(diagnostic.place.span) <= span_end(diagnostic.place.span) <= len(text)


def test_formatting_keeps_the_tree_and_the_comments_and_settles(corpus, mutants):
    for text in (*corpus, *mutants(2, ROUNDS)):
        check_formatting(text)


def test_comments_survive_wherever_a_line_may_break(corpus):
    chance = random.Random(3)

    def comment(found):
        if chance.random() > 0.15:
            return found[0]
        note = chance.choice((" # a\n", "\n# b\n", "\n\n      # c\n\n", " # d\n # e\n"))
        return note if found[0] == "\n" else found[0] + note + " " * 30

    for _ in range(ROUNDS // 4):
        lines = chance.choice(corpus).splitlines(keepends=True)
        check_formatting("".join(x if '"' in x or "#" in x else re.sub(r"[(\[{,\n]| [=+] ", comment, x) for x in lines))
