"""Compares `for` and `Enum` with hand-written recursion, in a release build: python bench/loop_cost.py [NAME...].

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

SOURCE = Path(__file__).with_name("pairs") / "loops.zap"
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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(SOURCE, folder)
        binary = Path(folder, "loops")
        target = f"{platform.machine()}-linux"  # Valgrind does not know the newest processors' instructions.
        build = ["build", "--release", "--no-daemon", "--target", target, SOURCE.name, "-o", str(binary)]
        subprocess.run([BIN / "zap", *build], cwd=folder, check=True)
        print("| Loop | Instructions / by hand | Processor time / by hand |\n|---|---|---|")
        for name in sys.argv[1:] or re.findall(r'"(\w+)_by_hand" ->', SOURCE.read_text()):
            samples = [(timed(binary, name), timed(binary, f"{name}_by_hand")) for _ in range(SAMPLES)]
            if len({output for pair in samples for output, _ in pair}) > 1:
                sys.exit(f"The two forms of {name} print different results.")
            seconds = median(sugared[1] / plain[1] for sugared, plain in samples)
            counted = instructions(binary, name) / instructions(binary, f"{name}_by_hand")
            print(f"| {name} | {counted:.2f} | {seconds:.2f} |", flush=True)


if __name__ == "__main__":
    main()
