"""The engine on toy queries: what runs again, cycles, the store, collection and workers."""

import os
import random
import signal
import time

import pytest

from cache import Database, Store, input_query, query
from cache.memo_store import LARGE_VALUE_PREFIX
from cache.overlay import overlay
from cache.query import encode
from cache.workers import run_in_parallel


@input_query
def text(db: Database, name: str) -> str:
    return ""


@query
def size(db: Database, name: str) -> int:
    return len(text(db, name))


@query
def total(db: Database) -> int:
    return sum(size(db, name) for name in text(db, "index").split())


@query(on_cycle=lambda db, name: -1)
def depth(db: Database, name: str) -> int:
    return 1 + depth(db, text(db, name)) if text(db, name) else 0


def attached(folder, version=b"1", **options):
    store = Store(folder, version, **options)
    store.attach()
    return store


def filled(store=None, **texts):
    db = Database(store)
    for name, value in texts.items():
        db.set(text, (name,), value)
    db.resume()
    return db


def test_an_unchanged_result_stops_the_change():
    db = filled(index="a b", a="one", b="three")
    assert total(db) == 8
    db.executed.clear()
    db.set(text, ("a",), "two")
    assert (total(db), db.executed) == (8, {"size": 1})
    db.set(text, ("a",), "four")
    assert (total(db), db.executed) == (9, {"size": 2, "total": 1})


@pytest.mark.parametrize(
    ("version", "texts", "result", "executed"),
    [
        (b"1", {"a": "one"}, 3, {}),
        (b"1", {"a": "four"}, 4, {"size": 1, "total": 1}),
        (b"1", {}, 0, {"size": 1, "total": 1}),
        (b"2", {"a": "one"}, 3, {"size": 1, "total": 1}),
    ],
)
def test_stored_results_are_reused_only_while_they_hold(tmp_path, version, texts, result, executed):
    store = attached(tmp_path)
    db = filled(store, index="a", a="one")
    total(db)
    db.save()
    store.close()
    db = filled(attached(tmp_path, version), index="a", **texts)
    assert (total(db), db.executed) == (result, executed)


@pytest.mark.parametrize("first", "abc")
def test_a_cycle_gives_the_same_results_wherever_it_is_entered_and_can_be_mended(first):
    db = filled(a="b", b="c", c="b")
    depth(db, first)
    assert [depth(db, name) for name in "abc"] == [0, -1, -1]
    db.set(text, ("c",), "")
    assert [depth(db, name) for name in "abc"] == [2, 1, 0]
    db.set(text, ("c",), "a")
    assert [depth(db, name) for name in "cba"] == [-1, -1, -1]


def test_an_audit_finds_a_query_that_is_not_pure():
    outside = [1]

    @query
    def peek(db: Database) -> int:
        return outside[0]

    db = Database()
    peek(db)
    assert db.audit(peek) == []
    outside[0] = 2
    assert [memo.query.name for memo in db.audit(peek)] == ["peek"]


def test_what_no_request_reaches_is_forgotten(tmp_path):
    @query
    def double(db: Database, word: str) -> str:
        return word * 2

    @query
    def doubled(db: Database) -> int:
        return len([double(db, word) for word in text(db, "words").split()])

    db = Database(attached(tmp_path))
    for turn in [*range(20), 19, 0]:
        db.executed.clear()
        db.set(text, ("words",), " ".join(f"{turn}-{number}" for number in range(500)))
        assert doubled(db) == 500
        db.save()
    assert db.executed["double"] == 500


NAMES = [f"n{number}" for number in range(200)]


def many(store=None):
    return filled(store, index=" ".join([*NAMES, "unset"]), **dict.fromkeys(NAMES, "abc"))


def test_many_reads_are_verified_in_order():
    db = many()
    assert total(db) == 600
    db.executed.clear()
    for name in ("n7", "n199"):
        db.set(text, (name,), "xyz")
    assert (total(db), db.executed) == (600, {"size": 2})
    db.set(text, ("n199",), "last")
    assert (total(db), db.executed) == (601, {"size": 3, "total": 1})
    db.set(text, ("n100",), "never measured")
    db.set(text, ("index",), "n1")
    assert (total(db), db.executed) == (3, {"size": 3, "total": 2})


@pytest.mark.parametrize("killed", [False, True])
def test_what_workers_compute_is_tracked_and_saved_like_the_rest(tmp_path, killed):
    store, parent, done_here = attached(tmp_path), os.getpid(), []
    db = many(store)

    def work(name):
        if killed and os.getpid() != parent and done_here:
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.002)
        done_here.append((size(db, name), size(db, "unset")))

    run_in_parallel(db, work, NAMES, workers=2)
    assert len(done_here) < len(NAMES) and (db.executed["size"] < 201) == killed
    assert (total(db), db.executed) == (600, {"size": 201, "total": 1})
    db.save()
    for name in (*NAMES, "unset"):
        db.set(text, (name,), "ab")
    assert total(db) == 402
    store.close()
    db = many(attached(tmp_path))
    assert (total(db), db.executed) == (600, {})


