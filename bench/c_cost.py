"""What C costs: a call, against the same call from C; and a Zap edit, against the same edit in a program with no C.

The calls need `valgrind`, whose count of instructions does not depend on the machine's load.
"""

import argparse
import json
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from edit_loop import edit
from generate import Program, write
from tools import BIN, ZapBuild, compile_bytecode, output_of

CALLS = 100_000
MANIFEST = '[project]\nname = "calls"\n'
TABLE = '[c]\nsources = ["c/mix.c"]\n'
MIX = "#include <stdint.h>\n#include <stdio.h>\nint64_t mix(int64_t a, int64_t b) { return a ^ b; }\n"
C_CALLER = """\
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
int64_t mix(int64_t, int64_t);
int main(int count, char **words) {
    int64_t value = 0;
    for (int64_t n = atoll(words[1]); n > 0; n--) value = mix(value, n);
    printf("%lld\\n", (long long)value);
}
"""
ZAP_CALLER = """\
defmodule Calls do
  PURITY extern defp mix(a :: i64, b :: i64) :: i64

  defp repeat(value :: i64, n :: i64) :: i64 do
    if n > 0 do
      repeat(mix(value, n), n - 1)
    else
      value
    end
  end

  def main(words) do
    println("#{repeat(0, string_to_i64(hd(words))!)}")
  end
end
"""


def instructions(binary: Path) -> tuple[float, str]:
    """For one turn of the loop, and what the program printed."""

    def count(calls: int) -> tuple[int, str]:
        command = ["valgrind", "--tool=callgrind", str(binary), str(calls)]
        done = subprocess.run(command, cwd=binary.parent, capture_output=True, text=True, check=True)
        return int(re.findall(r"Collected : (\d+)", done.stderr)[0]), done.stdout

    total, printed = count(CALLS)
    return (total - count(0)[0]) / CALLS, printed


def compare_calls(folder: Path) -> None:
    target = f"{platform.machine()}-linux-gnu"  # Valgrind does not know the newest processors' instructions.
    write(folder, {"zap.toml": MANIFEST + TABLE, "c/mix.c": MIX, "caller.c": C_CALLER})
    output_of(sys.executable, "-m", "ziglang", "cc", "-O2", "-target", target, "caller.c", "c/mix.c", folder=folder)
    rows = {"C": instructions(folder / "a.out")}
    for name, purity in (("Zap, `pure extern`", "pure "), ("Zap, `extern`", "")):
        write(folder, {"lib/calls.zap": ZAP_CALLER.replace("PURITY ", purity)})
        output_of(BIN / "zap", "build", "--release", "--no-daemon", "--target", target, "-o", "calls", folder=folder)
        rows[name] = instructions(folder / "calls")
    if len({printed for _, printed in rows.values()}) > 1:
        sys.exit("The callers print different results.")
    print("| Caller | Instructions for each turn of a loop that calls C |\n|---|---|")
    print("".join(f"| {name} | {count:.1f} |\n" for name, (count, _) in rows.items()))


class ZapBuildWithC(ZapBuild):
    """Its program passes its result through a C source, which leaves it as it is."""

    def command(self) -> list[str | Path]:
        return [*super().command(), "--json"]

    def files(self, program: Program) -> dict[str, str]:
        files = super().files(program)
        main = files["lib/large.zap"].replace("#{value}", "#{mix(value, 0)}")
        main = main.replace("  def main", "  extern defp mix(a :: i64, b :: i64) :: i64\n\n  def main")
        return files | {"zap.toml": files["zap.toml"] + TABLE, "c/mix.c": MIX, "lib/large.zap": main}

    def verify(self, program: Program, case: str) -> None:
        super().verify(program, case)
        if case != "cold" and json.loads(self._printed)["stats"]["c_compiled"]:
            sys.exit("An edit to Zap compiled C.")


def time_edits(scratch: Path, modules: int, runs: int) -> str:
    """The two take turns, so a change in the machine's load falls on both alike."""
    program = Program("plain", modules)
    samples: dict[ZapBuild, list[float]] = {ZapBuild(scratch): [], ZapBuildWithC(scratch): []}
    try:
        for tool in samples:
            tool.reset(program)
        for case in ("cold", *["body"] * (runs + 1)):
            program = edit(program, case)
            for tool, seconds in samples.items():
                seconds.append(tool.time(program))
                tool.verify(program, case)
                tool.settle()
    finally:
        for tool in samples:
            tool.discard()
    without, with_c = (median(seconds[2:]) * 1000 for seconds in samples.values())
    return f"| {modules} | {without:.0f} | {with_c:.0f} | {with_c / without:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=["calls", "edits"], default=["calls", "edits"])
    parser.add_argument("--modules", type=int, nargs="+", default=[5, 500], help="default: 5 500")
    parser.add_argument("--runs", type=int, default=15, help="default: 15")
    options = parser.parse_args()
    compile_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        if "calls" in options.cases:
            compare_calls(Path(folder))
        if "edits" in options.cases:
            print("| Modules | A body edit, ms | With C, ms | Ratio |\n|---|---|---|---|")
            for modules in options.modules:
                print(time_edits(Path(folder), modules, options.runs), flush=True)


if __name__ == "__main__":
    main()
