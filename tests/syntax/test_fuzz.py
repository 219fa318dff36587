"""Properties of the parser and the formatter on mutated sources. ZAP_FUZZ_ROUNDS makes the run longer."""

import os
import random
import re

from queries.places import span_end, span_start
from queries.syntax.doctests import find_doctests
from queries.syntax.format import format_source, shape
from queries.syntax.format.source import Source
from queries.syntax.parser import is_habit, parse_text
from queries.syntax.sections import only_module_name, parse_by_sections
from zapd.repl.entries import pasted_batches

ROUNDS = int(os.environ.get("ZAP_FUZZ_ROUNDS", "1000"))


def comments(text):
    return [comment for _, comment in Source(text).comments]


def check_formatting(text):
    parsed = parse_text("a.zap", text)
    if not all(map(is_habit, parsed.diagnostics)):
        return
    formatted = format_source(text)
    assert shape(parse_text("a.zap", formatted).modules) == shape(parsed.modules)
    assert comments(formatted) == comments(text)
    assert format_source(formatted) == formatted


def test_any_text_parses_to_the_same_tree_whole_and_by_sections(mutants):
    for text in mutants(1, ROUNDS):
        parsed = parse_text("a.zap", text)
        assert parse_by_sections("a.zap", text) == parsed
        if name := only_module_name(text):
            assert [module.name for module in parsed.modules if module.name] == [name]
        for diagnostic in parsed.diagnostics:
            assert 0 <= span_start(diagnostic.place.span) <= span_end(diagnostic.place.span) <= len(text)


def test_the_repl_loses_no_code_when_it_cuts_text_into_entries(mutants):
    def code(text):
        return [line.strip() for line in text.split("\n") if line.strip()[:1] not in ("", "#")]

    for text in mutants(5, ROUNDS // 10):
        assert code("\n".join(entry for batch in pasted_batches(text) for entry in batch)) == code(text)


def test_any_text_in_a_doctest_has_its_errors_inside_the_comment(mutants):
    for number, mutant in enumerate(mutants(6, ROUNDS // 10)):
        comment = "".join(f"# {('zap> ', '...> ', '')[(number + len(x)) % 3]}{x}\n" for x in mutant.split("\n")[:40])
        text = f"{comment}def f() do\n  1\nend\n"
        parsed = parse_text("a.zap", text)
        found = find_doctests("a.zap", text, parsed.modules, parsed.offsets)
        for error in (error for doctest in found.doctests for error in doctest.syntax_errors):
            assert found.offsets[error.place.item] + span_end(error.place.span) <= len(comment)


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


# `E` stands for an expression, and `P` for a pattern.
FORMS = {
    "E": (
        (
            "x",
            "fn",
            "for",
            "in",
            "1",
            "-1",
            "1.5",
            "?a",
            ":a",
            "@c",
            '~S"\\"',
            '~r/"#\\//i',
            "M.f",
            "a_name_that_takes_up_much_of_a_line",
        ),
        (
            *(f"E {operator} E" for operator in ("||", "and", "in", "not in", "==", "++", "-", "*", "rem", "..")),
            *("E..E//E", "-E", "not E", "E!", "E?", "E.0", "E.a", "E[E]", "E(E)", "E |> f(E)", "E |> f()?", "[E | E]"),
            *("&(&1 + E)", "& &1[E]", "&f/1", "fn P -> E end", "f(E, fn P, P if E -> E end)", "fn P -> E; P -> E end"),
            *("for P <- E, P = E, E do E end", "with P if E <- E do E end", "cond do E -> E end", "m(E) do E end"),
            *("if E do E else E end", "case E do P if E -> P = E end"),
            *("M(E)", "E |> M()", "quote do E end", "unquote(E)", "E.unquote(E)", "E.unquote"),
            *("<<E, E :: u16-little>>", "<<E :: 4, E :: bytes(x)>>"),
            "quote do %M{unquote_splicing(E), a: E} end",
        ),
    ),
    "P": (
        ("x", "in", "_", "-1", "@c", '"a"', "<<>>"),
        ("P = P", "P :: a | b", '"a" <> P', "[P | P]", "{P, P}", "%M{a: P}", "<<P, P :: bytes(^x)>>"),
    ),
}


def random_form(chance, sort, depth):
    leaves, forms = FORMS[sort]
    if not depth or chance.random() < 0.2:
        return chance.choice(leaves)
    return re.sub(r"[EP]", lambda hole: f"({random_form(chance, hole[0], depth - 1)})", chance.choice(forms))


def test_any_form_is_formatted_inside_any_other():
    chance, parsed = random.Random(4), 0
    for _ in range(ROUNDS // 2):
        text = f"def f() do\n  {random_form(chance, 'E', 3)}\nend\n"
        parsed += all(map(is_habit, parse_text("", text).diagnostics))
        check_formatting(text)
    assert parsed > ROUNDS // 4
