"""Compares `for`, `Enum` and protocols with recursion written for one type, in a release build.

Usage: python bench/loop_cost.py [NAME...], where a name is that of a loop, or of a file in pairs/.
Needs `valgrind`, whose count of instructions does not depend on the machine's load.
"""

import platform
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from tools import BIN

SOURCES = sorted(Path(__file__).with_name("pairs").glob("*.zap"))
COUNTED_ROUNDS, TIMED_ROUNDS, SAMPLES = 200, 10_000, 5
SIZE = "5000"  # Given at run time, or LLVM would prove some overflow checks needless.


def instructions(binary: Path, name: str) -> int:
    """Less those of starting and ending."""

    def count(rounds: int) -> int:
        command = ["valgrind", "--tool=callgrind", str(binary), name, str(rounds), SIZE]
        done = subprocess.run(command, cwd=binary.parent, capture_output=True, text=True, check=True)
        return int(re.findall(r"Collected : (\d+)", done.stderr)[0])

    return count(COUNTED_ROUNDS) - count(0)


def timed(binary: Path, name: str) -> tuple[bytes, float]:
    """The output, and the processor time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.run([binary, name, str(TIMED_ROUNDS), SIZE], capture_output=True, check=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return output, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(source: Path, names: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(source, folder)
        binary = Path(folder, source.stem)
        target = f"{platform.machine()}-linux"  # Valgrind does not know the newest processors' instructions.
        build = ["build", "--release", "--no-daemon", "--target", target, source.name, "-o", str(binary)]
        subprocess.run([BIN / "zap", *build], cwd=folder, check=True)
        for name in names:
            samples = [(timed(binary, name), timed(binary, f"{name}_by_hand")) for _ in range(SAMPLES)]
            if len({output for pair in samples for output, _ in pair}) > 1:
                sys.exit(f"The two forms of {name} print different results.")
            seconds = median(general[1] / plain[1] for general, plain in samples)
            counted = instructions(binary, name) / instructions(binary, f"{name}_by_hand")
            print(f"| {name} | {counted:.2f} | {seconds:.2f} |", flush=True)


def main() -> None:
    loops = {source: re.findall(r'"(\w+)_by_hand" ->', source.read_text()) for source in SOURCES}
    wanted = set(sys.argv[1:]) or {source.stem for source in SOURCES}
    if unknown := wanted - {name for source, names in loops.items() for name in (source.stem, *names)}:
        sys.exit(f"There is no loop or file named {', '.join(sorted(unknown))}.")
    print("| Loop | Instructions / by hand | Processor time / by hand |\n|---|---|---|")
    for source, names in loops.items():
        if chosen := [name for name in names if wanted & {name, source.stem}]:
            compare(source, chosen)


if __name__ == "__main__":
    main()
