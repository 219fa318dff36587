"""Measures tasks in release builds: python bench/tasks.py [speed-up | waiting | unshared [PROGRAM...]].

`speed-up` compares `Task.map` with `Enum.map`, and needs a quiet machine. `waiting` has 10,000 tasks wait at once.
`unshared` runs each of bench/programs as it is, and after it has used one task. It needs GNU `time`.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from tools import BIN, output_of

HERE = Path(__file__).parent
ROUNDS = 5
KINDS = ("arithmetic", "allocation", "strings and maps", "reading a shared map")
WAITING_TASKS = 10_000
AFTER_A_TASK = "\ndef main() do\n  Task.await(Task.async(fn -> nil end))\n  work()\nend\n"


class Run(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float
    output: str


def build(text: str, name: str, folder: Path) -> Path:
    (folder / f"{name}.zap").write_text(text)
    output_of(BIN / "zap", "build", "--no-daemon", "--release", f"{name}.zap", folder=folder)
    return folder / name


def measure(*command: str | Path) -> Run:
    started = time.perf_counter()
    done = subprocess.run(["time", "-f", "%U %S %M", *command], capture_output=True, text=True, check=True)
    user, system, kibibytes = map(float, done.stderr.split())
    return Run(time.perf_counter() - started, user + system, kibibytes * 1024 / 1e6, done.stdout)


def compare(one: list[str | Path], other: list[str | Path]) -> tuple[list[Run], list[Run]]:
    """The two take turns, so that a change in the machine's load affects both."""
    rounds = [(measure(*one), measure(*other)) for _ in range(ROUNDS)]
    if len({run.output for pair in rounds for run in pair}) > 1:
        sys.exit(f"The outputs of {one} and {other} differ.")
    return [pair[0] for pair in rounds], [pair[1] for pair in rounds]


def speed_up(folder: Path) -> None:
    binary = build((HERE / "parallel/even_work.zap").read_text(), "even_work", folder)
    print(
        "| Work | `Enum.map` | `Task.map` | Speed-up | Processor time, `Task.map` / `Enum.map` |\n" + "|---" * 5 + "|"
    )
    for kind in KINDS:
        plain, parallel = map(min, compare([binary, kind, "Enum.map"], [binary, kind, "Task.map"]))
        ratios = f"{plain.seconds / parallel.seconds:.2f} | {parallel.processor_seconds / plain.processor_seconds:.2f}"
        print(f"| {kind} | {plain.seconds:.2f} s | {parallel.seconds:.2f} s | {ratios} |", flush=True)


def waiting(folder: Path) -> None:
    run = measure(build((HERE / "parallel/waiting.zap").read_text(), "waiting", folder), str(WAITING_TASKS))
    print(f"{int(run.output):,} tasks waited at once: {run.megabytes:.0f} MB at peak, {run.seconds:.2f} s in all")


def unshared(folder: Path, *names: str) -> None:
    print("| Program | Processor time | With `Task` | Ratio |\n" + "|---" * 4 + "|")
    ratios = []
    for name in names or sorted(path.stem for path in (HERE / "programs").glob("*.zap")):
        text = (HERE / f"programs/{name}.zap").read_text()
        with_task = build(text.replace("def main()", "def work()") + AFTER_A_TASK, f"{name}_task", folder)
        both = compare([build(text, name, folder)], [with_task])
        before, after = (min(run.processor_seconds for run in runs) for runs in both)
        ratios.append(after / before)
        print(f"| {name} | {before:.2f} s | {after:.2f} s | {ratios[-1]:.2f} |", flush=True)
    print(f"| Geometric mean | | | {geometric_mean(ratios):.2f} |")


def main(words: list[str]) -> None:
    if words and words[0] not in ("speed-up", "waiting", "unshared"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        for part, run in (("speed-up", speed_up), ("waiting", waiting)):
            if words[:1] in ([], [part]):
                run(Path(scratch))
        if words[:1] in ([], ["unshared"]):
            unshared(Path(scratch), *words[1:])


if __name__ == "__main__":
    main(sys.argv[1:])
