"""Large input builds and runs, and input past a limit gives one error and leaves the daemon as it was."""

import textwrap

import pytest


def function(head, *lines):
    return f"{head} do\n" + "".join(f"  {line}\n" for line in lines) + "end\n"


def module(name, *items):
    return f"defmodule {name} do\n{textwrap.indent(''.join(items), '  ')}end\n"


def printing(value, *before):
    return function("def main()", "x = length(System.argv()) + 1", *before, f"println(inspect({{x, {value}}}))")


def long_expressions():
    terms = " + ".join(f"x * {n}" for n in range(3000))
    tests = " and ".join(f"x != {n + 2}" for n in range(3000))
    return [printing(f"{terms}, {tests}")], f"{sum(range(3000))}, true"


def long_list():
    return [printing(f"List.sum({list(range(10_000))})")], str(sum(range(10_000)))


def many_clauses():
    numbers = [function(f"def name({n} :: i64) :: String", f'"n{n}"') for n in range(1000)]
    atoms = [function(f"def number(:a{n})", str(n)) for n in range(1000)]
    return [*numbers, *atoms, printing("name(998 + x), number(:a999)")], '"n999", 999'


def wide_union():
    members = " | ".join(f"{{:t{n}, Tree}}" for n in range(200))
    arms = [line for n in range(200) for line in (f"  {{:t{n}, rest}} ->", f"    {{:t{(n + 1) % 200}, shift(rest)}}")]
    shift = function("def shift(tree :: Tree) :: Tree", "case tree do", *arms, "  nil ->", "    nil", "end")
    shifted = printing("shift({:t7, {:t199, nil}})")
    return [f"type Tree = nil | {members}\n", shift, shifted], "{:t8, {:t0, nil}}"


def wide_struct():
    fields = function("defstruct", *(f'f{n} :: [String] = ["a"]' for n in range(1200)))
    return [fields, printing("%Shop{} == %Shop{f7: []}, String.slice(inspect(%Shop{}), 0, 8)")], 'false, "%Shop{f0"'


def type_ring(count):
    return [f"type T{n} = :e{n} | {{:n, T{(n + 1) % count}}}\n" for n in range(count)]


def recursive_types():
    return [*type_ring(1000), printing("t, t == t", "t :: T999 = {:n, {:n, :e1}}")], "{:n, {:n, :e1}}, true"


@pytest.mark.parametrize("make", [long_expressions, long_list, many_clauses, wide_union, wide_struct, recursive_types])
def test_large_input_builds_and_runs(project, make):
    items, expected = make()
    project.write("lib/shop.zap", module("Shop", *items))
    assert project.errors() == []
    assert project.output() == f"{{1, {expected}}}\n"


def test_the_deepest_input_passes_through_every_command_and_a_restart(project):
    """Python 3.12 and 3.13 limit recursion in C, which encodes, decodes, hashes and compares these trees."""
    chain, brackets = " + ".join("n" * 10_000), 250
    quoted = " + ".join(["unquote(n)"] * 3000)
    items = [
        function("def sum(n :: i64) :: i64", chain),
        function("def nested(n :: i64)", "{" * brackets + "n" + "}" * brackets),
        function("def piped(n :: i64) :: i64", "n", *["|> abs()"] * 3000),
        function("defmacro repeated(n)", "quote do", f"  {quoted}", "end"),
        function("def depth(n :: i64) :: i64", "if n == 0 do", "  0", "else", "  1 + depth(n - 1)", "end"),
        function("defmacro computed()", "depth(10_000)"),
        printing("sum(x), nested(x) == nested(1), piped(-x), repeated(x), computed()"),
    ]
    project.write("lib/shop.zap", module("Shop", *items))
    assert project.output("--interpret") == "{1, 10000, true, 1, 3000, 10000}\n"
    for stage in ("ast", "expanded", "hir", "ir"):
        emitted = project.call("zap", "build", "--emit", stage)
        assert (emitted.returncode, emitted.stderr, "sum" in emitted.stdout) == (0, "", True), stage
    project.call("zapd", "stop")
    assert project.call("zap", "query", "type", "lib/shop.zap:3:5").stdout.strip() == "n :: i64"
    project.edit("n + n", "n - n", "lib/shop.zap")
    assert project.call("zap", "fmt").returncode == 0
    assert project.output() == "{1, 9998, true, 1, 3000, 10000}\n"


def test_a_wide_union_is_stored_once_in_a_record_and_read_back(project):
    atoms = ", ".join(f":a{n}" for n in range(2000))
    project.write("lib/shop.zap", module("Shop", printing(f"List.last([{atoms}])")))
    assert project.errors() == []
    project.call("zapd", "stop")
    assert project.output("--interpret") == "{1, :a1999}\n"
    assert project.output("--interpret") == "{1, :a1999}\n"
    assert sum(file.stat().st_blocks * 512 for file in (project.root / "build/cache").iterdir()) < 20 << 20


