"""Times the verdict on an edit that reaches one test: `zap test --changed` against `go test ./...` with its cache."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from generate import MODULUS, Program
from report import duration
from tools import BIN, Go, Tool, ZapCheck, compile_bytecode, go

ZAP_TEST = "  def test_{name}() do\n    assert(Large.Part{n}.{call} == {value})\n  end\n"
GO_TEST = 'func Test{name}(t *testing.T) {{\n\tif {call} != {value} {{\n\t\tt.Fatal("wrong")\n\t}}\n}}\n'


class TestedProgram(Program):
    """The plain shape, with four tests to a module. Only one test reaches the constant that a body edit changes."""

    def files(self, language: str) -> dict[str, str]:
        files = super().files(language)
        for n in range(self.modules):
            if language == "zap":
                tests = (
                    ZAP_TEST.format(name=name, n=n, call=call, value=value) for name, call, _, value in self._tests(n)
                )
                files[f"test/part{n}_test.zap"] = f"defmodule Part{n}Test do\n{''.join(tests)}end\n"
            else:
                tests = (
                    GO_TEST.format(name=name.title(), call=call, value=value) for name, _, call, value in self._tests(n)
                )
                files[f"part{n}/part_test.go"] = f'package part{n}\n\nimport "testing"\n\n{"".join(tests)}'
        return files

    def _tests(self, n: int) -> list[tuple[str, str, str, int]]:
        run = self._plain_stage(n, 1) + n + (31 + n // 2) + (62 + n // 3)
        return [
            ("square", "area({:square, 3})", "Area(Square{3})", 9),
            ("box", "area({:box, 2, 5})", "Area(Box{2, 5})", 10),
            ("mix", "mix(2)", "Mix(2)", 62 + n),
            ("run", "run(1)", "Run(1)", run % MODULUS),
        ]


class ZapTest(ZapCheck):
    name = "zap test --changed"

    def command(self) -> list[str | Path]:
        return [BIN / "zap", "test", "--changed"]

    def verify(self, program: Program, case: str) -> None:
        if self._printed != f"{4 * program.modules if case == 'cold' else 1} passed, 0 failed\n":
            sys.exit(f"{self.name} ran the wrong tests: {self._printed[:2000]}")


class GoTest(Go):
    name = "go test ./..."

    def command(self) -> list[str | Path]:
        return [go(), "test", "./..."]

    def verify(self, program: Program, case: str) -> None:
        if self._printed.count("(cached)") != (0 if case == "cold" else program.modules - 1):
            sys.exit(f"{self.name} ran the wrong tests: {self._printed[:2000]}")


def measure(tool: Tool, program: Program, runs: int) -> float:
    """Adding a multiple of the modulus changes the code and not its result. A last edit must make the test fail."""
    samples = []
    try:
        tool.reset(program)
        for run in range(runs + 2):
            samples.append(tool.time(edited := replace(program, body=run * MODULUS)))
            tool.verify(edited, "body" if run else "cold")
            tool.settle()
        tool.save(replace(program, body=1))
        if subprocess.run(tool.command(), cwd=tool.root, env=tool.environment, capture_output=True).returncode != 1:
            sys.exit(f"{tool.name} passed a wrong program")
    finally:
        tool.discard()
    return statistics.median(samples[2:])


def main() -> None:
    tools = {"zap": ZapTest, "go": GoTest}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modules", type=int, default=500, help="each has four tests; default: 500")
    parser.add_argument("--runs", type=int, default=9, help="default: 9")
    parser.add_argument("--tools", nargs="+", choices=tools, default=list(tools), help="default: both")
    options = parser.parse_args()
    compile_bytecode()
    medians = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ZAP_REMOTE_CACHE"] = ""
        for tool in (tools[name](Path(folder)) for name in options.tools):
            medians.append(measure(tool, TestedProgram("plain", options.modules), options.runs))
            print(f"| `{tool.name}` | {duration(medians[-1])} |", flush=True)
    if options.tools == list(tools):
        print(f"| Zap / Go | {medians[0] / medians[1]:.2f} |")


if __name__ == "__main__":
    main()
