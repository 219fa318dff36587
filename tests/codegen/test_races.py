"""Tasks that share values get the right results, leak nothing, and have no data race.

The tests under ThreadSanitizer run only by `make test-races`, since Zig first has to build its library.
"""

import os
import subprocess
from pathlib import Path

import pytest
from support import with_sources, zap

from codegen.driver.zig import zig_binary
from codegen.options import Options
from codegen.program import zig_files
from queries.scopes.roots import entry_point

RACES = Path(__file__).with_name("races.zap")
TASKS = Path(__file__).parents[1] / "library/tasks.zap"
sanitized = pytest.mark.skipif(not os.environ.get("ZAP_RACES"), reason="run by `make test-races`")


def test_shared_values():
    done = zap("run", "--no-daemon", RACES, "--", "20")
    assert (done.returncode, done.stdout, done.stderr) == (0, "true\n", "")


def build(source, folder, release=False, fault=None):
    """`fault` is a file of the runtime, some text in it, and what replaces that."""
    db = with_sources({source.name: source.read_text()})
    files = zig_files(db, (entry_point(db),), Options(release, "native"))[0]
    if fault:
        file, text, replacement = fault
        assert text in files[file]
        files[file] = files[file].replace(text, replacement)
    (folder / "runtime").mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    flags = ["-fsanitize-thread", "-fllvm", "-lc", "-OReleaseFast" if release else "-ODebug"]
    subprocess.run([zig_binary(), "build-exe", "main.zig", *flags], cwd=folder, check=True)
    return folder / "main"


def run(binary, *words, given=""):
    environment = os.environ | {"ZAP_LEAK_CHECK": "1", "TSAN_OPTIONS": "halt_on_error=1 atexit_sleep_ms=0"}
    return subprocess.run([binary, *words], input=given, env=environment, capture_output=True, text=True, timeout=600)


@sanitized
@pytest.mark.parametrize("release", [False, True], ids=["development", "release"])
def test_sharing_has_no_race(release, tmp_path):
    done = run(build(RACES, tmp_path, release), "10")
    assert (done.returncode, done.stdout, done.stderr) == (0, "true\n", "")


@sanitized
def test_the_scheduler_the_streams_and_sockets_have_no_race(tmp_path):
    binary = build(TASKS, tmp_path)
    for words in (["values"], ["sockets"], ["wait", "50"], ["short", "3000"], ["print", "200"], ["read"], ["leave"]):
        done = run(binary, *words, given="1\n" * 50_000)
        assert done.returncode == 0 and "ThreadSanitizer" not in done.stderr, done.stderr


@sanitized
def test_the_detector_finds_a_missing_mark(tmp_path):
    done = run(build(RACES, tmp_path, fault=("runtime/channels.zig", "sharing.share(message);", "")), "10")
    assert "ThreadSanitizer: data race" in done.stderr
