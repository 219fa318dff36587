"""Mistakes and their messages, recovery, limits, and the reuse of unchanged declarations."""

from pathlib import Path

import pytest

from queries.ide.printer import printer
from queries.places import span_end, span_start
from queries.syntax import nodes
from queries.syntax.format import format_source, mend_habits, shape
from queries.syntax.parser import is_habit, parse_text
from queries.syntax.sections import parse_by_sections
from zapd.process.stack import on_big_stack


def function(body):
    return "def f() do\n" + "".join(f"  {line}\n" for line in body.split("\n")) + "end\n"


@pytest.mark.parametrize(
    ("body", "line", "advice"),
    [
        ("f(fn a -> a)", 1, "closes with `end`"),
        ("f(fn a ->\n  a)", 1, "closes with `end`"),
        ("f(fn a ->\n  a\n)", 1, "closes with `end`"),
        ("fn\n  a ->\n    1\n  a, b ->\n    2\nend", 4, "same number"),
        ("fn a \\\\ 1 -> a end", 1, "cannot have a default"),
        ("f(fn a do a end)", 1, "fn x -> x + 1 end"),
        ("x |> f()?.a", 1, "parentheses"),
        ("f.(a)", 1, "without a dot"),
        ("f(&+/2)", 1, "&(&1 + &2)"),
        ("[a] ++ b = c", 1, "`|`"),
        ('a <> "b" = c', 1, "string literal"),
        ("!a", 1, "`not`"),
        ("a % b", 1, "rem"),
        ("1..3//", 1, "step must follow"),
        ("1..3..5", 1, "two ends"),
        ("xs[1..]", 1, "both its ends"),
        ("pair.01", 1, "count from 0"),
        ("f(a) ?", 1, "directly after"),
        ("f(a)!?", 1, "directly after"),
        ("?\\q", 1, "not a character"),
        ("~r{a}", 1, "between two slashes"),
        ("~r/a", 1, "between two slashes"),
        ("~r/a/u", 1, "only flag"),
        ("~r/a#{b}/", 1, "Regex.compile"),
        ("~r/a/ = b", 1, "Use a guard"),
        ("a =~ b", 1, "Regex.match?"),
        ("a << 2", 1, "Bitwise.bsl"),
        ("a >>> 2", 1, "Bitwise.bsl"),
        ("x = <<1, 2\ny = 2", 1, "`<<` is never closed"),
        ("<<a, b :: binary>> = c", 1, "Write `bytes`"),
        ("<<a :: byte>>", 1, "Did you mean `bytes`?"),
        ("<<a :: 16-little>>", 1, "name a type"),
        ("<<a :: u16-native>>", 1, "`little` or `big`"),
        ("<<a :: bytes-size(2)>>", 1, "bytes(4)"),
        ("<<a :: bytes(n + 1)>>", 1, "a number or a variable"),
        ("<<a :: bytes(-1)>>", 1, "negative"),
        ("<<a :: >>", 1, "segment's type"),
        ("<<1>> <> rest = b", 1, "inside the brackets"),
        ("for <<a <- b>> do\n  a\nend", 1, "for byte <- data"),
        ("~s(a)", 1, "~S"),
        ("@limit 1", 1, "Move it to the module"),
        ("use Logger", 1, "Move it to the module"),
        ("pure defp g() do\n  1\nend", 1, "written with `def`"),
        ("def g(n :: i64 = 1) do\n  n\nend", 1, "A default follows"),
        ("a === b", 1, "strict"),
        ("xs [0]", 1, "No space"),
        ("x += 1", 1, "bound again"),
        ("for x <- xs, into: %{} do\n  x\nend", 1, "no options"),
        ("for(x <- xs) do\n  x\nend", 1, "no parentheses"),
        ("for ok, x <- xs do\n  x\nend", 1, "generator"),
        ("unless x do\n  1\nend", 1, "unless(condition)"),
        ('println "a"', 1, "println(...)"),
        ("f(a: 1)", 1, "keyword lists"),
        ("%{m | a => 1}", 1, "Map.put"),
        ("x |> f() + 1", 1, "parentheses"),
        ("f(1,\ny = 2", 1, "`(` is never closed"),
        ('x = "abc\ny = "d"', 1, "string is never closed"),
        ("if a do\n  1\nb", 1, "no `end`"),
        ("x = \x1b", 1, "U+001B"),
    ],
)
def test_a_mistake_gives_one_error_and_spares_the_next_function(body, line, advice):
    text = function(body) + "def g() do\n  1\nend\n"
    parsed = parse_text("a.zap", text)
    [error] = parsed.diagnostics
    assert advice in " ".join((error.message, *error.notes))
    assert text.count("\n", 0, error.place.span >> 24) == line
    broken, sound = parsed.modules[0].items
    assert [type(each.body.statements[0]) for each in (broken, sound)] == [nodes.Invalid, nodes.Integer]


