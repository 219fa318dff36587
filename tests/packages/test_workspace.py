"""Dependencies in the daemon, the shared cache, editors' queries and the Python API."""

import json
import shutil
import subprocess
from functools import partial

import pytest
from cache_server import cache_server
from support import BIN, zap

import zapd
from clients.connection import replies, tell
from zapd.kept_replies import kept_reply

PARSER, SHAPES = 'parser = { git = "$ROOT/parser" }', 'shapes = { path = "../shapes" }'
C_PACKAGE = {
    "parser/zap.toml": '[project]\nname = "parser"\n[c]\nsources = ["c/value.c"]\n',
    "parser/lib/parser.zap": "defmodule Parser do\n  extern def value() :: i64\nend\n",
    "parser/c/value.c": '#include "value.h"\nlong long value(void) { return VALUE; }\n',
    "parser/c/value.h": "#define VALUE 5\n",
}


def ask(world, kind, file="lib/app.zap", **details):
    return next(replies(str(world.app), {"command": "query", "kind": kind, "file": file, **details}))


def test_watching_editing_and_starting_no_git(world, monkeypatch):
    commit = world.repository("parser")
    world.package("shapes", value=10)
    world.package("app", SHAPES, value="Shapes.value()")
    with subprocess.Popen([BIN / "zapd", "watch", "--json"], cwd=world.app, stdout=subprocess.PIPE) as watch:
        try:
            assert json.loads(watch.stdout.readline())["ok"]
            world.source("shapes", 20)
            assert json.loads(watch.stdout.readline())["stats"]["executed"]["hir"] == 1
            world.manifest("app", SHAPES, PARSER)
            assert json.loads(watch.stdout.readline())["ok"] and commit in world.lock()
            world.write("app/zap.lock", "version = 2\n")
            assert json.loads(watch.stdout.readline())["diagnostics"][0]["code"] == "lock"
        finally:
            watch.terminate()
    (world.app / "zap.lock").unlink()
    world.source("app", "Parser.value() + Shapes.value()")
    (missing,) = ask(world, "diagnostics")["result"]["diagnostics"]
    assert (missing["file"], missing["line"]) == ("zap.toml", 5) and "Run `zap build`" in missing["message"]
    assert ask(world, "definition", line=3, column=40)["result"]["locations"][0]["file"].endswith("/lib/shapes.zap")
    assert world.succeeds("run") == "21\n"

    world.fake_git(monkeypatch, "touch $ROOT/ran; exit 1")
    path = ask(world, "definition", line=3, column=24)["result"]["locations"][0]["file"]
    assert path == str(world.store / commit / "files/lib/parser.zap")
    assert "def value() :: i64" in str(ask(world, "hover", path, line=2, column=8)["result"])
    uses = world.succeeds("query", "references", f"{path}:2:8").splitlines()
    assert [use.partition(":")[0] for use in uses] == ["lib/app.zap", path] and not list(world.store.rglob("build"))
    assert "belongs to the package `shapes`" in ask(world, "rename", line=3, column=40, text="other")["message"]
    offered = ask(world, "completion", line=3, column=17)["result"]["items"]
    assert "Parser" in [item["name"] for item in offered]
    assert "Parser" not in world.succeeds("doc")
    world.source("shapes", '"text"')
    assert ask(world, "diagnostics")["result"]["diagnostics"][0]["file"] == str(world.root / "shapes/lib/shapes.zap")
    assert world.error("check").startswith("shapes:lib/shapes.zap:3:")

    world.source("shapes", 30)
    request = {"command": "check"}
    for change in (
        partial(world.source, "shapes", 31),
        partial(world.manifest, "shapes"),
        partial(shutil.rmtree, world.store),
    ):
        assert next(replies(str(world.app), request))["status"] == 0
        tell(str(world.app), "stop")
        assert kept_reply(world.app, request)
        change()
        assert not kept_reply(world.app, request)
    assert not (world.root / "ran").exists()


def test_a_git_package_is_checked_once_for_all_projects(world, monkeypatch):
    world.repository("lexer")
    world.repository("parser", 'lexer = { git = "$ROOT/lexer" }', value="Enum.sum(1..3) + Lexer.value()")
    world.manifest("app", PARSER)
    (world.root / "server").mkdir()
    with cache_server(world.root / "server") as server, monkeypatch.context() as team:
        team.setenv("ZAP_REMOTE_CACHE", server.url)
        team.setenv("ZAP_REMOTE_CACHE_WRITE", "1")
        assert world.report("check", "--no-daemon")["stats"]["reused"] == {"local": 0, "remote": 0}
        team.setenv("ZAP_CACHE_DIR", str(world.root / "colleague"))
        world.package("theirs", PARSER)
        assert world.report("check", "--no-daemon", cwd="theirs")["stats"]["reused"] == {"local": 0, "remote": 2}
    world.package("other", PARSER, value="Parser.value()")
    assert world.report("check", "--no-daemon", cwd="other")["stats"]["reused"] == {"local": 2, "remote": 0}
    ran = [
        step["query"] for step in json.loads(world.succeeds("why", "--no-daemon", "--json", cwd="other"))["recomputed"]
    ]
    assert "hir(Other.value/0)" in ran
    assert not [query for query in ran if query.startswith(("parse(parser", "hir(parser", "parse(lexer", "hir(lexer"))]


def test_a_git_packages_c_is_built_and_verified(world):
    for file, text in C_PACKAGE.items():
        world.write(file, text)
    commit = world.commit("parser")
    world.package("app", PARSER, value="Parser.value()")
    assert world.succeeds("run") == "5\n"
    header = world.store / commit / "files/c/value.h"
    header.unlink()
    header.write_text("#define VALUE 6\n")
    assert "does not match its hash" in world.error("build", "--offline")
    assert world.succeeds("run") == "5\n"
    shutil.rmtree(header.parent)
    assert world.succeeds("run") == "5\n"


def test_the_python_api_fetches(world):
    world.repository("parser", value='"text"')
    world.manifest("app", PARSER)
    with zapd.Workspace(world.app, offline=True) as workspace, pytest.raises(zapd.CompileError, match="--offline"):
        workspace.build()
    with zapd.Workspace(world.app) as workspace:
        assert [(found.file, found.line) for found in workspace.diagnostics()] == [("parser:lib/parser.zap", 3)]


def test_the_python_api_fetches_for_a_first_question_about_a_package(world):
    world.repository("parser")
    world.package("app", PARSER, value="Parser.value()")
    with zapd.Workspace(world.app) as workspace:
        assert workspace.type_at("lib/app.zap", 3, 23) == "(-> i64)"


def test_a_question_or_a_manual_names_the_package_that_is_missing(world):
    world.repository("parser")
    for entry, flags, cause in ((PARSER, ["--offline"], "--offline forbids"), (SHAPES, [], "no folder ../shapes")):
        world.manifest("app", entry)
        for words in (("query", "type", "lib/app.zap:2:7"), ("doc", "--html")):
            report = world.report(*words, "--no-daemon", *flags)
            assert not report["ok"] and report["message"].startswith("zap.toml:4: ") and cause in report["message"]


def test_the_repl_leaves_the_words_after_two_dashes_to_its_entries(world):
    assert zap("repl", "--", "--help", cwd=world.app, stdin=b"System.argv()\n").stdout == '["--help"]\n'
