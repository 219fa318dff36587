"""Times whole commands on one program written in Zap, Go, Rust and Python, and checks what each binary prints."""

import argparse
import json
import os
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from functools import reduce
from pathlib import Path

from generate import SHAPES, Program
from report import CASES, SHARING_CASES, Results, chart, tables
from tools import BIN, SETTLE_SECONDS, TOOLS, Tool, ZapBuild, ZapCheck, cache_server, compile_bytecode, find, output_of

SLOW_CASES = ("cold", "shared", "macro", "restart", "restart-edit", *SHARING_CASES)
EDITED = {case: case for case in ("body", "signature", "shared", "macro")}
EDITED |= dict.fromkeys(("watch", "idle", "restart-edit"), "body")
BRANCH_EDITS = ("body", "signature", "shared")
HELLO = 'def main() do\n  println("Hello")\nend\n'


def edit(program: Program, case: str) -> Program:
    """Never repeats a text, which Go would have cached, and always changes its size, or dmypy could miss it."""
    if case == "comment":
        return replace(program, comment=program.comment + 1)
    if field := EDITED.get(case):
        old = getattr(program, field)
        return replace(program, **{field: old + 1 + (-10_000 if old > 10_000 else 10_000)})
    return program


class Comparison:
    """The tools take turns at each run, so a change in the machine's load falls on all alike."""

    def __init__(self, program: Program, tools: list[Tool]) -> None:
        self._programs = dict.fromkeys(tools, program)
        self.samples: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))

    def run(self, case: str, runs: int) -> None:
        for _ in range(runs):
            for tool in self._programs:
                if case in SHARING_CASES:
                    if isinstance(tool, ZapCheck):
                        self._time_sharing(tool, case)
                elif (case != "macro" or tool.has_macros) and case != "watch":
                    self._time_case(tool, case)
        for tool in self._programs:
            if case == "watch" and isinstance(tool, ZapBuild):
                with tool.watching() as watcher:
                    for _ in range(runs):
                        program = self._programs[tool] = edit(self._programs[tool], case)
                        self._record(tool, case, tool.time_watched(program, watcher))

    def check_rejections(self) -> None:
        """Shows that each checker, which has no binary to test, still finds an error after all the edits."""
        for tool, program in self._programs.items():
            if not tool.binary and not tool.rejects(replace(program, broken=True)):
                sys.exit(f"{tool.name} accepted a type error after the timed edits")

    def _time_case(self, tool: Tool, case: str) -> None:
        program = self._programs[tool] = edit(self._programs[tool], case)
        if case == "cold":
            if isinstance(tool, ZapCheck):
                tool.forget_projects()
            tool.reset(program)
        elif case.startswith("restart"):
            tool.stop()
        elif case == "idle" and isinstance(tool, ZapCheck):
            tool.wait_until_idle()
            self.samples["idle-memory"][tool.name].append(tool.megabytes())
        self._record(tool, case, tool.time(program))
        if case == "restart":
            tool.stop()  # Or its Zig would be warming up during the next tool's turn.
        if case == "body" and isinstance(tool, ZapCheck):
            self.samples["memory"][tool.name].append(tool.megabytes())

    def _time_sharing(self, tool: ZapCheck, case: str) -> None:
        """A checkout differs in one function from all that was built before. The other branch differs in three."""
        built = self._programs[tool]
        if case == "branch":
            other = reduce(edit, BRANCH_EDITS, built)
            tool.time(other)
            tool.settle()
            self._record(tool, case, tool.time_reusing(built, "local", 0))
            self._programs[tool] = reduce(edit, BRANCH_EDITS, other)
            tool.time(self._programs[tool])  # So that no later edit repeats the other branch's text.
            tool.settle()
            return
        program = self._programs[tool] = edit(built, "body")
        if case == "checkout":
            tool.reset(program)
            return self._record(tool, case, tool.time_reusing(program, "local", 1))
        with tempfile.TemporaryDirectory() as folder, cache_server(Path(folder)) as url:
            tool.upload(built, url)
            tool.forget_projects()
            tool.reset(program)
            self._record(tool, case, tool.time_reusing(program, "remote", 1, url))

    def _record(self, tool: Tool, case: str, seconds: float) -> None:
        tool.verify(self._programs[tool], case)
        self.samples[case][tool.name].append(seconds)
        print(f"{case}, {tool.name}: {seconds * 1000:,.0f} ms", file=sys.stderr)
        tool.settle()


