"""Compares release binaries with Go's, and development binaries with those and with Python.

Run it as `python bench/run_time.py [NAME...]`. It needs `go` and GNU `time`, and prints the table for
docs/benchmarks.md.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from tools import BIN, go

PROGRAMS = Path(__file__).with_name("programs")
ROUNDS = 3
HEADINGS = ("Release", "Time / Go", "Peak", "Peak / Go", "Development / release", "Development / Python")

Command = list[str | Path]


class Run(NamedTuple):
    output: bytes
    seconds: float
    kilobytes: int


def build(name: str, folder: Path) -> dict[str, Command]:
    """The command that runs each form of the program."""
    zap: Command = [BIN / "zap", "build", "--no-daemon", f"{name}.zap"]
    builds: dict[str, Command] = {
        "release": [*zap, "--release", "-o", f"{name}_release"],
        "development": [*zap, "-o", f"{name}_development"],
        "go": [go(), "build", "-o", f"{name}_go", f"{name}.go"],
    }
    for suffix in ("zap", "go"):
        shutil.copy(PROGRAMS / f"{name}.{suffix}", folder)
    for command in builds.values():
        subprocess.run(command, cwd=folder, check=True)
    commands: dict[str, Command] = {form: [folder / f"{name}_{form}"] for form in builds}
    if (script := PROGRAMS / f"{name}.py").exists():
        commands["python"] = [sys.executable, script]
    return commands


def measure(command: Command) -> Run:
    # A child's peak memory starts at its parent's, so the parent is `time` and not Python.
    started = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", *command], capture_output=True, check=True)
    return Run(done.stdout, time.perf_counter() - started, int(done.stderr))


def time_ratio(rounds: list[dict[str, Run]], form: str, other: str) -> float:
    return median(runs[form].seconds / runs[other].seconds for runs in rounds)


def main() -> None:
    print(f"| Program | {' | '.join(HEADINGS)} |\n|" + "---|" * (len(HEADINGS) + 1))
    table = []
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or sorted(path.stem for path in PROGRAMS.glob("*.zap")):
            commands = build(name, Path(folder))
            rounds = [{form: measure(command) for form, command in commands.items()} for _ in range(ROUNDS)]
            if len({run.output for runs in rounds for run in runs.values()}) > 1 or not rounds[0]["go"].output:
                sys.exit(f"The outputs of {name} differ or are empty: {[run.output for run in rounds[0].values()]}")
            seconds = median(runs["release"].seconds for runs in rounds)
            peak = median(runs["release"].kilobytes for runs in rounds)
            memory = median(runs["release"].kilobytes / runs["go"].kilobytes for runs in rounds)
            speed, slowdown = time_ratio(rounds, "release", "go"), time_ratio(rounds, "development", "release")
            python = f"{time_ratio(rounds, 'development', 'python'):.2f}" if "python" in commands else ""
            table.append((speed, memory, slowdown))
            row = f"{seconds:.2f} s | {speed:.2f} | {peak / 1024:.1f} MB | {memory:.2f} | {slowdown:.1f} | {python}"
            print(f"| {name} | {row} |", flush=True)
    print("| Geometric mean | | {:.2f} | | {:.2f} | {:.1f} | |".format(*map(geometric_mean, zip(*table))))


if __name__ == "__main__":
    main()
