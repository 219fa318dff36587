"""Writes one large program in Zap, Go, Rust or Python, and works out independently what it must print.

A file in shapes/ is a list of sections, each under a `--- ` line: a file's path, or `for each KIND: NAME`, a piece
that is repeated wherever `~NAME` stands on a line of its own.
"""

import argparse
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from string import Template

SHAPES = ("plain", "generic", "protocols")
MODULUS = 1_000_003
STEPS = [{"k": k, "next": k + 1, "divisor": k + 2, "factor": k + 7} for k in range(9)]
# A comment's opening, and the parameter that a signature edit adds.
SPELLING = {
    "zap": ("#", ", extra :: i64"),
    "go": ("//", ", extra int64"),
    "rust": ("//", ", extra: i64"),
    "python": ("#", ", extra: int"),
}


class Text(Template):
    delimiter = "~"


def _template(shape: str, language: str) -> Path:
    return Path(__file__).parent / "shapes" / shape / f"{language}.txt"


@cache
def _sections(shape: str, language: str) -> dict[str, Text]:
    parts = re.split(r"^--- (.*)\n", _template(shape, language).read_text(), flags=re.M)
    return {title: Text(re.sub(r"(?m)^(~\w+)\n", r"\1 ", text)) for title, text in zip(parts[1::2], parts[2::2])}


@dataclass(frozen=True)
class Program:
    """Each field after the first two is what one kind of edit changes."""

    shape: str = "plain"
    modules: int = 500
    body: int = 0  # A constant in one function of the middle module.
    signature: int = 0  # A constant in a function that five modules call. When it is odd, there is a second parameter.
    shared: int = 0  # A constant in a function that all modules call.
    macro: int = 3  # A constant in a macro that all modules use.
    comment: int = 0  # The number of comment lines at the top of the middle module.
    broken: bool = False  # Whether the middle module has a type error.

    def _body(self, n: int) -> int:
        return n + self.body * (n == self.modules // 2)

    def _signature(self, n: int) -> int:
        return self.signature * (n == self.modules // 5)

    def is_written_in(self, language: str) -> bool:
        return _template(self.shape, language).exists()

    def files(self, language: str) -> dict[str, str]:
        files = {}
        for title, text in _sections(self.shape, language).items():
            if not title.startswith("for each"):
                for n in range(self.modules if "~n" in title else 1):
                    files[Text(title).substitute(n=n)] = self._fill(text, language, n)
        return files

    def _fill(self, text: Text, language: str, n: int) -> str:
        opening, parameter = SPELLING[language]
        edited, extra = n == self.modules // 2, self._signature(n) % 2
        values = {
            "n": n,
            "body": '"text"' if edited and self.broken else self._body(n),
            "shared": self.shared,
            "macro": self.macro,
            "comment": f"{opening} More.\n" * self.comment * edited,
            "parameter": parameter * extra,
            "term": f"{n + self._signature(n)}{' + extra' * extra}",
        }
        for side, other in (("left", n // 2), ("right", n // 3)):
            values[side] = other
            values[f"{side}_prefix"] = f"part{other}." * (other != n)
            values[f"{side}_argument"] = ", 5" * (self._signature(other) % 2)
        filled = text.template
        for title, piece in _sections(self.shape, language).items():
            if (found := re.fullmatch(r"for each (\w+): (\w+)", title)) and f"~{found[2]} " in filled:
                repeated = "".join(piece.substitute(values, **row) for row in self._rows(found[1], n))
                filled = filled.replace(f"~{found[2]} ", repeated)
        return Text(filled).substitute(values)

    def _rows(self, kind: str, n: int) -> list[dict[str, int]]:
        if kind == "neighbour":
            return [{"neighbour": m, "arity": 1 + self._signature(m) % 2} for m in sorted({n // 2, n // 3} - {n})]
        return STEPS if kind == "step" else [{"n": m} for m in range(self.modules)]

    def output(self) -> str:
        def mix(n: int, x: int) -> int:
            return (x * 31 + n + self._signature(n) + 5 * (self._signature(n) % 2)) % MODULUS

        stages = {"plain": self._plain_stage, "generic": self._generic_stage, "protocols": self._protocols_stage}
        value, stage = 1, stages[self.shape]
        for n in range(self.modules):
            neighbours = mix(n // 2, value) + mix(n // 3, value + 1)
            value = (stage(n, value) + self._body(n) + neighbours + self.shared) % MODULUS
        return f"{value}\n"

    def _plain_stage(self, n: int, seed: int) -> int:
        x = n * self.macro + 2 * (9 + 2 * seed + len(str(seed)))
        for step in STEPS:
            y = (x * step["factor"] + step["k"]) % MODULUS
            x = x // step["divisor"] + n if x % step["divisor"] == 0 else y - n if y > 500_000 else y + 1
        return x + n

    def _generic_stage(self, n: int, seed: int) -> int:
        total = 0
        for x in (*sorted(range(seed, seed + 4), key=lambda x: (x % 100) ** 3 % 101), seed + 4):
            ruled = next((x // step["divisor"] * step["factor"] for step in STEPS if x % step["divisor"] == 0), x + n)
            total = (total * 7 + ruled * self.macro) % MODULUS
        return total

    def _protocols_stage(self, n: int, seed: int) -> int:
        parts = [((x % 100) ** 3 % 101, x * self.macro + n) for x in range(seed, seed + 3)]

        def score(rank: int, weight: int) -> int:
            return (rank * 7 + weight) % MODULUS

        total = score(sum(rank for rank, _ in parts), sum(weight for _, weight in parts))
        return total + 2 * score(*max(parts)) + score(*parts[0]) + seed % 10 + len(f"part {parts[1][0]}")


def write(root: Path, files: dict[str, str]) -> None:
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Writes the benchmark's program, and prints what it must print.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--modules", type=int, default=500)
    parser.add_argument("--shape", choices=SHAPES, default="plain")
    parser.add_argument("--language", choices=SPELLING, default="zap")
    options = parser.parse_args()
    program = Program(options.shape, options.modules)
    if not program.is_written_in(options.language):
        parser.error(f"the shape {options.shape} is not written in {options.language}")
    write(options.folder, program.files(options.language))
    print(program.output(), end="")
