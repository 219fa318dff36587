"""An editor's questions are answered while a build runs, and are dropped when the editor hangs up."""

import json
import os
import random
import signal
from contextlib import closing

import edits
import pytest
from processes import eventually, needs_proc, zigs_of

from clients.connection import replies
from zapd import parallel_build
from zapd.process.stack import on_big_stack
from zapd.session import Session

PRICES = "lib/shop/prices.zap"
EMIT = {"command": "build", "emit": "zig"}
DIAGNOSTICS = {"command": "query", "kind": "diagnostics"}


def codes(reply):
    return [(found["file"], found["code"]) for found in reply["result"]["diagnostics"]]


def call_at_query(session, number, action):
    """Has the next request call `action` as its `number`th query begins."""
    workspace, reconcile, count = session.workspace, session.workspace.reconcile, iter(range(number))
    refresh = workspace.db._refresh

    def counting(memo):
        if next(count, None) == number - 1:
            workspace.db.interrupts.add(action)
        refresh(memo)

    def reconcile_and_count(**options):
        reconcile(**options)
        workspace.db._refresh = counting
        del workspace.reconcile

    workspace.reconcile = reconcile_and_count


@needs_proc
def test_questions_are_answered_while_zig_is_stuck(project):
    def ask(**request):
        return next(replies(str(project.root.resolve()), request))

    assert project.errors() == []
    text = (project.root / PRICES).read_text()
    with project.start("zap", "build", "--release") as build:
        daemon = project.pid()
        [zig] = eventually(lambda: zigs_of(daemon))
        os.kill(zig, signal.SIGSTOP)
        try:
            assert ask(command="query", kind="type", file=PRICES, line=3, column=5)["result"]["type"] == "i64"
            renamed = {PRICES: text.replace("def total", "def sum")}
            assert codes(ask(**DIAGNOSTICS, may_be_partial=True, buffers=renamed)) == [("lib/shop.zap", "unknown-name")]
            project.edit("100 / 5", "nothing")
            assert codes(ask(**DIAGNOSTICS, may_be_partial=True)) == [(PRICES, "unknown-name")]
        finally:
            os.kill(zig, signal.SIGCONT)
        assert build.wait(120) == 0
    assert project.errors() == [("unknown-name", PRICES, 7)]


@pytest.mark.parametrize("number", [3, 200, 700, 1400])
def test_a_replica_forked_in_the_middle_of_a_query_is_right_and_leaves_the_build_alone(tmp_path, number):
    rng, answers = random.Random(number), []
    model = edits.first_project({}, rng)
    for root in (tmp_path / "busy", tmp_path / "idle"):
        edits.save(root, {}, edits.contents(model), rng)
    file = next(file for file, source in model.items() if source.names)
    buffers = {file: edits.contents(model)[file].decode().replace("def run", "def ran")}
    questions = [{"command": "query", "kind": kind, "file": file, "buffers": buffers} for kind in ("hints", "tokens")]
    with closing(Session(tmp_path / "busy", True)) as busy, closing(Session(tmp_path / "idle", False)) as idle:

        def fork_and_ask():
            busy.replica.start()
            answers.extend(map(busy.replica.ask, questions))

        busy.workspace.db.packs = None
        call_at_query(busy, number, fork_and_ask)
        built, expected = (on_big_stack(lambda session=session: session.answer(EMIT)) for session in (busy, idle))
        assert (built["status"], built["stdout"]) == (0, expected["stdout"])
        assert answers == json.loads(json.dumps([idle.answer(question) for question in questions]))


def test_a_large_project_that_was_never_checked_gives_the_open_files_first(project, monkeypatch):
    monkeypatch.setattr(parallel_build, "LARGE_BYTES", 0)
    renamed = {PRICES: (project.root / PRICES).read_text().replace("def total", "def sum").replace("100", "a")}
    with closing(Session(project.root, False)) as session:
        first = session.answer(DIAGNOSTICS | {"buffers": renamed, "may_be_partial": True})
        assert first["result"]["partial"] and codes(first) == [(PRICES, "unknown-name")]
        for request in (DIAGNOSTICS, DIAGNOSTICS | {"may_be_partial": True}):
            whole = session.answer(request | {"buffers": renamed})
            assert codes(whole) == [("lib/shop.zap", "unknown-name"), (PRICES, "unknown-name")]
        assert session.answer({"command": "check"})["status"] == 0


@pytest.mark.parametrize("number", [2, 10, 25])
def test_a_cancelled_question_leaves_no_trace(project, number):
    request = DIAGNOSTICS | {"buffers": {PRICES: (project.root / PRICES).read_text().replace("def total", "def sum")}}
    with closing(Session(project.root, True)) as session:
        assert codes(session.answer(DIAGNOSTICS)) == []
        call_at_query(session, number, session.cancel_query)
        assert session.answer(request)["message"] == "The request was cancelled."
        assert codes(session.answer(request)) == [("lib/shop.zap", "unknown-name")]
        assert session.answer({"command": "check", "verify": True})["status"] == 0


def test_a_replica_makes_no_build_folder(project):
    with closing(Session(project.root, False)) as session:
        session.workspace.become_replica()
        assert codes(session.answer(DIAGNOSTICS)) == []
        assert not (project.root / "build").exists()
