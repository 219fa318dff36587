"""Checkouts of one project that share the user's folder or a server, through the commands."""

import json
import shutil
import socket
import threading

import pytest
from cache_server import cache_server

from zapd.disk import git_lock

NOTHING = {"local": 0, "remote": 0}


@pytest.fixture
def second(project, tmp_path):
    made = type(project)(tmp_path / "elsewhere")
    yield made
    made.call("zapd", "stop")


@pytest.fixture
def server(tmp_path):
    with cache_server(tmp_path / "server", ada="hunter2") as running:
        running.url = running.url.replace("//", "//ada:hunter2@")
        yield running


def work(project, *flags):
    stats = project.report(*flags)["stats"]
    return stats["executed"]["hir"], stats["reused"]


def test_a_second_checkout_checks_only_what_differs_from_a_copied_folder(project, second, tmp_path):
    project.environment["ZAP_CACHE_DIR"] = str(tmp_path / "one")
    second.environment["ZAP_CACHE_DIR"] = str(tmp_path / "two")
    assert work(project, "build", "--no-daemon", "--emit=zig")[1] == NOTHING
    shutil.copytree(tmp_path / "one", tmp_path / "two")
    shutil.rmtree(tmp_path / "one")
    second.edit("+ 1", "+ 2")
    assert work(second, "build") == (1, {"local": 2, "remote": 0})
    assert second.binary().stdout == "42\n"
    why = second.call("zap", "why").stdout
    assert why.startswith("Reused 2 modules from the local cache folder: Shop, Shop.Prices\n")
    assert "hir(Shop.Prices.total/1)" in why
    second.edit("total(2)", "total(3)", "lib/shop.zap")
    assert work(second, "build")[0] == 1 and second.output() == "62\n"
    assert second.call("zap", "check", "--verify").returncode == 0


def test_an_unchanged_module_is_checked_again_if_what_it_calls_differs(project, second):
    assert project.report("check", "--no-daemon")["ok"]
    second.edit("def total", "def sum")
    report = second.report("check", "--no-daemon")
    assert [found["file"] for found in report["diagnostics"]] == ["lib/shop.zap"]
    shutil.rmtree(second.root / "build")
    again = second.report("check", "--no-daemon")
    assert again["diagnostics"] == report["diagnostics"] and not any(again["stats"]["executed"].values())


@pytest.mark.parametrize("flags", [(), ("--no-daemon",)])
def test_going_back_to_a_branch_runs_no_query(project, flags):
    def build(old, new):
        project.edit(old, new)
        report = project.report("build", "--emit=zig", *flags)
        return report["emitted"], sum(report["stats"]["executed"].values())

    (main, _), (branch, ran) = build("", ""), build("+ 1", "- 7")
    assert ran and branch != main
    assert build("- 7", "+ 1") == (main, 0)
    assert build("+ 1", "- 7") == (branch, 0)


def test_the_watcher_leaves_a_branch_alone_until_git_has_switched_it(project, monkeypatch):
    project.write(".git", "gitdir: ../real\n")
    project.write("../real/index.lock", "")
    monkeypatch.setattr(git_lock, "PATIENCE_SECONDS", 600)
    waiting = threading.Thread(target=git_lock.wait_for_git, args=(project.root / "lib",), daemon=True)
    waiting.start()
    waiting.join(0.1)
    assert waiting.is_alive()
    (project.root / "../real/index.lock").unlink()
    waiting.join(60)
    assert not waiting.is_alive()


def test_a_team_shares_through_the_server_that_each_command_names(project, second, server, tmp_path):
    assert project.report("check", "--no-daemon")["ok"]
    project.environment = {"ZAP_REMOTE_CACHE": server.url, "ZAP_REMOTE_CACHE_WRITE": "1"}
    assert work(project, "check", "--no-daemon") == (0, NOTHING)  # It has nothing to do but to upload.
    server.requests.clear()
    second.edit("+ 1", "+ 2")
    second.environment = {"ZAP_CACHE_DIR": str(tmp_path / "theirs")}
    second.call("zapd", "start")
    second.environment["ZAP_REMOTE_CACHE"] = server.url
    assert work(second, "check") == (1, {"local": 0, "remote": 2})
    assert json.loads(second.call("zap", "why", "--json").stdout)["reused"]["remote"] == ["Shop", "Shop.Prices"]
    second.call("zapd", "stop")
    assert server.requests == {"GET": 7}


def test_a_writer_uploads_results_that_its_folder_has_lost(project, second, server, tmp_path):
    assert project.report("check", "--no-daemon")["ok"]
    project.call("zap", "cache", "prune")
    project.environment = {"ZAP_REMOTE_CACHE": server.url, "ZAP_REMOTE_CACHE_WRITE": "1"}
    assert work(project, "check", "--no-daemon") == (0, NOTHING)
    second.environment = {"ZAP_REMOTE_CACHE": server.url, "ZAP_CACHE_DIR": str(tmp_path / "theirs")}
    assert work(second, "check", "--no-daemon") == (0, {"local": 0, "remote": 2})


@pytest.mark.parametrize("flags", [(), ("--no-daemon",)])
def test_a_server_that_never_answers_costs_one_warning_and_no_secret(project, flags):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://ada:hunter2@127.0.0.1:{silent.getsockname()[1]}"
        project.environment = {"ZAP_REMOTE_CACHE": url, "ZAP_REMOTE_CACHE_WRITE": "1"}
        done = project.call("zap", "check", "--json", *flags)
    assert (done.returncode, json.loads(done.stdout)["diagnostics"]) == (0, [])
    assert done.stderr.count("\n") == 1 and done.stderr.startswith("zap: warning: the remote cache")
    project.environment = {}
    assert project.call("zap", "check", *flags).stderr == ""
    assert "hunter2" not in done.stdout + done.stderr


def test_a_command_that_reads_no_source_uploads_nothing(project, server):
    project.environment |= {"ZAP_REMOTE_CACHE": server.url, "ZAP_REMOTE_CACHE_WRITE": "1"}
    project.write("zap.toml", "[project\n")
    assert [found["code"] for found in project.report("check", "--no-daemon")["diagnostics"]] == ["manifest"]
    assert project.call("zap", "why", "--no-daemon").returncode == 0
    assert list(server.folder.glob("*/*")) == []
