"""Each fault ends in the right result or in one clear message."""

import os
import random
import re
import resource
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest
from processes import eventually, is_running, needs_proc, zigs_of

from zapd.protocol import INSTALLATION, receive, send, socket_path


def connected(project):
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(socket_path(str(project.root.resolve())))
    return connection


def started(project):
    project.call("zapd", "start")
    return project.pid()


def flipped(data):
    rng, changed = random.Random(1), bytearray(data)
    for page in range(0, len(data), 4096):  # In each page's header and table, which LMDB follows unchecked.
        changed[page + rng.randrange(64)] ^= (1 << rng.randrange(8)) * (page >= 8192)
    return bytes(changed)


DAMAGES = {
    "truncated": lambda data: data[: len(data) // 3],
    "emptied": lambda data: b"",
    "overwritten": lambda data: b"x" * len(data),
    "altered": lambda data: data.replace(b"100", b"900"),
    "flipped": flipped,
}


@pytest.mark.parametrize("flags", [[], ["--no-daemon"]])
def test_a_damaged_cache_is_not_believed(project, flags):
    """The daemon is running all the while, with the file mapped."""
    expected = project.call("zap", "build", "--emit=ir", *flags).stdout
    data = project.root / "build/cache/data.mdb"
    for name, damage in DAMAGES.items():
        project.call("zap", "check", *flags)  # By its end, the daemon has saved the build before it.
        data.write_bytes(damage(data.read_bytes()))
        done = project.call("zap", "build", "--emit=ir", *flags)
        assert (done.stdout, done.stderr) == (expected, ""), name
    project.call("zapd", "stop")
    assert not any(project.report("check")["stats"]["executed"].values())


def test_a_full_map_grows(project, compiler):
    store = compiler / "cache/store.py"
    store.write_text(re.sub(r"FIRST_MAP_SIZE: Final = .*", "FIRST_MAP_SIZE: Final = 1 << 15", store.read_text()))
    assert project.errors() == []
    project.call("zapd", "stop")
    assert (project.root / "build/cache/data.mdb").stat().st_size > 1 << 16
    assert not any(project.report("check")["stats"]["executed"].values())


def test_a_slow_save_gives_way_to_requests_and_is_finished_at_a_stop(project, compiler, tmp_path):
    """Until the file is removed, the save goes on for ever, unless it pauses."""
    (hindrance := tmp_path / "hindrance").touch()
    with (compiler / "cache/memo_store.py").open("a") as source:
        source.write(
            "\nimport os\nBATCH, _take = 10, MemoStore._take_records\n"
            f"MemoStore._take_records = lambda *given: {{}} if os.path.exists({str(hindrance)!r}) else _take(*given)\n"
        )
    assert project.output() == "41\n"
    project.edit("+ 1", "+ 2")
    assert project.output() == "42\n"
    hindrance.unlink()
    project.call("zapd", "stop")
    assert not any(project.executed().values())


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs prlimit")
def test_with_no_room_to_write_a_build_says_so_and_recovers(project):
    project.executed()
    pid, unlimited = project.pid(), resource.RLIM_INFINITY
    project.edit("+ 1", "+ 2")
    for room in (100_000, 100, 20_000):  # Too little for the binary, for the generated Zig, and for Zig's own work.
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (room, unlimited))
        done = project.call("zap", "build")
        assert done.returncode == 1 and re.fullmatch(r"zap: .*File too large\.\n", done.stderr), done.stderr
        assert (project.errors(), project.binary().stdout) == ([], "41\n")
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    assert (project.output(), project.pid()) == ("42\n", pid)
    assert sorted(os.listdir(project.root / "build")) == ["cache", "shop", "zig"]


def test_a_daemon_killed_at_any_moment_is_replaced(project):
    for number, delay in enumerate([0.3, 0.1, 0.03]):
        pid = started(project)
        project.edit('"#{', '"#{1 + ', "lib/shop.zap")
        with project.start("zap", "run") as client:
            time.sleep(delay)
            os.kill(pid, signal.SIGKILL)
            assert client.communicate(timeout=120) == (f"{42 + number}\n", "")


@needs_proc
def test_a_killed_zig_is_replaced(project):
    pid = started(project)
    with project.start("zap", "run") as client:
        for _ in ("the resident one", "the one-shot one that stands in for it"):
            [zig] = eventually(lambda: zigs_of(pid))
            os.kill(zig, signal.SIGKILL)
            eventually(lambda zig=zig: not is_running(zig))
        assert client.communicate(timeout=120) == ("41\n", "")
    project.edit("+ 1", "+ 2")
    project.executed()
    [idle] = zigs_of(pid)
    os.kill(idle, signal.SIGKILL)
    project.edit("+ 2", "+ 3")
    assert (project.output(), project.pid()) == ("43\n", pid)


@needs_proc
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_no_zig_outlives_its_daemon(project, ending):
    pid = started(project)
    with connected(project) as connection:
        send(connection, {"command": "build", "release": True, "installation": INSTALLATION})
        [zig] = eventually(lambda: zigs_of(pid))
        os.kill(zig, signal.SIGSTOP)  # So that it cannot end by finishing.
        os.kill(pid, ending)
        eventually(lambda: not is_running(zig))


