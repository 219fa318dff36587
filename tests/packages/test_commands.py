"""`zap add`, `remove`, `update` and `deps`, and the lock that they keep."""

import shutil
import signal
import subprocess
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import ZAP

from zapd.disk.manifest import Manifest
from zapd.packages.manifest_editing import with_entry

HEAD = '# Ours.\n[project]\nname = "app"  # Short.\n'
NEW = 'new = { path = "../n\\"ew" }\n'


def test_a_pin_moves_only_when_it_is_told_to(world):
    first, lexer = world.repository("parser", 'lexer = { git = "$ROOT/lexer" }'), world.repository("lexer")
    world.package("shapes", value=20)
    world.source("app", "Parser.value() + Shapes.value()")
    world.succeeds("add", "shapes", "--path", "../../shapes", cwd="app/lib")
    added = world.report("add", "parser", "--git", "../parser", "--branch", "main")
    assert [(change["name"], change["to"]) for change in added["changes"]] == [("lexer", lexer), ("parser", first)]
    assert world.succeeds("deps") == (
        f"app\n├── parser (git ../parser, branch main, commit {first[:10]})\n"
        f"│   └── lexer (git {world.root}/lexer, commit {lexer[:10]})\n└── shapes (path ../shapes)\n"
    )
    locked = world.lock()
    for name in ("parser", "lexer"):
        world.source(name, 2)
    second, _ = world.commit("parser"), world.commit("lexer")
    shutil.rmtree(world.store)
    assert "--offline forbids" in world.error("check", "--no-daemon", "--offline")
    assert (world.output("--locked"), world.lock()) == ("21", locked)
    assert "--locked forbids" in world.error("update", "--locked")
    assert "Did you mean `parser`?" in world.error("update", "parsre")
    assert world.report("update", "parser")["changes"] == [{"name": "parser", "from": first, "to": second}]
    assert [change["name"] for change in world.report("update")["changes"]] == ["lexer"]
    assert world.output("--offline") == "22"
    assert "has no tag `v9`" in world.error("add", "parser", "--git", "../parser", "--tag", "v9")
    world.succeeds("add", "parser", "--git", "../parser", "--rev", first[:7])
    assert [each.get("commit") for each in world.report("deps")["packages"]][1:] == [first, None]
    assert world.succeeds("remove", "parser") == "Removed parser.\nUnlocked lexer.\n"
    assert tomllib.loads(world.lock()) == {"version": 1}
    assert "no dependency named `parser`" in world.error("remove", "parser")
    assert world.zap("add", "parser").returncode == world.zap("add", "--path", "..").returncode == 2


def test_a_build_keeps_the_lock_in_step_with_the_manifest(world):
    world.repository("parser")
    world.source("parser", 2)
    world.commit("parser", "v2")
    world.package("app", 'parser = { git = "../parser", tag = "v1" }', value="Parser.value()")
    assert world.error("check", "--no-daemon", "--locked").startswith("zap.toml:4: zap.lock lacks `parser`")
    assert world.output() == "1"
    world.manifest("app", 'parser = { git = "../parser", tag = "v2" }')
    assert "has another source" in world.error("check", "--no-daemon", "--locked")
    assert world.output() == "2"
    world.package("app")
    assert "out of date for `parser`" in world.error("check", "--no-daemon", "--locked")
    assert world.output("--offline") == "1" and "parser" not in world.lock()


def test_the_project_overrides_a_source_and_a_repository_holds_several_packages(world):
    world.package("mono/parser", 'util = { path = "../util" }', value="Util.value() * 10")
    world.package("mono/util", value=2)
    world.commit("mono")
    world.package("util", value=3)
    parser = 'parser = { git = "../mono", subdir = "parser" }'
    world.package("app", parser, value="Parser.value()")
    assert world.output() == "20" and list(tomllib.loads(world.lock())["packages"]) == ["parser"]
    world.source("mono/util", 4)
    world.commit("mono")
    assert world.succeeds("update", "util").startswith("Moved parser") and world.output() == "40"
    world.manifest("app", parser, 'util = { path = "../util" }')
    assert world.output("--locked", "--offline") == "30"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", f"\n[dependencies]\n{NEW}"),
        ("[dependencies]  # Few.\n# Old.\nold = { path = 'a' }  # Kept.\n\n[c]\n", f"# Kept.\n{NEW}\n[c]\n"),
        ('[dependencies]\nnew = { git = "a" }  # Kept.\n', NEW.replace("\n", "  # Kept.\n")),
        ("[dependencies]\nold = { path = 'a' }\n\n# Our C.\n[c]\n", f"{NEW}\n# Our C.\n[c]\n"),
        ('[dependencies.old]\npath = "a"\n', NEW),
        ('[dependencies.new]\n# Kept.\ngit = "a"\n', '# Kept.\npath = "../n\\"ew"\n'),
    ],
)
@pytest.mark.parametrize(("encoding", "ending"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_editing_a_manifest_keeps_the_rest(tmp_path, before, after, encoding, ending):
    def encoded(text):
        return text.replace("\n", ending).encode(encoding)

    edited = with_entry(Manifest(tmp_path, data=encoded(HEAD + before)), "new", {"path": '../n"ew'})
    text = edited.decode(encoding).replace("\r\n", "\n")
    assert text.startswith(HEAD) and after in text and edited == encoded(text)
    assert text.count("#") == (HEAD + before).count("#")
    removed = Manifest(tmp_path, data=with_entry(Manifest(tmp_path, data=edited), "new", None))
    assert list(removed.tables.get("dependencies", ())) == ["old"] * ("old" in before)


def test_commands_at_once_take_turns(world):
    names = ("one", "two", "three")
    for name in names:
        world.repository(name)
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda name: world.succeeds("add", name, "--git", f"../{name}"), names))
    assert world.report("deps", "--locked", "--offline")["dependencies"] == sorted(names)


def test_an_interrupted_fetch_leaves_nothing(world, monkeypatch):
    world.repository("parser")
    before = world.project_files()
    world.fake_git(monkeypatch, 'case "$*" in *cat-file*) touch $ROOT/waiting; exec sleep 60;; esac; exec $GIT "$@"')
    with subprocess.Popen([ZAP, "add", "parser", "--git", "../parser"], cwd=world.app, stderr=subprocess.PIPE) as add:
        while not (world.root / "waiting").exists() and add.poll() is None:
            time.sleep(0.02)
        add.send_signal(signal.SIGINT)
        assert (add.wait(30), add.stderr.read()) == (130, b"")
    assert world.project_files() == before and not list(world.store.iterdir())


def test_a_name_may_start_with_a_digit(world):
    world.manifest("3d")
    world.write("3d/lib/mesh.zap", "defmodule Mesh do\n  @ids [1, 2]\n  def size() do\n    length(@ids)\n  end\nend\n")
    world.source("app", "Mesh.size()")
    world.succeeds("add", "3d", "--path", "../3d")
    assert world.succeeds("run", "--no-daemon") == "2\n"
