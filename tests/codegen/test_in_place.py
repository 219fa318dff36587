"""A nested update allocates nothing when the outer value has one owner, however it is spelt, in both builds."""

import re
import subprocess
from pathlib import Path

import pytest
from support import with_sources

from codegen.driver.zig import zig_binary
from codegen.options import Options
from codegen.program import zig_files
from queries.scopes.roots import entry_point
from zapd.process.stack import on_big_stack

SOURCE = Path(__file__).with_name("in_place.zap").read_text("utf-8")
SPELLINGS = re.findall(r'(?m)^    "(\w+)" ->', SOURCE)
COPYING = {"old_version_kept"}
# It writes a dot to standard error for each node or array.
COUNTING_ALLOCATOR = """
fn allocate(size: usize) *align(8) anyopaque {
    @import("output.zig").report(&.{"."});
    return heap.allocate(size);
}
"""


def generate(release):
    db = with_sources({"case.zap": SOURCE.encode()})
    return zig_files(db, (entry_point(db),), Options(release=release))[0]


@pytest.fixture(scope="module", params=[False, True], ids=["development", "release"])
def program(request, tmp_path_factory):
    folder, files = tmp_path_factory.mktemp("in_place"), on_big_stack(lambda: generate(request.param))
    for name in ("runtime/vector.zig", "runtime/map.zig"):
        files[name] = files[name].replace("heap.allocate(", "allocate(") + COUNTING_ALLOCATOR
    (folder / "runtime").mkdir()
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    built = subprocess.run([zig_binary(), "build-exe", "main.zig", "-fstrip"], cwd=folder, capture_output=True)
    assert built.returncode == 0, built.stderr.decode()[:3000]
    return folder / "main"


def allocations(program, spelling, steps):
    done = subprocess.run([program, spelling, str(steps)], env={"ZAP_LEAK_CHECK": "1"}, capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done.stderr.count(b".")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_more_steps_allocate_no_more(program, spelling):
    assert (allocations(program, spelling, 200) > allocations(program, spelling, 100)) == (spelling in COPYING)