def warm_up(tool: Tool, shape: str) -> None:
    """Fills the caches that a tool keeps for all projects, and shows that it does notice an edit."""
    program = Program(shape, 5)
    tool.reset(program)
    tool.time(program)
    if not tool.rejects(replace(program, broken=True)):
        sys.exit(f"{tool.name} accepted a type error")
    if isinstance(tool, ZapCheck):
        tool.note_warm_cache()


def time_script(scratch: Path, runs: int) -> dict[str, float]:
    samples = defaultdict(list)
    for number in range(runs + 1):
        script = scratch / f"hello{number}.zap"
        try:
            for case, word in (("new", "Hello"), ("unchanged", "Hello"), ("edited", "Goodbye")):
                if case != "unchanged":
                    script.write_text(HELLO.replace("Hello", word))
                started = time.perf_counter()
                if output_of(BIN / "zap", "run", script) != f"{word}\n":
                    sys.exit("the script printed the wrong result")
                samples[case].append(time.perf_counter() - started)
                time.sleep(SETTLE_SECONDS)
        finally:
            output_of(BIN / "zapd", "stop", script)
    return {case: statistics.median(times[1:]) for case, times in samples.items()}


def measure(program: Program, scratch: Path, options: argparse.Namespace) -> dict:
    tools = [TOOLS[name](scratch) for name in options.tools if program.is_written_in(TOOLS[name].language)]
    if not tools:
        sys.exit(f"none of these tools has a program of the shape {program.shape}")
    comparison = Comparison(program, tools)
    try:
        for tool in tools:
            warm_up(tool, program.shape)
        comparison.run("cold", options.slow_runs if "cold" in options.cases else 1)
        for case in CASES:
            if case in options.cases and case != "cold":
                runs = options.slow_runs if case in SLOW_CASES else options.runs
                comparison.run(case, 1 if case == "idle" else runs)  # A second run would find nothing to free.
        comparison.check_rejections()
    finally:
        for tool in tools:
            tool.discard()
    medians = {case: {k: statistics.median(v) for k, v in row.items()} for case, row in comparison.samples.items()}
    return {"lines": sum(text.count("\n") for text in program.files("zap").values()), **medians}


def main() -> None:
    installed = [name for name in TOOLS if name in ("build", "check") or find(name)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modules", type=int, nargs="+", default=[500], help="sizes; default: 500")
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=["plain"], help="default: plain")
    parser.add_argument("--tools", nargs="+", choices=installed, default=installed, help="default: all")
    parser.add_argument("--cases", nargs="+", choices=[*CASES, "script"], default=[*CASES, "script"])
    parser.add_argument("--runs", type=int, default=9, help="default: 9")
    parser.add_argument("--slow-runs", type=int, default=3, help=f"for {', '.join(SLOW_CASES)}; default: 3")
    parser.add_argument("--results", type=Path, help="a JSON file of medians, which this run adds to")
    parser.add_argument("--page", type=Path, help="a Markdown page, whose tables this run rewrites")
    parser.add_argument("--chart", type=Path, help="an SVG file to draw the 500 plain modules in")
    options = parser.parse_args()
    results: Results = json.loads(options.results.read_text()) if options.results and options.results.exists() else {}
    compile_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"ZAP_CACHE_DIR": f"{folder}/cache", "ZAP_REMOTE_CACHE": ""}
        for shape in options.shapes:
            for modules in options.modules:
                results[f"{shape} {modules}"] = measure(Program(shape, modules), Path(folder), options)
        if "script" in options.cases:
            results["script"] = time_script(Path(folder), options.slow_runs)
    print(tables(results))
    if options.results:
        options.results.write_text(json.dumps(results, indent=1) + "\n")
    if options.chart:
        options.chart.write_text(chart(results["plain 500"]))
    if options.page:
        before, opening, rest_of_page = options.page.read_text().partition("<!-- edit loop -->\n")
        options.page.write_text(before + opening + tables(results) + rest_of_page[rest_of_page.index("<!-- end -->") :])


if __name__ == "__main__":
    main()