def test_a_chain_of_a_thousand_modules(project):
    project.write("lib/m0.zap", module("M0", "type T0 = i64\n", function("def f0(n :: T0)", "n")))
    for n in range(1, 1000):
        step = function(f"def f{n}(n :: T{n})", f"f{n - 1}(n) + 1")
        project.write(f"lib/m{n}.zap", module(f"M{n}", f"import M{n - 1}\n", f"type T{n} = T{n - 1}\n", step))
    project.write("lib/shop.zap", module("Shop", printing("M999.f999(x)")))
    assert project.errors() == []
    assert project.output() == "{1, 1000}\n"
    project.edit("+ 1", "+ 2", "lib/m500.zap")
    assert project.executed()["hir"] == 1
    assert project.binary().stdout == "{1, 1001}\n"


def macro(*body, call="m(1)"):
    return [function("defmacro m(_x)", *body), printing(call)]


def generic_chain(calls):
    links = [function(f"def f{n + 1}(x :: a) :: String", calls.replace("f(", f"f{n}(")) for n in range(30)]
    return [function("def f0(x :: a) :: String", "inspect(x)"), *links, printing("f30(x)")]


def split_twice(count):
    """An overload for each pair of members, and a call that would need a chain for each."""
    atoms = [f":a{n}" for n in range(count)]
    overloads = [function(f"def f(_ :: {one}, _ :: {other}) :: i64", "1") for one in atoms for other in atoms]
    return [*overloads, printing("f(u, u)", f"u :: {' | '.join(atoms)} = :a0")]


SPIN = function("def spin(n :: i64) :: i64", "spin(n + 1)")
DIVE = function("def dive(n :: i64) :: i64", "1 + dive(n)")
NEST = function("def nest(x :: a) :: i64", "1 + nest([x])")
TWICE = ("quote do", "  unquote(_x) + unquote(_x)", "end")
BEYOND = {
    "file size": (["# padding\n" * (1 << 20)], "check", "limit", "8 MiB"),
    "nesting": ([printing("[" * 300 + "]" * 300)], "check", "limit", "256"),
    "operator chain": ([printing(" + ".join("x" * 10_002))], "check", "limit", "10,000"),
    "type size": ([printing("y", "y = x", *["y = {y, y}"] * 20)], "check", "limit", "100,000"),
    "recursive types": (type_ring(2001), "check", "limit", "2,000"),
    "split unions": (split_twice(34), "check", "limit", "1,024"),
    "growing instances": ([NEST, printing("nest(x)")], "check", "limit", "ever larger"),
    "large instances": (generic_chain("f({x, x})"), "build", "limit", "100,000"),
    "many instances": (generic_chain("f({x, 1}) <> f([x])"), "build", "limit", "10,000"),
    "macro steps": ([SPIN, *macro("spin(0)")], "check", "macro-expansion", "1,000,000 steps"),
    "macro recursion": ([DIVE, *macro("dive(0)")], "check", "macro-expansion", "100,000 levels"),
    "macro depth": (macro("quote do", "  m(1)", "end"), "check", "macro-expansion", "500 calls"),
    "macro calls": (macro(*TWICE, call="m(" * 40 + "x" + ")" * 40), "check", "macro-expansion", "25,000"),
    "macro value": (macro("y = 1", *["y = {y, y}"] * 60, "y"), "check", "macro-expansion", "500,000"),
    "macro string": (macro('y = "ab"', *["y = y <> y"] * 60, "y"), "check", "macro-expansion", "characters"),
}


def test_each_limit_is_one_error_that_the_daemon_outlives(project):
    assert project.errors() == []
    daemon, working = project.pid(), (project.root / "lib/shop.zap").read_text()
    for name, (items, command, code, words) in BEYOND.items():
        project.write("lib/shop.zap", module("Shop", *items))
        errors = [found for found in project.report(command)["diagnostics"] if found["severity"] == "error"]
        assert [(found["code"], words in found["message"]) for found in errors] == [(code, True)], (name, errors)
    project.write("lib/shop.zap", working)
    assert (project.output(), project.pid()) == ("41\n", daemon)


def test_an_edit_to_one_of_many_recursive_types_reaches_the_rest_across_a_restart(project):
    def write(ring):
        project.write("lib/shop.zap", module("Shop", *ring, printing("t", "t :: T99 = {:n, {:n, :e1}}")))

    ring = type_ring(100)
    write(ring)
    assert project.errors() == []
    project.call("zapd", "stop")
    write([line.replace(":e1 ", ":other ") for line in ring])
    assert project.errors() == [("type-mismatch", "lib/shop.zap", 104)]
    write([line.replace("T50}", "Missing}") for line in ring])
    assert project.errors() == [("unknown-type", "lib/shop.zap", 51)]
    write(ring)
    assert project.report("check", "--verify")["ok"]
