"""A line in the style of Go or Gleam gets a note that shows the Zap form."""

import pytest

from queries.syntax.parser import parse_text

STATEMENTS = {
    "let x = 1": "`=` alone",
    "x := 1": "`=` alone",
    "go work()": "Task.async",
    "defer Channel.close(c)": "no `defer`",
    "switch n do": "`case value do`",
    "use x <- Result.try(n)": "with `?`",
    "for i := 0; i < 3; i++ do": "a range",
    "value, err = parse(text)": "as a tuple",
    "ages[name] = 1": "Map.put",
    "user.name = 1": "%User{user |",
    "job = <-jobs": "Channel.receive",
    "jobs <- 1": "Channel.send",
    "List.map(xs, fn(x) { x })": "`fn x ->",
    "List.map(xs, x -> x)": "`fn x ->",
    "List.map(xs, (x) => x)": "`fn x ->",
    "if n > 1 {": "`do` and `end`",
    "case a, b do": "{left, right}",
    "pair = (1, 2)": "has braces",
    "[first, ..rest] = xs": "[first | rest]",
    "xs[1:2]": "Enum.slice",
    '{"a" => 1}': "starts with `%`",
    "case n do\n    [] =>\n      1\n  end": "has `->`",
    "case n do\n    1 | 2 ->\n      1\n  end": "one pattern",
    "a & 3": "Bitwise.band",
    "n > 1 ? 2 : 3": "no `? :`",
    "1.0 +. 2.0": "same operators",
    "`raw`": "double quotes",
    "User{id: 1}": "%User{field",
    "assert Queue.size() == 1": "`assert(...)`",
}
DECLARATIONS = {
    "const limit = 3": "`@limit 100`",
    "pub fn f(x: Int) -> Int {\n}": "`def name(",
    "func main() {\n}": "`def name(",
    "pub type Id = i64": "public already",
    "type Colour {\n}": "A union",
    "type Shape interface {\n}": "defprotocol",
    "package main": "defmodule",
    "import gleam/list": "no import",
    'test "adds" do\n  1\nend': "test_adds",
}
PARAMETERS = {
    "f :: () -> i64": "(-> i64)",
    "f :: fn(i64) -> i64": "(-> i64)",
    "xs :: []i64": "`[i64]`",
    "m :: map[String]i64": "%{String => i64}",
    "r :: Result<i64, String>": "in parentheses",
    "x i64": "follows `::`",
}
SOURCES = {
    **{f"def f() do\n  {line}\nend": note for line, note in STATEMENTS.items()},
    **DECLARATIONS,
    **{f"def f({parameter}) do\n  1\nend": note for parameter, note in PARAMETERS.items()},
}


@pytest.mark.parametrize(("source", "note"), SOURCES.items())
def test_the_note_shows_the_zap_form(source, note):
    assert note in parse_text("main.zap", source + "\n").diagnostics[0].notes[0]


@pytest.mark.parametrize("line", ["go and )", "match in )", "Channel.receive(jobs) )"])
def test_a_name_is_not_taken_for_a_keyword(line):
    assert parse_text("main.zap", f"def f() do\n  {line}\nend\n").diagnostics[0].notes == ()