def statements(body):
    parsed = parse_text("a.zap", function(body))
    assert parsed.diagnostics == ()
    return parsed.modules[0].items[0].body.statements


@pytest.mark.parametrize(
    ("body", "meaning"),
    [
        ("[?<<a, ?>>a, a<>b, <<?>>><><<>>]", "[60 < a, 62 > a, a <> b, <<62>> <> <<>>]"),
        ("<<\n  a,\n  b :: 8,\n>> = f(fn <<c>> -> c end)", "<<a, b :: 8>> = f(fn (<<c>>) -> c end)"),
        ('[~r/"#/, "a", ~r/\\//] # "', '[(~r/"#/), "a", (~r/\\//)]'),
        ("t.0.1", "(t.0).1"),
        ("1..n - 1//-2 |> f()", "f(1..(n - 1)//(-2))"),
        ("a || b and c not in d ++ e", "a || (b and (c not in (d ++ e)))"),
        ("x |> f()? |> g()", "g((f(x))?)"),
        ('[?a, ?\\n, ?\\s, ?", ?#, ?é, ?\\u{41}, ??]', "[97, 10, 32, 34, 35, 233, 65, 63]"),
        (r'~S"\d#{x}\"', r'"\\d\#{x}\\"'),
        ("& &1 + 1 |> f()", "&(f(&1 + 1))"),
        ("fn (a, b) -> a end", "fn\n  a, b ->\n    a\nend"),
        ("fn (a), -1 -> a end", "fn a, -1 -> a end"),
        ('"#{f(fn x -> x end,\n  1)}"', '"#{f(fn x -> x end, 1)}"'),
        ("f(fn -1, fn(x), for[0], fn x -> x end)", "f((fn) - 1, (fn)(x), (for)[0], fn x -> x end)"),
        ("with for -1, a <- b do\n  a\nend", "with (for) - 1, a <- b do\n  a\nend"),
        ("a = in\n[b] = @c\n(d)", "a = (in)\n[b] = (@c)\nd"),
        ("@type_name (x)", "@type_name(x)"),
        ("%P{def: a, do: b} = c", "(%P{def: a, do: b}) = c"),
        ("type in types", "(type) in types"),
        ("(n :: i64) = 1", "n :: i64 = 1"),
        ("[a :: i64 | b] = c", "[(a :: i64) | b] = c"),
        ("__MODULE__ = a\n__MODULE__.b", "__MODULE__ = a\n(__MODULE__).b"),
    ],
)
def test_how_text_is_grouped(body, meaning):
    def unpiped(text):
        return str(shape(statements(text))).replace("True", "False")

    assert unpiped(body) == unpiped(meaning)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("&(1)", "has no parameter"),
        ("&(&2)", "but not `&1`"),
        ("&(&0)", "not a parameter"),
        ("&f(&1, &g/1)", "inside another"),
        ("{& &1, &1}", "outside any"),
        ("&f(&1)?", "from a `&`"),
        ("with a if f(a)? <- b do\n  a\nend", "from a guard"),
        ("def g(a \\\\ f()?) do\n  a\nend", "from a default"),
        ("def g(a \\\\ 1, b) do\n  a\nend", "last parameters"),
    ],
)
def test_some_mistakes_spare_the_rest_of_their_function(body, message):
    parsed = parse_text("a.zap", function(f"{body}\n&f(&1, fn -> g()? end)"))
    [error] = parsed.diagnostics
    assert message in error.message and not is_habit(error)
    assert isinstance(parsed.modules[0].items[0].body.statements[1], nodes.Capture)


