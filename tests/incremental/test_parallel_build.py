"""A first build that is spread over workers gives what one process gives, and follows edits as well."""

import random
from contextlib import closing

import edits
import pytest

from cache import Database
from zapd import parallel_build
from zapd.process.stack import on_big_stack
from zapd.session import Session

EMIT = {"command": "build", "emit": "zig"}


def outcome(session):
    reply = on_big_stack(lambda: session.answer(EMIT))
    assert reply["status"] in (0, 1), reply
    return reply["stdout"], reply["stderr"]


@pytest.mark.parametrize("seed", range(2))
def test_workers_change_nothing_but_the_time(tmp_path, monkeypatch, seed):
    rng, files, accepted, import_record = random.Random(seed), {}, [], Database.import_record

    def counting(db, record):
        before = db.executed["hir"]
        import_record(db, record)
        accepted.append(db.executed["hir"] > before)

    monkeypatch.setattr(parallel_build, "spare_cores", lambda: 3)
    monkeypatch.setattr(Database, "import_record", counting)
    first = model = edits.first_project({}, rng)
    for root in (tmp_path / "shared", tmp_path / "alone"):
        root.mkdir()
    with closing(Session(tmp_path / "shared", False)) as shared, closing(Session(tmp_path / "alone", False)) as alone:
        for _ in range(12):
            before, files = files, edits.contents(model)
            outcomes = []
            for session, large in ((shared, 0), (alone, 1 << 30)):
                edits.save(session.workspace.root, before, files, rng)
                monkeypatch.setattr(parallel_build, "LARGE_BYTES", large)
                outcomes.append(outcome(session))
                session.save()
            assert outcomes[0] == outcomes[1]
            [edit] = rng.choices(list(edits.PROJECT_EDITS), edits.PROJECT_EDITS.values())
            model = edit(first, rng) or first
    assert any(accepted)
