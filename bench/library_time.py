"""Compares the standard library with Go's on 50 MB of input: python bench/library_time.py [PROGRAM...].

It prints the table for docs/benchmarks.md.
"""

import json
import random
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from string import ascii_lowercase
from typing import NamedTuple

from tools import BIN, go, output_of

PROGRAMS = Path(__file__).with_name("library")
SIZE = 50_000_000
ROUNDS = 3
# The program, its input file, and its other arguments.
CASES = [
    ("json", "records.json", ()),
    ("regex", "text.txt", (r"(\w+)@(\w+)\.com",)),
    ("regex", "text.txt", (r"\d{4}-\d\d-\d\d",)),
    ("regex", "text.txt", (r"(?i)error|warning|fatal",)),
    ("regex", "text.txt", (r"ERROR \w+",)),
    ("words", "text.txt", ()),
]


class Run(NamedTuple):
    output: str
    seconds: float
    cpu_seconds: float


def up_to_size(pieces: Iterator[str]) -> Iterator[str]:
    size = 0
    while size < SIZE:
        yield (piece := next(pieces))
        size += len(piece.encode()) + 1


def write_inputs(folder: Path) -> None:
    """Words of a vocabulary of 50,000, some far more often than others, with a few addresses, dates and errors."""
    seeded = random.Random(1)
    vocabulary = ["".join(seeded.choices(ascii_lowercase, k=seeded.randint(2, 10))) for _ in range(50_000)]

    def words(count: int) -> list[str]:
        return [vocabulary[int(len(vocabulary) ** seeded.random()) - 1] for _ in range(count)]

    def line() -> str:
        rare = [
            f"{words(1)[0]}@example.com",
            f"2024-{seeded.randint(10, 12)}-{seeded.randint(10, 28)}",
            "ERROR",
            "café",
        ]
        return " ".join([*words(6), *(word for word in rare if seeded.random() < 0.05), *words(6)])

    def record() -> str:
        place = {"x": seeded.uniform(-180, 180), "y": round(seeded.uniform(-90, 90), 3)}
        fields = {"id": seeded.getrandbits(40), "tags": words(3), "place": place, "open": seeded.random() < 0.5}
        return json.dumps({**fields, "note": f'{line()}\n"{words(1)[0]}"', "parent": None}, ensure_ascii=False)

    (folder / "text.txt").write_text("\n".join(up_to_size(iter(line, ""))), encoding="utf-8")
    (folder / "records.json").write_text(f"[{','.join(up_to_size(iter(record, '')))}]", encoding="utf-8")


def measure(*command: str | Path) -> Run:
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    output = output_of(*command)
    seconds, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    return Run(output, seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def main() -> None:
    cases = [case for case in CASES if case[0] in sys.argv[1:] or not sys.argv[1:]]
    print("| Program | Zap | Go | Time / Go | CPU time / Go |\n|" + "---|" * 5)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder)
        for program in {case[0] for case in cases}:
            source, binary = PROGRAMS / program, folder / program
            output_of(BIN / "zap", "build", "--release", "--no-daemon", f"{source}.zap", "-o", f"{binary}_zap")
            output_of(go(), "build", "-o", f"{binary}_go", f"{source}.go")
        for program, file, arguments in cases:
            binaries = [folder / f"{program}_{language}" for language in ("zap", "go")]
            rounds = [[measure(binary, folder / file, *arguments) for binary in binaries] for _ in range(ROUNDS)]
            if len({run.output for runs in rounds for run in runs}) > 1:
                sys.exit(f"The outputs of {program} differ: {[run.output for run in rounds[0]]}")
            times = " | ".join(f"{median(run.seconds for run in runs):.2f} s" for runs in zip(*rounds))
            clock = median(ours.seconds / theirs.seconds for ours, theirs in rounds)
            cpu = median(ours.cpu_seconds / theirs.cpu_seconds for ours, theirs in rounds)
            title = " ".join([program, *(f"`{argument}`".replace("|", "\\|") for argument in arguments)])
            print(f"| {title} | {times} | {clock:.2f} | {cpu:.2f} |", flush=True)


if __name__ == "__main__":
    main()
