"""The syntax of protocols, implementations, bounds and `derive`: trees, item names, mistakes and recovery."""

from pathlib import Path
from textwrap import indent

import pytest

from queries.ide.printer import printer
from queries.places import span_end, span_start
from queries.syntax import nodes
from queries.syntax.format import format_source, mend_habits, shape
from queries.syntax.parser import is_habit, parse_text
from queries.syntax.printer import show
from queries.syntax.sections import parse_by_sections
from queries.syntax.trees import descendants

FORMATTED = Path(__file__).with_name("formatted")


def block(header, *parts):
    return f"{header} do\n" + "".join(indent(part.rstrip("\n"), "  ") + "\n" for part in parts) + "end\n"


def function(name):
    return block(f"def {name}(x)", "x")


def items(text):
    parsed = parse_text("a.zap", text)
    assert parsed.diagnostics == ()
    return [item for module in parsed.modules for item in module.items]


def test_a_protocol_is_a_module_that_starts_with_its_declaration():
    text = block("defprotocol Box(e) where Self: A + B(e),\n    e: C", "def get(x :: Self) :: e", function("f"))
    [module] = parse_text("", text).modules
    declaration, required, default = module.items
    assert (module.name, declaration.item) == ("Box", module.item)
    assert printer.show(declaration) == "defprotocol Box(e) where Self: A + B(e), e: C"
    assert (required.has_body, required.body.statements, default.has_body) == (False, (), True)


def test_an_implementation_spans_its_header_and_owns_the_clauses_after_it():
    header = "defimpl Shape, for: [a] where a: Shape"
    implementation, first, second, outside = items(block(header, function("f"), function("f")) + function("f"))
    assert span_end(implementation.span) == len(header) and printer.show(implementation) == header
    assert [first.owner, second.owner, outside.owner] == [implementation.item, implementation.item, ""]
    assert len({first.item, second.item, outside.item}) == 3


@pytest.mark.parametrize("header", ["defimpl A, for: u8", "defimpl B, for: i64", "defimpl A", 'defimpl A, for: "a/b"'])
def test_other_declarations_rename_no_implementation(header):
    own = block("defimpl A, for: i64", function("f"))
    crowded = items(function("f") + block(header, function("f")) + own)
    assert crowded[-2:] == items(own)
    assert not any("/" in item.item for item in crowded)


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        (block("defmodule M", "def f(x)", "AFTER"), ")", "directly in a `defprotocol`"),
        (block("defprotocol P", "defp f(x :: Self) :: i64", "AFTER"), "i64", "directly in a `defprotocol`"),
        (block("defprotocol P", block("defimpl P, for: u8", "def f(x)", "AFTER")), ")", "has no body"),
        (block("defprotocol P", block("def f(x)", "def g(y)", "x"), "AFTER"), ")", "has no body"),
        (block("defprotocol P", "def f(x :: Self) if x", "AFTER"), "x", "`do`"),
        (block("defprotocol P", "def f(x :: Self) where a: A,", "AFTER"), ",", "a bound"),
        (block("defprotocol P", block("defstruct", "a :: u8"), "AFTER"), "defstruct", "cannot have a struct"),
        (block("defprotocol P where Self", "AFTER"), "Self", "a colon"),
        (block("defprotocol P(E)", "AFTER"), "E", "lower case"),
        (block("defmodule M", block("defprotocol P", function("f")), "AFTER"), "defprotocol", "inside another"),
        (block("defimpl P", "type A = u8", "AFTER"), "type", "Move this out"),
        (block("defimpl P", "@impl true", "AFTER"), "@", "needs no mark"),
        (block("defimpl P", block("defmacro m()", "1"), "AFTER"), "defmacro", "only `def` and `defp`"),
        (block("defimpl P", "unquote(x)", "AFTER"), "unquote", "only `def` and `defp`"),
        (block("defimpl P", block("def f(x)", "x +* 1"), "AFTER"), "*", "an expression"),
        (block("defmodule M", block("defimpl P", block("def f(x)", "x +* 1")), "AFTER"), "*", "an expression"),
        (block("defmodule M", block("defimpl P", "def f(x) do\n  x"), "AFTER"), "def", "no `end`"),
        (block("defmodule M", "defimpl P do", indent(function("f"), "  "), "AFTER"), "defimpl", "no `end`"),
        (block("defmodule M", "defimpl P", indent("AFTER", "  "), "end"), "P", "`do`"),
        (block("defmodule M", block("defimpl P, u8", function("f")), "AFTER"), "u8", "for: Circle"),
        (block("defmodule M", block("defimpl P, for: [A, B]", function("f")), "AFTER"), "[", "for each"),
        (block("defmodule M", "defimpl P, for:", "AFTER"), ":", "a type"),
        (block("defmodule M", "defimpl P", block("defimpl Q", "AFTER")), "P", "`do`"),
        (block("defmodule M", "defstruct(a,", block("defimpl Q", "AFTER")), ",", "unfinished"),
        (block("defmodule M", "derive A,", "AFTER"), ",", "a protocol"),
        (block("defmodule M", "derive [A]", "AFTER"), "derive", "derive Ordered"),
        (block("defmodule M", "@derive [A]", "AFTER"), "@", "derive Ordered"),
        (block("defmodule M", "@behaviour A", "AFTER"), "@", "defprotocol"),
        (block("def f(x :: a) if x where a: A", "x") + "AFTER", "where", "before any `if`"),
        (block("def f(x :: a) where a :: A", "x") + "AFTER", "a", "a colon"),
        (block("def f(x :: a) where a: [A]", "x") + "AFTER", "[", "a protocol's name"),
        (block("def f(x)", "derive A") + "AFTER", "derive", "Move it to the module"),
        (block("def f(x)", block("defimpl A")) + "AFTER", "defimpl", "Move it to the module"),
        (block("def f(x)", "%Box(i64){a: 1}") + "AFTER", "(", "`%Box{...}`"),
        (block("def f(x)", "%Self{unquote_splicing(x)}") + "AFTER", "}", "`|`"),
        (block("def f(x)", "Shape()") + "AFTER", "Shape", "not 0"),
        (block("def f(x)", "Geo.Shape(x, x)") + "AFTER", "Geo.Shape", "not 2"),
        (block("def f(x)", "x |> Shape(x)") + "AFTER", "Shape", "not 2"),
        (block("def f(x)", "x |> Shape().a") + "AFTER", "Shape", "not 0"),
    ],
)
def test_a_mistake_gives_one_error_and_spares_the_next_function(text, place, advice):
    margin = text[: text.index("AFTER")].rpartition("\n")[2]
    text = text.replace(f"{margin}AFTER", indent(function("after"), margin))
    parsed = parse_text("a.zap", text)
    [error] = parsed.diagnostics
    assert text[span_start(error.place.span) : span_end(error.place.span)] == place
    assert advice in " ".join((error.message, *error.notes))
    last = parsed.modules[-1].items[-1]
    assert (last.name, type(last.body.statements[0])) == ("after", nodes.Name)


