"""Compares a project that calls 20 locked git packages with the same project alone, and checks that git never starts.

The two take turns, so that both meet the same load. It exits with 1 if a ratio is above --limit.
"""

import argparse
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median

from generate import Program, write
from tools import BIN, ZapBuild, compile_bytecode, output_of

MODULES_PER_PACKAGE, FUNCTIONS_PER_MODULE = 10, 10
FUNCTION = "  def step{n}(value :: i64) :: i64 do\n    {inner} + {n} - {n}\n  end\n"
COMMIT = "git -c user.name=Bench -c user.email=bench@example.com -c commit.gpgsign=false commit --quiet --message=First"


def make_package(folder: Path, number: int) -> None:
    """Its `Part0.step0` goes through all its functions, and returns its argument."""
    names = [(module, n) for module in range(MODULES_PER_PACKAGE) for n in range(FUNCTIONS_PER_MODULE)]
    calls = [f"Package{number}.Part{module}.step{n}(value)" for module, n in names[1:]]
    files = {"zap.toml": f'[project]\nname = "package{number}"\n'}
    for module in range(MODULES_PER_PACKAGE):
        own = [FUNCTION.format(n=n, inner=call) for (at, n), call in zip(names, [*calls, "value"]) if at == module]
        files[f"lib/package{number}/part{module}.zap"] = (
            f"defmodule Package{number}.Part{module} do\n{''.join(own)}end\n"
        )
    write(folder, files)
    for command in ("git init --quiet", "git add --all", COMMIT):
        output_of(*command.split(), folder=folder)


def add_packages(tool: ZapBuild, scratch: Path, count: int) -> None:
    main = tool.root / "lib/large.zap"
    calls = "".join(f"    value = Package{number}.Part0.step0(value)\n" for number in range(count))
    main.write_text(main.read_text().replace("    println(", f"{calls}    println("))
    for number in range(count):
        make_package(folder := scratch / f"package{number}", number)
        output_of(BIN / "zap", "add", folder.name, "--git", folder, folder=tool.root, environment=tool.environment)


def measure(tools: list[ZapBuild], program: Program, runs: int) -> dict[str, list[float]]:
    """The median of each case, for each tool."""
    medians = {}
    for case in ("Nothing changed", "A body edited", "Nothing changed, no daemon"):
        samples: list[list[float]] = [[] for _ in tools]
        for _ in range(runs + 1):
            program = replace(program, body=program.body + (case == "A body edited"))
            for tool, own in zip(tools, samples):
                if case.endswith("no daemon"):
                    tool.stop()
                own.append(tool.time(program))
                tool.verify(program, case)
                tool.settle()
        medians[case] = [median(own[1:]) for own in samples]
    return medians


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modules", type=int, default=500)
    parser.add_argument("--packages", type=int, default=20)
    parser.add_argument("--runs", type=int, default=21)
    parser.add_argument("--limit", type=float, default=1.1)
    options = parser.parse_args()
    compile_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        scratch, program = Path(folder), Program(modules=options.modules)
        tools = [ZapBuild(scratch), ZapBuild(scratch)]
        try:
            for tool in tools:
                tool.reset(program)
            add_packages(tools[1], scratch, options.packages)
            write(scratch, {"bin/git": f"#!/bin/sh\ntouch {scratch}/git-ran\nexit 1\n"})
            (scratch / "bin/git").chmod(0o755)
            for tool in tools:
                tool.environment["PATH"] = f"{scratch}/bin:{os.environ['PATH']}"
                tool.time(program)
                tool.settle()
            medians = measure(tools, program, options.runs)
        finally:
            for tool in tools:
                tool.discard()
        if (scratch / "git-ran").exists():
            sys.exit("A build started git.")
    print(f"| `zap build` | No packages | {options.packages} packages | Ratio |\n|---|---|---|---|")
    for case, (alone, with_packages) in medians.items():
        print(f"| {case} | {alone * 1000:.1f} ms | {with_packages * 1000:.1f} ms | {with_packages / alone:.2f} |")
    if any(with_packages > options.limit * alone for alone, with_packages in medians.values()):
        sys.exit(f"A ratio is above {options.limit}.")


if __name__ == "__main__":
    main()
