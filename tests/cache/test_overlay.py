"""Overlays on toy queries: lifting one leaves the database as if it had never been."""

import random

from cache import Database, Store, firewall_query, input_query, query
from cache.overlay import overlay

NAMES = "abcde"


@input_query
def words(db: Database, name: str) -> str:
    return ""


@query
def weight(db: Database, name: str) -> int:
    return 1 + sum(weight(db, other) for other in words(db, name) if other > name)


@firewall_query
def initial(db: Database, name: str) -> str:
    return words(db, name)[:1]


@query
def initials(db: Database) -> str:
    return "".join(initial(db, name) for name in NAMES)


def filled(texts, store=None):
    db = Database(store)
    for name, text in texts.items():
        db.set(words, (name,), text)
    db.resume()
    return db


def show(db, buffers):
    overlay(db).show({(words, (name,)): text for name, text in buffers.items()})


def test_an_overlay_runs_only_what_it_changes_and_leaves_no_trace():
    db = filled({"a": "bc", "b": "d", "c": "d"})
    assert weight(db, "a") == 5
    db.executed.clear()
    show(db, {"b": "de"})
    assert (weight(db, "a"), db.executed) == (6, {"weight": 3})
    db.set(words, ("b",), "d")
    assert weight(db, "a") == 6
    db.lift_overlay()
    assert (weight(db, "a"), db.executed) == (5, {})


def test_marking_stops_at_a_firewall_only_while_its_result_holds():
    db = filled({"a": "xy", "b": "z"})
    assert initials(db) == "xz"
    show(db, {"a": "xyz"})
    assert db.is_current(initials, ())
    show(db, {"a": "wyz", "b": "zz"})
    assert initials(db) == "wz"
    show(db, {"a": "w"})
    assert db.is_current(initials, ())
    db.lift_overlay()
    assert initials(db) == "xz"


def test_an_input_first_read_under_an_overlay_returns_to_its_default():
    db = Database()
    show(db, {})
    assert weight(db, "a") == 1
    show(db, {"a": "b"})
    assert weight(db, "a") == 2
    db.lift_overlay()
    assert weight(db, "a") == 1


def test_a_pinned_result_lasts_only_as_long_as_the_overlay():
    db = filled({"a": "b"})
    overlay(db).pin(weight, ("b",), 10)
    assert weight(db, "a") == 11
    db.lift_overlay()
    assert weight(db, "a") == 2


def test_random_edits_above_and_beneath_agree_with_a_fresh_database(tmp_path):
    chance, disk, store = random.Random(1), {}, Store(tmp_path, b"1")
    store.attach()
    db = Database(store)

    def text():
        return "".join(chance.sample(NAMES, chance.randrange(4)))

    for _ in range(3000):
        buffers, step = {}, chance.randrange(10)
        if step < 2:
            name = chance.choice(NAMES)
            disk[name] = text()
            db.set(words, (name,), disk[name])
        elif step == 2:
            db = filled(disk, store)
        if chance.random() < 0.6:
            buffers = {name: text() for name in chance.sample(NAMES, chance.randrange(3))}
            show(db, buffers)
        else:
            db.lift_overlay()
        name = chance.choice(NAMES)
        clean = filled(disk | buffers)
        assert (weight(db, name), initials(db)) == (weight(clean, name), initials(clean))
        if chance.random() < 0.5:
            db.save()
