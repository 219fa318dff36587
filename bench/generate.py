"""Writes a large Zap project, and works out independently what it must print."""

import argparse
from pathlib import Path

MODULUS = 1_000_003
STEPS = 9

MODULE = """\
# One stage of the calculation.
defmodule Large.Part{n} do
  alias Large.Part{n}

  type Shape = {{:square, i64}} | {{:box, i64, i64}} | {{:tag{n}, String}} | :empty

  defstruct do
    name :: String
    weight :: i64 = {n}
    shapes :: [Shape]
  end

  def offset() :: i64 do
    {offset}
  end

  def area(shape :: Shape) :: i64 do
    case shape do
      {{:square, side}} ->
        side * side
      {{:box, width, height}} ->
        width * height
      {{:tag{n}, text}} ->
        string_length(text)
      :empty ->
        0
    end
  end

  def total(part :: Part{n}, scale :: i64) :: i64 do
    def add(shape :: Shape, sum :: i64) :: i64 do
      sum + area(shape) * scale
    end

    List.foldl(part.shapes, part.weight, add)
  end

  def mix(x :: i64) :: i64 do
    (x * 31 + offset()) rem {modulus}
  end

  def run(seed :: i64) :: i64 do
    part = %Part{n}{{name: "part", shapes: [{{:square, 3}}, {{:box, 2, seed}}, {{:tag{n}, "#{{seed}}"}}, :empty]}}
    (step0(total(part, 2)) + Large.Part{left}.mix(seed) + Large.Part{right}.mix(seed + 1)) rem {modulus}
  end
{steps}end
"""
STEP = """
  defp step{k}(x :: i64) :: i64 if x rem {divisor} == 0 do
    {next}(x / {divisor} + {n})
  end

  defp step{k}(x :: i64) :: i64 do
    y = (x * {factor} + {k}) rem {modulus}
    if y > 500_000 do
      z = y - {n}
      {next}(z)
    else
      {next}(y + 1)
    end
  end
"""


def module_path(root: Path, n: int) -> Path:
    return root / "lib" / "large" / f"part{n}.zap"


def module_text(n: int, offset: int) -> str:
    following = [f"step{k}" for k in range(1, STEPS)] + ["mix"]
    steps = (
        STEP.format(k=k, n=n, divisor=k + 2, factor=k + 7, next=following[k], modulus=MODULUS) for k in range(STEPS)
    )
    return MODULE.format(n=n, offset=offset, left=n // 2, right=n // 3, modulus=MODULUS, steps="".join(steps))


def expected_output(offsets: list[int]) -> str:
    def mix(n: int, x: int) -> int:
        return (x * 31 + offsets[n]) % MODULUS

    value = 1
    for n in range(len(offsets)):
        x = n + 2 * (9 + 2 * value + len(str(value)))
        for k in range(STEPS):
            y = (x * (k + 7) + k) % MODULUS
            x = x // (k + 2) + n if x % (k + 2) == 0 else y - n if y > 500_000 else y + 1
        value = (mix(n, x) + mix(n // 2, value) + mix(n // 3, value + 1)) % MODULUS
    return f"{value}\n"


def generate(root: Path, modules: int) -> list[int]:
    """Returns each module's offset: the constant that an edit changes."""
    (root / "lib" / "large").mkdir(parents=True)
    (root / "zap.toml").write_text('[project]\nname = "large"\n')
    for n in range(modules):
        module_path(root, n).write_text(module_text(n, n))
    calls = "".join(f"    value = Large.Part{n}.run(value)\n" for n in range(modules))
    main = f'defmodule Large do\n  def main() do\n    value = 1\n{calls}    println("#{{value}}")\n  end\nend\n'
    (root / "lib" / "large.zap").write_text(main)
    return list(range(modules))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--modules", type=int, default=500)
    options = parser.parse_args()
    generate(options.folder, options.modules)
