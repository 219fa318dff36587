"""Lowering of input that is large, or that would need endless instances."""

import pytest
from support import zap


def run(folder, source, *words):
    (folder / "case.zap").write_text(source)
    return zap(*words, "--no-daemon", "case.zap", cwd=folder)


def printing(expression):
    return f"def main() do\n  println(inspect({expression}))\nend\n"


def clauses(count, head):
    return "".join(f"def f({head(n)}) :: i64 do\n  {n}\nend\n" for n in range(count))


UNION = "type U = " + " | ".join(f"{{:t{n}, i64}}" for n in range(200)) + "\n"
LARGE = {
    "sum": (printing(" + ".join(["1"] * 3000)), "3000"),
    "list": (printing(f"length([{', '.join(['1'] * 10_000)}])"), "10000"),
    "clauses": (clauses(1000, lambda n: f"{n} :: i64") + printing("f(999)"), "999"),
    "union": (UNION + clauses(200, lambda n: f"{{:t{n}, _}} :: U") + printing("f({:t150, 0})"), "150"),
}


@pytest.mark.parametrize("name", LARGE)
def test_large_input(name, tmp_path):
    source, wanted = LARGE[name]
    done = run(tmp_path, source, "run", "--interpret")
    assert done.stdout == wanted + "\n", done.stderr


@pytest.mark.parametrize("larger", ["[x]", "{x, x}", "x, n - 1) + nest([x], n - 1) + nest({x, 1}"])
def test_endless_instances_are_a_limit(larger, tmp_path):
    nest = (
        f"def nest(x :: a, n :: i64) :: i64 do\n  if n == 0 do\n    0\n  else\n    nest({larger}, n - 1)\n  end\nend\n"
    )
    done = run(tmp_path, nest + printing("nest(1, 3)"), "run", "--interpret")
    assert done.returncode == 1
    assert "`nest` is needed at ever larger types" in done.stderr


def test_the_ir_is_printed(tmp_path):
    done = run(tmp_path, printing("hd([1]) + 2"), "build", "--emit", "ir")
    assert "function script_main_" in done.stdout
    assert "= Head(%0)" in done.stdout


def test_a_default_does_not_copy_the_map(tmp_path):
    done = run(tmp_path, printing('Map.get(%{1 => 2}, 1, "none")'), "build", "--emit", "ir")
    assert "function std_Map_get_" in done.stdout
    assert "std_Map_to_list" not in done.stdout


def test_a_function_may_spell_many_types(tmp_path):
    lines = "".join(f"  print(inspect(List.first([[:a{n % 3}]])))\n" for n in range(600))
    assert run(tmp_path, f"def main() do\n{lines}end\n", "run").stdout == "[:a0][:a1][:a2]" * 200
