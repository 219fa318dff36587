"""What can be wrong with a manifest's dependencies, or with the machine."""

import os
import socket
import tomllib
from pathlib import Path

import pytest

from zapd.packages.locking import FetchOptions, fetch_and_lock
from zapd.packages.urls import without_credentials
from zapd.problems import PackageErrors

CASES = tomllib.loads(Path(__file__).with_name("errors.toml").read_text())["cases"]


def test_each_mistake_has_one_error_at_its_line(world):
    world.repository("parser")
    for case in CASES:
        world.manifest("app", *case["needs"])
        for name, needs in case.get("packages", {}).items():
            world.package(name, *needs)
        for name, needs in case.get("repositories", {}).items():
            world.repository(name, *needs)
        with pytest.raises(PackageErrors) as raised:
            fetch_and_lock(world.app, FetchOptions())
        (problem,), (start, *parts) = raised.value.problems, case["error"]
        shown = f"{problem.file}:{problem.line}: {problem.message}"
        assert shown.startswith(start) and all(part in shown for part in parts), shown
        assert not (world.app / "zap.lock").exists() and not (world.root / "ran").exists()
    assert not list(world.store.glob(".*"))


def test_a_build_reports_a_failed_fetch_as_it_does_any_error(world, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        world.manifest("app", f'a = {{ git = "http://me:hunter2@127.0.0.1:{closed.getsockname()[1]}/a.git" }}')
        done = world.zap("build", "--no-daemon")
    assert done.returncode == 1 and "cannot be reached" in done.stderr and "--> zap.toml:4\n4 | a = " in done.stderr
    assert "hunter2" not in done.stderr
    monkeypatch.setenv("PATH", os.devnull)
    assert world.error("test", "--no-daemon").startswith("zap.toml:4: `a` cannot be fetched: there is no `git`")
    assert "stats" in world.report("check", "--no-daemon")


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://token@example.com/a", "https://example.com/a"),
        ("https://me:p@ss@example.com/a", "https://example.com/a"),
        ("https://me:pa/ss@example.com/a", "https://example.com/a"),
        ("ssh://me:pass@example.com/a", "ssh://example.com/a"),
        ("ssh://git@example.com:22/a@b", "ssh://git@example.com:22/a@b"),
        ("https://example.com:8443/a@b", "https://example.com:8443/a@b"),
    ],
)
def test_an_address_is_shown_without_its_secret(url, shown):
    assert without_credentials(url) == shown


def test_an_entry_with_no_source_is_only_a_warning(world):
    world.package("shapes")
    world.manifest("app", 'json = "1.0"', 'shapes = { path = "../shapes", features = [] }')
    report = world.report("check", "--no-daemon", "--locked")
    assert report["ok"] and [found["line"] for found in report["diagnostics"]] == [4, 5]
    assert not (world.app / "zap.lock").exists()