@needs_proc
@pytest.mark.parametrize("flags", [[], ["--no-daemon"]])
def test_ctrl_c_ends_a_build_quietly(project, flags):
    pid = None if flags else started(project)
    with project.start("zap", "build", "--release", *flags) as client:
        [zig] = eventually(lambda: zigs_of(pid or client.pid))
        os.kill(zig, signal.SIGSTOP)
        client.send_signal(signal.SIGINT)
        assert client.communicate(timeout=60) == ("", "")
        assert client.returncode in (130, -signal.SIGINT)
    if pid:
        os.kill(zig, signal.SIGCONT)
    else:
        eventually(lambda: not is_running(zig))
    assert (project.output(*flags), project.pid()) == ("41\n", pid)


def test_racing_clients_past_a_stale_socket_share_one_daemon(project):
    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(socket_path(str(project.root.resolve())))
    clients = [project.start("zap", "check", "--json") for _ in range(12)]
    reports = [client.communicate(timeout=120)[0] for client in clients]
    assert sum('"ok": true' in report for report in reports) == 12
    assert sum('"parse": 0' in report for report in reports) == 11


def test_bad_clients_do_not_disturb_the_daemon(project):
    pid = started(project)
    for garbage in (b"\xc1\xc1", b"\x05", b"\x80", b"\x81\xa7comm", b"\x91" * 5000, b"\xdb\xff\xff\xff\xff"):
        with connected(project) as connection:
            connection.sendall(garbage)
    with connected(project) as gone, connected(project) as deaf, connected(project) as confused:
        send(gone, {"command": "check", "installation": INSTALLATION})
        gone.close()
        send(confused, {"command": "bake", "installation": INSTALLATION})
        assert next(receive(confused))["status"] == 2
        project.write(
            "lib/noisy.zap", "defmodule Noisy do\n  def f() do\n" + f"    {'x' * 200}()\n" * 1000 + "  end\nend\n"
        )
        send(deaf, {"command": "check", "json": True, "installation": INSTALLATION})
        assert deaf.recv(1)
        (project.root / "lib/noisy.zap").unlink()
        assert (project.errors(), project.pid()) == ([], pid)


def test_a_daemon_of_another_version_is_replaced(project, compiler):
    assert project.output() == "41\n"
    first, library = project.pid(), compiler / "queries/library/kernel.zap"
    os.utime(library)
    assert (project.errors(), project.pid()) == ([], first)
    before = library.stat()
    library.write_text(library.read_text().replace("@write_line(text)", '@write_line(  "")'))
    os.utime(library, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert project.output() == "\n"
    second = project.pid()
    del project.environment["PYTHONPATH"]
    assert project.output() == "41\n"
    assert len({first, second, project.pid()}) == 3


def test_an_internal_error_fails_one_request_and_names_a_log(project, compiler):
    with (compiler / "zapd/builds/stages.py").open("a") as stages:
        stages.write("\ndef show_stage(*_):\n    raise KeyError('a planted bug')\n")
    pid, done = started(project), project.call("zap", "build", "--emit=ast")
    assert done.returncode == 70 and done.stderr.count("\n") == 1
    assert "a planted bug" in Path(done.stderr.split()[-1]).read_text()
    assert (project.errors(), project.pid()) == ([], pid)


def test_verify_names_a_result_that_is_stale(project, compiler):
    with (compiler / "queries/program.py").open("a") as program:
        program.write(
            "\nimport os\n@query\ndef impure(db: Database) -> bytes:\n    return os.urandom(8)\n"
            "_checked = project_diagnostics\ndef project_diagnostics(db):\n    return impure(db) and _checked(db)\n"
        )
    done = project.call("zap", "check", "--verify")
    assert done.returncode == 70 and "differ from fresh ones:\n  impure()\n" in done.stderr


def test_verify_covers_the_queries_of_a_release_build(project, compiler):
    with (compiler / "codegen/program.py").open("a") as program:
        program.write(
            "\nimport os\n@query\ndef impure(db: Database) -> bytes:\n    return os.urandom(8)\n"
            "_optimised = optimised_instances\n"
            "def optimised_instances(db, roots):\n    return impure(db) and _optimised(db, roots)\n"
        )
    done = project.call("zap", "check", "--verify")
    assert done.returncode == 70 and "differ from fresh ones:\n  impure()\n" in done.stderr


def test_no_daemon_beside_a_daemon(project):
    project.executed()
    project.edit("+ 1", "+ 6")
    clients = [project.start("zap", "run", *flags) for flags in (["--no-daemon"], [], ["--no-daemon"])]
    assert [client.communicate(timeout=120) for client in clients] == [("46\n", "")] * 3
    project.edit("+ 6", "+ 1")
    assert project.output() == "41\n"
    project.call("zapd", "stop")
    assert not any(project.report("check")["stats"]["executed"].values())


def test_a_running_binary_is_replaced_and_runs_on(project):
    project.edit("    println", '    IO.warn("waiting")\n    IO.read_line()\n    println', "lib/shop.zap")
    with project.start("zap", "run", stdin=subprocess.PIPE) as running:
        assert running.stderr.readline() == "waiting\n"
        project.edit("+ 1", "+ 2")
        project.executed()
        assert running.communicate("\n", timeout=60)[0] == "41\n"
    with project.start("zap", "run", stdin=subprocess.DEVNULL) as again:
        assert again.communicate(timeout=60)[0] == "42\n"


@needs_proc
def test_the_daemon_leaves_with_its_project(project, tmp_path):
    pid = started(project)
    project.root = project.root.rename(tmp_path / "moved")
    eventually(lambda: not is_running(pid))
