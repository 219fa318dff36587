"""Queries that break cycles: where one is on a cycle, only its kind take their fallback."""

import itertools
import random

import pytest

from cache import Database, Store, input_query, query


@input_query
def links(db: Database, name: str) -> str:
    """Other names. One in capitals is reached through `attempt`."""
    return ""


@query(on_cycle=lambda db, name: "cycle")
def spelled(db: Database, name: str) -> str:
    parts = (attempt(db, name, to.lower()) if to.isupper() else spelled(db, to) for to in links(db, name))
    return f"{name}({''.join(parts)})"[:40]


@query(on_cycle=lambda db, asker, name: "?", breaks_cycles=True)
def attempt(db: Database, asker: str, name: str) -> str:
    return spelled(db, name)


def filled(graph, store=None):
    db = Database(store)
    for name, text in graph.items():
        db.set(links, (name,), text)
    return db


def attached(folder):
    store = Store(folder, b"1")
    store.attach()
    return store


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        ({"a": "B", "b": "a", "c": "B"}, {"a": "a(?)", "b": "b(a(?))", "c": "c(b(a(?)))"}),
        ({"a": "B", "b": "C", "c": "a"}, {"a": "a(?)", "b": "b(?)", "c": "c(a(?))"}),
        ({"a": "B", "b": "c", "c": "b"}, {"a": "a(cycle)", "b": "cycle", "c": "cycle"}),
    ],
)
def test_the_results_are_the_same_wherever_the_cycle_is_entered(graph, expected):
    for order in itertools.permutations(graph):
        db = filled(graph)
        assert {name: spelled(db, name) for name in order} == expected


def test_a_broken_cycle_is_reused_after_a_restart_and_can_be_mended(tmp_path):
    store, graph = attached(tmp_path), {"a": "B", "b": "a"}
    db = filled(graph, store)
    spelled(db, "b")
    db.save()
    db = filled(graph, store)
    assert (spelled(db, "a"), spelled(db, "b"), db.executed) == ("a(?)", "b(a(?))", {})
    db.set(links, ("b",), "")
    assert spelled(db, "a") == "a(b())"


@pytest.mark.parametrize("seed", range(4))
def test_edits_and_restarts_agree_with_a_fresh_database(tmp_path, seed):
    store, rng, graph, names = attached(tmp_path), random.Random(seed), {}, "abcdef"
    db = Database(store)
    for _ in range(500):
        name, root, elsewhere = rng.choices(names, k=3)
        graph[name] = "".join(rng.sample(names + names.upper(), rng.randrange(3)))
        db.set(links, (name,), graph[name])
        fresh = filled(graph)
        spelled(fresh, elsewhere)
        assert spelled(db, root) == spelled(fresh, root), (graph, root, elsewhere)
        if rng.random() < 0.2:
            db.save()
        if rng.random() < 0.05:
            db = filled(graph, store)


def test_an_audit_passes_over_the_old_results_of_queries_that_a_cycle_unwound():
    db = filled({"a": "B", "b": "c"})
    assert spelled(db, "a") == "a(b(c()))"
    db.set(links, ("c",), "a")
    assert spelled(db, "a") == "a(?)"
    assert db.audit(lambda clean: spelled(clean, "a")) == []
