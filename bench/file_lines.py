"""Measures the peak memory of `File.lines`, in a release build: python bench/file_lines.py [MEGABYTES].

The file goes in a temporary folder, so that needs the room.
"""

import resource
import sys
import tempfile
from pathlib import Path

from tools import BIN, output_of

LINE = "2024-03-01T12:00:00Z GET /caf\xe9/menu?page=2 200 5120 in 12 ms\n"
LINES_PER_BLOCK = 1000
# The system's own count of a child's peak includes the Python that it was forked from, so the program reads its own.
PROGRAM = """\
def main([path]) do
  println("#{Enum.count(File.lines(path)!, &String.contains?(&1, " 200 "))}")
  println(Enum.find(File.lines("/proc/self/status")!, &String.starts_with?(&1, "VmHWM:")) || "")
end
"""


def main(megabytes: int) -> None:
    if sys.platform != "linux":
        sys.exit("this needs Linux's /proc")
    block = LINE.encode() * LINES_PER_BLOCK
    blocks = -(-megabytes * 10**6 // len(block))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "count.zap").write_text(PROGRAM)
        output_of(BIN / "zap", "build", "--no-daemon", "--release", "count.zap", folder=folder)
        with (folder / "log").open("wb") as log:
            log.writelines([block] * blocks)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        count, _, kibibytes, _ = output_of(folder / "count", "log", folder=folder).split()
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if int(count) != blocks * LINES_PER_BLOCK:
        sys.exit(f"the program counted {count} lines, not {blocks * LINES_PER_BLOCK}")
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"{megabytes} MB, {int(count):,} lines: {int(kibibytes) * 1024 / 1e6:.1f} MB at peak, {seconds:.1f} s of CPU")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
