"""Each fault ends in the right result or in one clear message."""

import os
import re
import signal
import socket

import pytest

from zapd.protocol import socket_path


def test_a_killed_daemon_is_replaced(project):
    project.executed()
    os.kill(project.pid(), signal.SIGKILL)
    project.edit("+ 1", "+ 5")
    assert project.call("zap", "run").stdout == "45\n"


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda data: data[: len(data) // 3], id="truncated"),
        pytest.param(lambda data: b"x" * len(data), id="overwritten"),
        pytest.param(lambda data: data.replace(b"100", b"900"), id="altered"),
        pytest.param(
            lambda data: data[:8192] + re.sub(b"(?s)(.{16}).{8}(.{4072})", rb"\1zzzzzzzz\2", data[8192:]), id="pages"
        ),
    ],
)
def test_a_damaged_cache_is_not_believed(project, damage):
    project.report("build", "--no-daemon")
    data = project.root / "build/cache/data.mdb"
    data.write_bytes(damage(data.read_bytes()))
    assert project.executed()["hir"] > 0
    assert project.binary().stdout == "41\n"


def test_racing_clients_share_one_daemon(project):
    clients = [project.start("zap", "run") for _ in range(4)]
    assert [client.communicate(timeout=120) for client in clients] == [("41\n", "")] * 4


def test_garbage_does_not_disturb_the_daemon(project):
    project.call("zapd", "start")
    pid = project.pid()
    for garbage in (b"\xc1\xc1", b"\x05", b"\x80", b"\x81\xa7comm"):
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(socket_path(str(project.root.resolve())))
            connection.sendall(garbage)
    assert project.report("check")["ok"]
    assert project.pid() == pid


def test_no_daemon_beside_a_daemon(project):
    project.executed()
    project.edit("+ 1", "+ 6")
    assert project.call("zap", "run", "--no-daemon").stdout == "46\n"
    project.edit("+ 6", "+ 1")
    assert project.call("zap", "run").stdout == "41\n"


@pytest.mark.parametrize(
    ("text", "line"), [('[project]\nname = "../out"\n', 2), ('[project]\n\nname = "zig"\n', 3), ("\n[project\n", 2)]
)
def test_a_broken_manifest_is_placed(project, text, line):
    project.write("zap.toml", text)
    [error] = project.report("check")["diagnostics"]
    assert (error["code"], error["file"], error["line"]) == ("manifest", "zap.toml", line)


def test_a_library_checks_but_does_not_build(project):
    project.edit("main", "start", "lib/shop.zap")
    assert project.report("check")["ok"]
    assert [found["code"] for found in project.report()["diagnostics"]] == ["no-entry-point"]


@pytest.mark.parametrize("words", [[], ["bake"], ["build", "--fast"], ["run", "absent.zap"], ["build", "-o"]])
def test_a_wrong_call_exits_with_2(project, words):
    done = project.call("zap", *words)
    assert (done.returncode, done.stderr[:5]) == (2, "zap: ")
