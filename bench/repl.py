"""Times each entry of a long session of `zap repl`, from its last line to its value, with and without a project."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from generate import Program, write
from report import duration
from tools import BIN, compile_bytecode, output_of

LATE_SHARE = 0.1  # Of the entries, at the end of the session.


def entries(root: Path, program: Program | None) -> Iterator[tuple[str, str, str]]:
    """Each has a kind, its text and its value. A declaration prints nothing, so it is timed with a call of it."""
    for n in range(sys.maxsize):
        yield "Binding", f"x{n} = {n} * 2 + 1", str(2 * n + 1)
        yield "Pipeline", f"1..{n} |> Enum.map(&(&1 + x{n})) |> Enum.sum()", str(n * (n + 1) // 2 + n * (2 * n + 1))
        yield "Map and string", f'Map.put(%{{}}, String.upcase("k#{{x{n}}}"), {n})', f'%{{"K{2 * n + 1}" => {n}}}'
        yield "Function, and a call", f"def f{n}(y :: i64) :: i64 do\n  y + {n}\nend\nf{n}(1)", str(n + 1)
        if program:
            module = n % program.modules
            yield "First call into a module", f"Large.Part{module}.mix(2)", str(62 + module)
            file = root / f"lib/large/part{module}.zap"
            file.write_text(file.read_text().replace("side * side", "side * side + 1"))
            yield "Call after a save", f"Large.Part{module}.area({{:square, 3}})", str(10 + n // program.modules)


def measure(root: Path, program: Program | None, count: int) -> dict[str, list[tuple[int, float]]]:
    samples = defaultdict(list)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    started = time.perf_counter()
    with subprocess.Popen([BIN / "zap", "repl"], cwd=root, text=True, **pipes) as repl:

        def answer(text: str, value: str) -> float:
            print(text, file=repl.stdin, flush=True)
            if (found := repl.stdout.readline()) != f"{value}\n":
                sys.exit(f"{text} gave {found!r}, not {value}")
            return time.perf_counter()

        samples["Start"].append((count, answer("1", "1") - started))
        for number, (kind, text, value) in zip(range(count), entries(root, program)):
            started = time.perf_counter()
            samples[kind].append((number, answer(text, value) - started))
    return samples


def table(title: str, samples: dict[str, list[tuple[int, float]]], count: int) -> str:
    rows = [f"| {title} | Median | Median of the last tenth | Slowest |", "| --- | ---: | ---: | ---: |"]
    for kind, timed in samples.items():
        times = [seconds for _, seconds in timed]
        late = [seconds for number, seconds in timed if number >= count * (1 - LATE_SHARE)] or times[-1:]
        rows.append(f"| {kind} | {' | '.join(map(duration, (*map(statistics.median, (times, late)), max(times))))} |")
    return "\n".join(rows) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modules", type=int, default=500, help="default: 500")
    parser.add_argument("--entries", type=int, default=500, help="default: 500")
    options = parser.parse_args()
    compile_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"ZAP_CACHE_DIR": f"{folder}/cache", "ZAP_REMOTE_CACHE": ""}
        print(table("No project", measure(Path(folder), None, options.entries), options.entries))
        root, program = Path(folder, "project"), Program("plain", options.modules)
        write(root, program.files("zap"))
        output_of(BIN / "zap", "check", "--no-daemon", folder=root)
        print(table(f"{options.modules} modules", measure(root, program, options.entries), options.entries))


if __name__ == "__main__":
    main()