@pytest.mark.parametrize("broken", ["@a", "@a = 1", "@a f()?", "@a :: i64 1", "@a [1,,]"])
def test_a_broken_constant_is_still_declared(broken):
    parsed = parse_text("a.zap", f"{broken}\n@b 1\n")
    assert len(parsed.diagnostics) == 1
    assert [(item.name, type(item.value)) for item in parsed.modules[0].items] == [
        ("a", nodes.Invalid),
        ("b", nodes.Integer),
    ]


@pytest.mark.parametrize("name", ["functions", "operators", "declarations"])
def test_printed_source_parses_to_the_same_tree(name):
    text = (Path(__file__).with_name("formatted") / f"{name}.after").read_text()
    [module] = parse_text("", text).modules
    for clause in (item for item in module.items if isinstance(item, nodes.Clause)):
        [again] = parse_text("", printer.show(clause)).modules[0].items
        assert shape(again.body) == shape(clause.body) and shape(again.parameters) == shape(clause.parameters)


@pytest.mark.parametrize("step", ["  ", "    ", "\t"])
def test_a_habit_is_mended_at_the_indentation_of_its_file(step):
    text = "defmodule A do\n>def f(x) do\n>>if x, do: 1\n>end\nend\n".replace(">", step)
    [error] = parse_text("", text).diagnostics
    start, end = text.index("def f"), text.rindex("\nend")
    mended = text[:start] + mend_habits(text, start, end) + text[end:]
    assert is_habit(error) and parse_text("", mended).diagnostics == ()
    assert format_source(mended) == format_source(text)


@pytest.mark.parametrize(
    ("body", "value"),
    [('"a\nb"', "a\n  b"), ('"""\na\n  b\n"""', "a\n  b\n"), (r'"\u{1F600}\#{\e"', "\U0001f600#{\x1b")],
)
def test_strings(body, value):
    assert parse_text("a.zap", function(body)).modules[0].items[0].body.statements[0].value == value


@pytest.mark.parametrize(
    "unit",
    [
        "(",
        "[",
        "-",
        "if ",
        "with ",
        "case ",
        '"#{',
        "1 + ",
        "x!",
        "fn -> ",
        "for x <- ",
        "& ",
        "x[",
        "x = ",
        "if x do ",
        "if x, do: ",
    ],
)
def test_endless_nesting_and_chains_meet_a_limit(unit):
    body = "x" + "!" * 11_000 if unit == "x!" else unit * (11_000 if unit == "1 + " else 300) + "1"
    assert [each.code for each in on_big_stack(lambda: parse_text("a.zap", function(body))).diagnostics] == ["limit"]


def test_an_edit_parses_only_its_own_declaration():
    text = "defmodule A do\n  def f() do\n    1\n  end\n\n  def g() do\n    2\n  end\nend\n"
    before, after = (parse_by_sections("a.zap", each).modules[0].items for each in (text, text.replace("1", "100")))
    assert before[0] != after[0]
    assert before[1] is after[1]


def test_a_mistake_parses_only_the_declarations_around_it():
    text = "defmodule A do\n" + "".join(f"  def {name}() do\n    {name}1\n  end\n\n" for name in "abcde") + "end\n"
    before, after = (parse_by_sections("a.zap", each) for each in (text, text.replace("c1", "c1)")))
    assert after == parse_text("a.zap", text.replace("c1", "c1)")) and after.diagnostics
    reused = [old.name for old, new in zip(before.modules[0].items, after.modules[0].items) if old is new]
    assert reused == ["b", "e"]


@pytest.mark.parametrize(("odd", "plain"), [("\xa0", " "), ("\u3000", " "), ("\ufeff ", " "), ("\f ", " ")])
def test_invisible_characters_give_one_error_whose_fix_mends_them_all(odd, plain):
    shape = 'def f() do\n_ x =_"a\xa0b" # c\xa0d\n_ x\nend\n'
    text = shape.replace("_", odd)
    [error] = parse_text("a.zap", text).diagnostics
    assert f"U+{ord(odd[0]):04X}" in error.message
    [fix] = error.fixes
    assert text[: span_start(fix.place.span)] + fix.text + text[span_end(fix.place.span) :] == shape.replace("_", plain)
