"""Times whole `zap` commands on the generated project, through the daemon, and checks each binary's output."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from generate import expected_output, generate, module_path, module_text

BIN = Path(sys.executable).parent
SHOWN = ("parse", "hir", "codegen_unit")


def measure(root: Path, modules: int, runs: int) -> None:
    offsets = generate(root, modules)
    edited = module_path(root, modules // 2)
    lines = sum(path.read_text().count("\n") for path in root.rglob("*.zap"))
    print(f"{modules} modules, {lines:,} lines\n\n| Case | Runs | Median | {' | '.join(SHOWN)} |\n{'|---' * 6}|")

    def case(name: str, command: str, count: int, prepare: Callable[[], object] = lambda: None) -> None:
        times = []
        for _ in range(count):
            prepare()
            started = time.perf_counter()
            done = subprocess.run([BIN / "zap", command, "--json", root], stdout=subprocess.PIPE, check=True)
            times.append(time.perf_counter() - started)
            report = json.loads(done.stdout)
            if report["output"] and subprocess.check_output([report["output"]], text=True) != expected_output(offsets):
                sys.exit(f"{name}: the binary printed the wrong result")
        counts = " | ".join(str(report["stats"]["executed"][query]) for query in SHOWN)
        print(
            f"| {name}, `zap {command}` | {count} | {statistics.median(times) * 1000:,.0f} ms | {counts} |", flush=True
        )

    def edit_body() -> None:
        offsets[modules // 2] += 1
        edited.write_text(module_text(modules // 2, offsets[modules // 2]))

    def stop() -> None:
        subprocess.run([BIN / "zapd", "stop", root], check=True)

    try:
        case("Cold", "build", 1)
        case("No-op", "build", runs)
        case("Body edit", "build", runs, edit_body)
        case("Comment at the top", "build", runs, lambda: edited.write_text("# More.\n" + edited.read_text()))
        case("Restart", "build", 1, stop)
        case("Body edit", "check", runs, edit_body)
        case("Restart", "check", 1, stop)
    finally:
        stop()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modules", type=int, default=500)
    parser.add_argument("--runs", type=int, default=11)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder), options.modules, options.runs)
