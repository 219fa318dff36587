"""Compares release binaries with ocamlopt's and Go's: python bench/run_time.py [NAME...].

Needs `ocamlopt`, `go` and GNU `time`. It prints the table for docs/benchmarks.md.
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


class Run(NamedTuple):
    output: bytes
    seconds: float
    kilobytes: int


def build(name: str, folder: Path) -> list[Path]:
    """The binaries from Zap, OCaml and Go."""
    commands = {
        "zap": [BIN / "zap", "build", "--release", "--no-daemon", f"{name}.zap", "-o", f"{name}_zap"],
        "ml": ["ocamlopt", "-inline", "200", f"{name}.ml", "-o", f"{name}_ml"],
        "go": [go(), "build", "-o", f"{name}_go", f"{name}.go"],
    }
    for suffix, command in commands.items():
        shutil.copy(PROGRAMS / f"{name}.{suffix}", folder)
        subprocess.run(command, cwd=folder, check=True)
    return [folder / f"{name}_{suffix}" for suffix in commands]


def measure(binary: Path) -> Run:
    # A child's peak memory starts at its parent's, so the parent is `time` and not Python.
    started = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", binary], capture_output=True, check=True)
    return Run(done.stdout, time.perf_counter() - started, int(done.stderr))


def main() -> None:
    print("| Program | Zap | Time / OCaml | Time / Go | Zap's peak | Peak / OCaml | Peak / Go |\n|" + "---|" * 7)
    table = []
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or sorted(path.stem for path in PROGRAMS.glob("*.zap")):
            binaries = build(name, Path(folder))
            rounds = [[measure(binary) for binary in binaries] for _ in range(ROUNDS)]
            if len({run.output for runs in rounds for run in runs}) > 1 or not rounds[0][0].output:
                sys.exit(f"The outputs of {name} differ or are empty: {[run.output for run in rounds[0]]}")
            times = [median(runs[0].seconds / runs[other].seconds for runs in rounds) for other in (1, 2)]
            peaks = [median(runs[0].kilobytes / runs[other].kilobytes for runs in rounds) for other in (1, 2)]
            seconds, peak = median(runs[0].seconds for runs in rounds), median(runs[0].kilobytes for runs in rounds)
            table.append(times + peaks)
            row = f"{seconds:.2f} s | {times[0]:.2f} | {times[1]:.2f} | {peak / 1024:.1f} MB"
            print(f"| {name} | {row} | {peaks[0]:.2f} | {peaks[1]:.2f} |", flush=True)
    print("| Geometric mean | | {:.2f} | {:.2f} | | {:.2f} | {:.2f} |".format(*map(geometric_mean, zip(*table))))


if __name__ == "__main__":
    main()