def test_a_long_save_pauses_and_later_writes_what_is_then_true(tmp_path, monkeypatch):
    monkeypatch.setattr("cache.memo_store.BATCH", 50)
    store, answers = attached(tmp_path), iter([False, False, True])
    db = many(store)
    total(db)
    before = db.unsaved
    db.save(lambda: next(answers))
    assert db.unsaved == before - 100
    for name in NAMES[::2]:
        db.set(text, (name,), "ab")
    assert total(db) == 500
    db.save()
    db = many(store)
    for name in NAMES[::2]:
        db.set(text, (name,), "ab")
    assert (total(db), db.executed) == (500, {})


@query
def repeated(db: Database, name: str) -> str:
    return text(db, name) * 500


@pytest.mark.parametrize(
    ("harm", "executed"),
    [
        (lambda store, key: None, {}),
        (lambda store, key: store.put({key: b""}), {"repeated": 1}),
        (lambda store, key: store.put({key: encode("another process's")}), {"repeated": 1}),
    ],
)
def test_a_bulky_result_is_computed_again_only_if_the_store_has_lost_it(tmp_path, harm, executed):
    store = attached(tmp_path)
    db = filled(store, a="x")
    repeated(db, "a")
    db.save()
    harm(store, LARGE_VALUE_PREFIX + db.graph.find(repeated.query, ("a",)).id)
    db = filled(store, a="x")
    assert (repeated(db, "a"), db.executed) == ("x" * 500, executed)
    db.set(text, ("a",), "y")
    assert repeated(db, "a") == "y" * 500


@query
def deep_total(db: Database, name: str) -> int:
    return sum(reach(db, each) for each in text(db, name).split())


@query(on_cycle=lambda db, name: size(db, "fallback") % 2)
def reach(db: Database, name: str) -> int:
    """It often equals the fallback, so that a cycle can come or go with no change of a fingerprint."""
    return (1 + deep_total(db, name)) % 3


def test_a_cycle_is_reused_after_a_restart(tmp_path):
    store = attached(tmp_path)
    db = filled(store, a="b", b="c", c="a")
    depth(db, "a")
    db.save()
    db = filled(store, a="b", b="c", c="a")
    assert ([depth(db, name) for name in "bca"], db.executed) == ([-1, -1, -1], {})


def test_a_query_leaves_a_cycle_when_a_smaller_one_forms_inside_it():
    db = filled(a="b", b="c a", c="c")
    assert [reach(db, name) for name in "abc"] == [0, 0, 0]
    db.set(text, ("c",), "b")
    assert [reach(db, name) for name in "cba"] == [0, 0, 1]


@pytest.mark.parametrize("backwards", [0.1, 0.6])
@pytest.mark.parametrize("seed", range(4))
def test_overlapping_cycles_agree_with_a_fresh_database(tmp_path, monkeypatch, seed, backwards):
    monkeypatch.setattr("cache.database.MANY_READS", 2)
    monkeypatch.setattr("cache.memo.MANY_READS", 2)
    monkeypatch.setattr("cache.memo_store.BATCH", 4)
    monkeypatch.setattr("cache.collection.GARBAGE_ALLOWANCE", -40)
    store, rng, texts, names = attached(tmp_path), random.Random(seed), {}, "abcdefghij"
    db = Database(store)
    for _ in range(1000):
        name, root, elsewhere = rng.choices(names, k=3)
        targets = names if rng.random() < backwards else names.partition(name)[2]
        edit = " ".join(rng.sample(targets, min(len(targets), rng.randrange(4))))
        name = "fallback" if rng.random() < 0.03 else name
        if rng.random() < 0.3:
            overlay(db).show({(text, (name,)): edit})
            shown = texts | {name: edit}
        else:
            db.lift_overlay()
            db.set(text, (name,), edit)
            shown = texts = texts | {name: edit}
        fresh = filled(**shown)
        reach(fresh, elsewhere)
        assert reach(db, root) == reach(fresh, root)
        if rng.random() < 0.2:
            db.save(lambda: rng.random() < 0.3)
        if rng.random() < 0.05:
            db = filled(store, **texts)


def test_a_named_pipe_in_place_of_the_seal_is_replaced(tmp_path):
    os.mkfifo(tmp_path / "seal")
    store = Store(tmp_path, b"version")
    store.attach()
    store.put({b"key": b"value"})
    assert store.get(b"key") == b"value" and (tmp_path / "seal").is_file()
    store.close()
