"""The engine across restarts, on toy queries: what is loaded, and that nothing stale is ever believed."""

import os
import random
import shutil

import pytest

from cache import Database, Store, input_query, query
from cache.overlay import overlay
from cache.stored_readers import PREFIX

SEEDS = range(*map(int, os.environ.get("ZAP_FUZZ_SEEDS", "3-6").split("-")))


@input_query
def links(db: Database, name: str) -> str:
    return ""


@query
def length(db: Database, name: str) -> int:
    return len(links(db, name) + links(db, "suffix"))


@query
def lengths(db: Database) -> int:
    return sum(length(db, name) for name in links(db, "index").split())


@query(on_cycle=lambda db, name: 0)
def through(db: Database, name: str) -> int:
    return sum(score(db, other) for other in links(db, name).split())


@query(on_cycle=lambda db, name: length(db, "a") % 2, breaks_cycles=True)
def score(db: Database, name: str) -> int:
    return (length(db, name) + through(db, name)) % 3


@query
def banner(db: Database, name: str) -> str:
    return str(score(db, name)) * 300


def start(folder, texts):
    """A new process's database. LMDB lets a process open a folder only once, so the last one must be closed."""
    store = Store(folder, b"1")
    store.attach()
    db = Database(store)
    for name, text in texts.items():
        db.set(links, (name,), text)
    db.resume()
    return db, store


def fresh(texts):
    db = Database()
    for name, text in texts.items():
        db.set(links, (name,), text)
    return db


NAMES = [f"n{number}" for number in range(300)]
TEXTS = dict.fromkeys(NAMES, "abc") | {"index": " ".join(NAMES)}
INPUTS = len(TEXTS) + 1


@pytest.fixture
def saved(tmp_path):
    db, store = start(tmp_path, TEXTS)
    assert lengths(db) == 900
    db.save()
    store.close()
    return tmp_path


@pytest.mark.parametrize(
    ("edits", "result", "loaded", "executed"),
    [
        ({}, 900, 1, {}),
        ({"n7": "xyz"}, 900, 2, {"length": 1}),
        ({"suffix": "!"}, 1200, 301, {"length": 300, "lengths": 1}),
    ],
)
def test_a_restart_loads_only_what_an_edit_can_reach(saved, edits, result, loaded, executed):
    db, _ = start(saved, TEXTS | edits)
    assert (lengths(db), db.loaded - INPUTS, db.executed) == (result, loaded, executed)


def test_marks_outlive_a_process_that_never_verified_them(saved):
    db, store = start(saved, TEXTS | {"n7": ""})
    db.save()
    store.close()
    db, _ = start(saved, TEXTS | {"n7": ""})
    assert (lengths(db), db.executed) == (897, {"length": 1, "lengths": 1})


def test_only_the_first_save_lifts_an_editors_overlay(tmp_path):
    db, store = start(tmp_path, TEXTS)
    kept = []
    for text in ("a", "ab", "abcd"):
        if not db.overlay:
            lengths(db)
        overlay(db).show({(links, ("n7",)): text})
        assert lengths(db) == 897 + len(text)
        db.save()
        kept.append(db.overlay is not None)
    store.close()
    db, _ = start(tmp_path, TEXTS)
    assert (kept, lengths(db), db.executed) == ([False, True, True], 900, {})


def test_a_store_that_is_mapped_afresh_is_still_believed(saved):
    db, store = start(saved, TEXTS)
    store.release_pages()
    db.set(links, ("n7",), "xyz")
    db.resume()
    assert (lengths(db), db.loaded - INPUTS) == (900, 2)


def test_collection_keeps_what_was_never_loaded(saved, monkeypatch):
    monkeypatch.setattr("cache.collection.GARBAGE_ALLOWANCE", -10_000)
    for _ in range(2):  # The first only sets the baseline.
        db, store = start(saved, TEXTS)
        lengths(db)
        collected = db.save()
        store.close()
    db, _ = start(saved, TEXTS | {"n7": ""})
    assert (collected, lengths(db), db.executed) == (True, 897, {"length": 1, "lengths": 1})


@pytest.mark.parametrize("prefix", [b"", PREFIX], ids=["record", "readers"])
def test_a_lost_link_does_not_hide_a_change(saved, prefix):
    db, store = start(saved, TEXTS)
    key = prefix + db.evaluated_memo(length, ("n7",)).id
    store._write(lambda transaction: transaction.delete(key))
    store.close()
    db, _ = start(saved, TEXTS | {"n7": ""})
    assert (lengths(db), db.executed) == (897, {"length": 1, "lengths": 1})


class Process:
    """One of several on a store. Each keeps the file open only while it acts, as if the others had written."""

    def __init__(self, folder, texts):
        self.folder, self.texts = folder, dict(texts)
        self.db, self.store = start(folder, texts)

    def reconcile(self, texts):
        for name, text in texts.items():
            self.db.set(links, (name,), text)
        self.texts = dict(texts)
        self.db.resume()


@pytest.mark.parametrize("seed", SEEDS)
def test_processes_that_share_a_store_and_die_mid_save_agree_with_a_fresh_database(tmp_path, monkeypatch, seed):
    for module in ("cache.memo", "cache.database"):
        monkeypatch.setattr(f"{module}.MANY_READS", 3)
    for module in ("cache.memo_store", "cache.database"):
        monkeypatch.setattr(f"{module}.BATCH", 12)
    monkeypatch.setattr("cache.stored_readers.CHUNK_BYTES", 32)
    monkeypatch.setattr("cache.collection.GARBAGE_ALLOWANCE", -60 if seed % 2 else 2000)
    rng, texts, names = random.Random(seed), {}, "abcdefghij"
    processes = []
    for _ in range(2):
        processes.append(Process(tmp_path, texts))
        processes[-1].store.close()

    def edit():
        name = rng.choice(names)
        targets = names if rng.random() < 0.1 else names.partition(name)[2]
        text = " ".join(rng.sample(targets, min(len(targets), rng.randrange(4))))
        return {rng.choice(["index", "suffix"]) if rng.random() < 0.1 else name: text}

    processes[0].store.attach()
    for _ in range(500):
        process, roll = processes[0], rng.random()
        if roll < 0.06:
            process.store.close()
            processes.reverse()
            (process := processes[0]).store.attach()
        elif roll < 0.16:
            process.store.close()
            if rng.random() < 0.05:
                shutil.rmtree(tmp_path)
                tmp_path.mkdir()
            texts |= edit()
            texts.pop(rng.choice(names), None)
            process = processes[0] = Process(tmp_path, texts)
        if rng.random() < 0.8:  # Otherwise it goes on with a request that began before the others wrote.
            texts |= edit() if rng.random() < 0.6 else {}
            process.reconcile(dict.fromkeys(process.texts, "") | texts)
        db, shown = process.db, edit() if rng.random() < 0.25 else {}
        if shown:
            overlay(db).show({(links, (name,)): text for name, text in shown.items()})
        else:
            db.lift_overlay()
        expected = fresh(process.texts | shown)
        for name in rng.sample(names, rng.randrange(3)):
            assert banner(db, name) == banner(expected, name)
        if rng.random() < 0.3:
            assert lengths(db) == lengths(expected)
        if rng.random() < 0.7:
            db.save(lambda: rng.random() < 0.15)
