"""Doctests, and `zap test --changed`."""

import json

from test_commands import watching

PRICES = """\
# Prices.
#
#     zap> Shop.Prices.total(1)
#     21
defmodule Shop.Prices do
  alias Shop.Item

  @each 20

  # zap> total(2)
  # 41
  # zap> cost = each()
  # 20
  # zap> more = cost + 1
  # zap> %Item{price: more}
  # %Shop.Item{price: 22}
  # The rest is prose.
  #
  # zap> if true do
  # ...>   "a\\"b"
  # ...> end
  # "a\\"b"
  #
  # zap> string_to_i64("x")?
  # 1
  def total(count :: i64) :: i64 do
    # zap> is free text in a body
    count * each() + 1
  end

  defp each() :: i64 do
    @each
  end
end
"""
ITEM = "defmodule Shop.Item do\n  defstruct do\n    price :: i64\n  end\nend\n"
PARTS = """\
defmodule Shop.Parts do
  @table List.map([1, 2], &(&1 * 2))

  defmacro twice(x :: AST) :: AST do
    quote do
      unquote(x) * 2
    end
  end

  def table() :: [i64] do
    @table
  end

  def even?(n :: i64) :: Bool do
    n == 0 or odd?(n - 1)
  end

  def odd?(n :: i64) :: Bool do
    n != 0 and even?(n - leaf())
  end

  def leaf() :: i64 do
    # A comment.
    2 - 1
  end

  def shown() :: (-> String) do
    fn -> inspect(%Shop.Item{price: 1}) end
  end
end
"""
MANIFEST = '[project]\nname = "shop"\n[c]\nsources = ["c/one.c"]\n[dependencies]\ntwo = { path = "two" }\n'
USES = """\
defmodule Uses do
  # zap> one() > 0
  # true
  extern def one() :: i32

  # zap> two() > 0
  # true
  def two() :: i64 do
    Two.two()
  end
end
"""
TESTS = {
    "constant": "assert(length(Shop.Parts.table()) == 2)",
    "macro": "assert(Shop.Parts.twice(1) > 0)",
    "even": "assert(Shop.Parts.even?(4))",
    "odd": "assert(Shop.Parts.odd?(3))",
    "struct": 'assert(Shop.Parts.shown()() != "")',
    "file": 'assert(not IO.exists?("broken"))',
}


def test_doctests(project):
    project.write("lib/shop/prices.zap", PRICES)
    project.write("lib/shop/item.zap", ITEM)
    tests = {test["name"]: test for test in project.report("test")["tests"]}
    assert list(tests) == ["Shop.Prices (doctest 1)", *(f"Shop.Prices.total (doctest {n})" for n in range(1, 6))]
    wrong, left = (test["output"] for test in tests.values() if not test["ok"])
    assert "expected: %Shop.Item{price: 22}\n       got: %Shop.Item{price: 21}\n  at lib/shop/prices.zap:15:10" in wrong
    assert left.startswith('error: {:error, "not an integer: x"}\n  at lib/shop/prices.zap:24:28')

    project.edit("# Prices.\n", "# Prices.\n# In cents.\n")
    moved = project.report("test", "-k", "doctest 3")
    assert "prices.zap:16:10" in moved["tests"][0]["output"] and len(moved["tests"]) == 1
    assert moved["stats"]["executed"]["hir"] == moved["stats"]["executed"]["codegen_unit"] == 0
    assert "```zap\nzap> total(2)\n41\nzap> cost" in project.call("zap", "doc").stdout

    project.edit("total(2)", "total(2")
    project.edit("= each()", "= eech()")
    places = [("syntax", "lib/shop/prices.zap", 11), ("unknown-name", "lib/shop/prices.zap", 13)]
    assert project.errors("test") == project.errors("check") == places
    assert [project.call("zap", command).returncode for command in ("test", "check")] == [1, 0]
    assert not project.report("test", "-k", "doctest 1").get("tests")
    assert [test["name"][-11:] for test in project.report("test", "-k", "doctest 5")["tests"]] == ["(doctest 5)"]
    assert project.output() == "41\n"
    project.call("zapd", "stop")
    project.edit("= eech()", "= each()")
    assert project.report("build", "--no-daemon")["diagnostics"] == []
    checked = project.report("check", "--no-daemon")
    assert len(checked["diagnostics"]) == 1 and not any(checked["stats"]["executed"].values())


def test_only_what_an_edit_reaches_runs_again(project):
    def changed(*flags):
        report = project.report("test", "--changed", *flags)
        assert len(report["tests"]) + report["unchanged"] == len(TESTS)
        return [test["name"].removeprefix("ShopTest.test_") for test in report["tests"]]

    def after(old, new, file="lib/shop/parts.zap"):
        project.edit(old, new, file)
        return changed()

    project.write("lib/shop/parts.zap", PARTS)
    project.write("lib/shop/item.zap", ITEM)
    bodies = "".join(f"  def test_{name}() do\n    {body}\n  end\n" for name, body in TESTS.items())
    project.write("test/shop_test.zap", f"defmodule ShopTest do\n{bodies}end\n")
    assert changed() == list(TESTS)
    assert after("# A comment.", "# A longer\n\n    # comment.") == []
    assert after("defmodule", "\n\ndefmodule", "test/shop_test.zap") == []
    assert after("&1 * 2", "&1 * 3") == ["constant"]
    assert after("unquote(x) * 2", "unquote(x) * 5") == ["macro"]
    assert after("2 - 1", 'string_length("a")') == ["even", "odd"]
    assert after("price :: i64", "price :: u8", "lib/shop/item.zap") == ["struct"]

    project.write("broken", "")
    assert changed() == [] and not project.report("test")["ok"]
    project.call("zapd", "stop")
    assert changed("--no-daemon") == ["file"]
    (project.root / "broken").unlink()
    with watching(project, "--test", "--json") as watch:
        assert [test["name"][14:] for test in json.loads(watch.stdout.readline())["tests"]][:2] == ["file", "constant"]
    project.write("build/cache/passed-tests", "damaged")
    assert changed() == list(TESTS)


def test_c_and_dependencies_count_for_the_tests_that_reach_them(project):
    def changed():
        return [test["name"] for test in project.report("test", "--changed")["tests"]]

    project.write("zap.toml", MANIFEST)
    project.write("c/one.h", "#define ONE 1\n")
    project.write("c/one.c", '#include "one.h"\nint one(void) { return ONE; }\n')
    project.write("two/zap.toml", '[project]\nname = "two"\n')
    project.write("two/lib/two.zap", "defmodule Two do\n  # zap> not run\n  def two() :: i64 do\n    2\n  end\nend\n")
    project.write("lib/uses.zap", USES)
    assert changed() == ["Uses.one (doctest 1)", "Uses.two (doctest 1)"] and changed() == []
    project.edit("1", "3", "c/one.h")
    assert changed() == ["Uses.one (doctest 1)"]
    project.edit("2\n", "3\n", "two/lib/two.zap")
    assert changed() == ["Uses.two (doctest 1)"]
