"""Commands that find no daemon: the replies that the last process kept, and a daemon killed while it saves."""

import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import closing

import pytest

from cache.query import QUERIES
from queries.inputs import Settings
from zapd.kept_replies import kept_reply
from zapd.session import Session

PRICES = "lib/shop/prices.zap"


def change(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def is_kept(project, command="run"):
    umask = os.umask(0)
    os.umask(umask)
    return kept_reply(project.root, {"command": command, "colour": False, "umask": umask}) is not None


def test_a_kept_reply_has_the_warnings_loads_no_compiler_and_starts_the_daemon(project):
    project.edit("    count *", "    unused = 1\n    count *")
    project.write("lib/Notes.ZAP", "")
    first = project.call("zap", "build")
    project.call("zapd", "stop")
    assert "unused" in first.stderr and "Notes.ZAP" in first.stderr
    project.environment["PYTHONPROFILEIMPORTTIME"] = "1"
    lines = project.call("zap", "build").stderr.splitlines(keepends=True)
    project.environment.clear()
    assert "".join(line for line in lines if not line.startswith("import time:")) == first.stderr
    modules = {line.split()[-1].partition(".")[0] for line in lines if line.startswith("import time:")}
    assert "clients" in modules and not modules & {"cache", "queries", "codegen"}
    assert project.pid()
    project.edit("100 / 5", "100 / 4")
    assert project.call("zap", "run").stdout == "51\n"


def test_whatever_changes_while_no_daemon_runs_ends_a_kept_reply(project):
    root = project.root

    def relink():
        (root / "lib/linked.zap").symlink_to(root / "elsewhere.zap")
        project.output("--no-daemon")
        project.write("elsewhere.zap", "defmodule Linked do\nend\n")

    def forge():
        for reply in (root / "build/cache").glob("reply-*"):
            reply.write_bytes(reply.read_bytes().replace(b"status\0", b"status\1"))

    changes = [
        lambda: project.edit("100 / 5", "100 / 4"),
        lambda: project.write("test/extra.zap", "defmodule Extra do\nend\n"),
        lambda: (root / "test/extra.zap").unlink(),
        lambda: project.edit("[project]", "# The shop.\n[project]", "zap.toml"),
        lambda: (root / "build/shop").write_bytes(b"spoilt"),
        lambda: (root / "build/shop").unlink(),
        relink,
        forge,
    ]
    project.output("--no-daemon")
    for change in changes:
        assert is_kept(project)
        change()
        assert not is_kept(project)
        assert project.output("--no-daemon") == "51\n"
    shutil.copytree(root, root.with_name("clone"), symlinks=True)
    project.root = root.with_name("clone")
    assert not is_kept(project)


def test_a_build_does_not_make_the_tests_compile_again(project):
    project.write("test/shop_test.zap", "defmodule ShopTest do\n  def test_it() do\n    assert(true)\n  end\nend\n")

    def identity(command):
        with closing(Session(project.root, resident=False)) as session:
            return session.answer({"command": command, "test": command == "test"})["identity"]

    first = identity("test"), identity("build")
    assert all(first) and (identity("test"), identity("build")) == first


def test_a_recent_file_is_compared_by_its_text(project, monkeypatch):
    """As on a file system whose clock is too coarse to show the edit."""
    monkeypatch.setattr("zapd.disk.scan._stamp", lambda status: (1, 1, 1, 1 << 62))
    request = {"command": "check"}
    for file, old, new in ((PRICES, "100", "200"), ("zap.toml", "shop", "shed")):
        session = Session(project.root, resident=False)
        session.answer(request)
        session.close()
        assert kept_reply(project.root, request)
        project.edit(old, new, file)
        assert not kept_reply(project.root, request)


def test_work_ahead_of_any_request_uses_the_store(project):
    project.report("check", "--no-daemon")
    project.edit("100 / 5", "100 / 4")
    session = Session(project.root, resident=False)
    session.answer({"command": "check"}, counted=False)
    executed = session.answer({"command": "check"})["stats"]["executed"]
    session.close()
    assert (executed["parse"], executed["hir"]) == (1, 1)


def test_an_idle_daemon_with_many_memos_restarts_in_place(project, compiler):
    change(compiler / "zapd/session.py", "MOST_IDLE_MEMOS = 200_000", "MOST_IDLE_MEMOS = 30")
    change(compiler / "zapd/server.py", "LULL_SECONDS: Final = 2", "LULL_SECONDS: Final = 0")
    change(compiler / "zapd/server.py", "RESTART_SECONDS: Final = 10", "RESTART_SECONDS: Final = 0")
    assert project.output() == "41\n"
    pid, deadline = project.pid(), time.monotonic() + 60
    while subprocess.check_output(["ps", "-ww", "-o", "args=", "-p", str(pid)]).split()[-1] != b"build":
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert "hir(Shop.main/0)" in project.call("zap", "why").stdout
    project.edit("100 / 5", "100 / 4")
    assert (project.executed()["hir"], project.binary().stdout, project.pid()) == (1, "51\n", pid)


def test_a_change_to_the_compiler_ends_a_kept_reply(project, compiler):
    project.report("check", "--no-daemon")
    assert project.report("check", "--no-daemon")["stats"]["executed"]["parse"] == 0
    with (compiler / "queries/inputs.py").open("a") as file:
        file.write("# Another version.\n")
    assert project.report("check", "--no-daemon")["stats"]["executed"]["parse"] > 0


def test_kept_replies_know_of_every_input():
    """A new input or setting may name files outside the scan, which `zapd/kept_replies.py` must then look at too."""
    inputs = {query.name for query in QUERIES.values() if query.is_input and query.path.startswith("queries")}
    inputs.remove("repl_entry")  # Only the REPL sets it, and it keeps no reply.
    assert (inputs, Settings.__struct_fields__) == (
        {"settings", "source_bytes", "source_files", "dependency_packages", "direct_dependencies", "dependency_files"},
        ("name", "main", "script"),
    )


@pytest.mark.parametrize("seed", range(*map(int, os.environ.get("ZAP_FUZZ_SEEDS", "0-1").split("-"))))
def test_a_daemon_killed_while_it_saves_leaves_nothing_stale(project, compiler, seed):
    """The copy of the compiler saves a few memos to a batch, so that a kill falls between two transactions."""
    change(compiler / "cache/memo_store.py", "BATCH: Final = 5000", "BATCH: Final = 8")
    rng, text = random.Random(seed), (project.root / PRICES).read_text()
    for _ in range(int(os.environ.get("ZAP_FUZZ_STEPS", "4"))):
        for edit in range(2):  # The first is made while the daemon is down.
            result, number = rng.choice(["i64", "i64", "String"]), rng.randrange(10_000, 99_999)
            project.write(PRICES, text.replace("each() :: i64", f"each() :: {result}").replace("100 / 5", str(number)))
            pid = edit and project.pid()
            report = project.report("build", "--emit=zig")
            assert (report["ok"], str(number) in report.get("emitted", "")) == (result == "i64",) * 2
        time.sleep(rng.random() ** 2 * 0.05)
        os.kill(pid, signal.SIGKILL)
    assert project.call("zap", "check", "--verify").returncode == (0 if result == "i64" else 1)