@pytest.mark.parametrize(
    "text",
    [
        "derive(3)\ndefimpl(A.b)\ndefprotocol(1)\n",
        block("def where(where :: where) :: where if where", "defimpl = derive\nderive\nDerive.f(defprotocol)"),
        block("def f(x :: unquote(a))", "x.unquote(y)"),
        block("defmacro m(x)", block("quote", "unquote(x.unquote(y))")),
    ],
)
def test_the_new_words_are_still_names(text):
    new = nodes.Bound | nodes.Implementation | nodes.UnquotedField | nodes.ProtocolDeclaration
    for node in descendants(*items(text)):
        assert not isinstance(node, new) and getattr(node, "keyword", "") != "derive"
        assert not isinstance(getattr(node, "annotation", None), nodes.Unquote)


def test_printed_source_parses_to_the_same_tree():
    for clause in items((FORMATTED / "bounds.after").read_text())[1:3] + items(QUOTED):
        assert shape(items(printer.show(clause))[0]) == shape(clause)


QUOTED = block(
    "defmacro m(x)",
    block(
        "quote",
        "derive A, B.C",
        block("defstruct(a, b)", "a :: unquote(x)"),
        block("defimpl A"),
        block("defimpl A(b), for: [b] where b: A + B", "unquote(x)", block("def f(v)", "Shape(v.unquote(x))")),
        "%Self{unquote_splicing(x), a: 1}",
    ),
)


@pytest.mark.parametrize(
    "written", ["A.B(c, [d])", "{}", "%{k => v | nil}", "(-> a)", "(a, :b -> {1})", "%A{b: c}", '"a" | true']
)
def test_a_type_is_shown_as_it_was_written(written):
    assert show(items(f"type T = {written}")[0].body) == written


@pytest.mark.parametrize(
    "text",
    [
        block("defprotocol P", "def f(x :: Self, y :: a) :: a when a: A"),
        block("defprotocol P", "def f(x :: Self), do: 1"),
        block("defimpl P, for: u8", "def f(x) do x end"),
        block("defmodule M", block("defimpl P", block("def f(x) when x", "if x, do: 1"))),
    ],
)
def test_a_habit_is_mended_inside_a_protocol_or_an_implementation(text):
    parsed = parse_text("", text)
    assert parsed.diagnostics and all(map(is_habit, parsed.diagnostics))
    clause = parsed.modules[0].items[-1]
    start, end = parsed.offsets[clause.item], parsed.offsets[clause.item] + span_end(clause.span)
    assert text[:start] + mend_habits(text, start, end) + text[end:] == format_source(text)


@pytest.mark.parametrize("header", ["defmodule M", "defprotocol P(e) where Self: A + B(e)"])
@pytest.mark.parametrize("after", ["", block("defimpl A, for: u16", function("h"))])
def test_an_edit_parses_only_its_own_declaration(header, after):
    text = block(header, function("f"), block("defimpl A, for: u8", function("g")), function("k")) + after
    edited = text.replace("def f(x)", "def f(longer)")
    parsed = [parse_by_sections("", each) for each in (text, edited)]
    assert parsed == [parse_text("", each) for each in (text, edited)]
    old, new = ([item for module in each.modules for item in module.items] for each in parsed)
    assert [one.name for one, other in zip(old, new) if isinstance(one, nodes.Clause) and one is not other] == ["f"]


def test_two_implementations_for_one_type_have_their_own_names():
    text = block("defmodule M", *[block("defimpl A", function("f"))] * 2)
    assert parse_by_sections("", text) == parse_text("", text)
    assert len({item.item for item in items(text)}) == 4
