"""Runs the seeded Zig tests of file names, the allocator, the hash trie, the string index and the RRB tree."""

import re
import subprocess
from pathlib import Path

import pytest

import codegen
from codegen.driver.zig import zig_binary


@pytest.mark.parametrize("file", ["file_names.zig", "heap.zig", "map.zig", "string.zig", "vector.zig"])
def test_collection(file, tmp_path):
    source = Path(codegen.__file__).with_name("runtime") / file
    done = subprocess.run([zig_binary(), "test", source, "--cache-dir", tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.search(r"All [1-9]\d* tests passed", done.stderr)
