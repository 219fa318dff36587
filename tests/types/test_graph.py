"""Interning, subtyping, overlap and inference."""

import random

import msgspec
import pytest

from cache.query import encode
from queries.types import build as t
from queries.types.display import show_type
from queries.types.drafts import Draft, intern_cyclic
from queries.types.graph import Kind, Type, forget_unused_types, reachable
from queries.types.inference import Bounds
from queries.types.relations import intersect, is_subtype, overlaps

A = t.variable("a")


def tree(element, unrolled=1):
    """`:leaf | {:node, Tree, element, Tree}`, spelt with that many copies of itself."""
    copies = [Draft(Kind.UNION) for _ in range(unrolled)]
    for copy, below in zip(copies, copies[1:] + copies[:1]):
        copy.children = [t.atom("leaf"), Draft(Kind.TUPLE, "", [t.atom("node"), below, element, below])]
    return intern_cyclic(copies[0])


def pair(*parts):
    return t.tuple_of(parts)


def random_graph(rng):
    drafts = [Draft(rng.choice([Kind.UNION, Kind.TUPLE, Kind.LIST])) for _ in range(rng.randint(1, 6))]
    for draft in drafts:
        draft.children = rng.choices([*drafts, t.I64, t.NIL, A], k=1 if draft.kind == Kind.LIST else 2)
    return drafts


def test_every_spelling_of_a_recursive_type_is_one_object():
    numbers = tree(t.I64)
    assert tree(t.I64, unrolled=3) is numbers
    assert t.union([t.atom("leaf"), pair(t.atom("node"), numbers, t.I64, numbers)]) is numbers
    assert t.substitute(tree(A), {"a": t.I64}) is numbers
    assert tree(t.STRING) is not numbers


def unfolded(part, depth):
    """The set of alternatives that a draft or a type stands for, down to `depth`."""
    members = [part]
    for member in members:
        members += [child for child in member.children if member.kind == Kind.UNION and child not in members]
    return frozenset(
        (member.kind, member.label, tuple(unfolded(child, depth - 1) for child in member.children if depth))
        for member in members
        if member.kind != Kind.UNION
    )


def ring(count, leaves):
    """Each has two links to later ones, and only the first has the first leaf."""
    drafts = [Draft(Kind.UNION) for _ in range(count)]
    for index, draft in enumerate(drafts):
        links = Draft(Kind.TUPLE, "", [drafts[(index + 1) % count], drafts[(index + 2) % count]])
        draft.children = [links, *leaves[bool(index) :]]
    return intern_cyclic(drafts[0])


def test_a_record_holds_a_large_cycle_once_and_gives_it_back_after_it_is_forgotten():
    members = ring(150, [t.I64, t.NIL]).cycle.members
    data, digests = encode(members), [member.digest for member in members]
    assert len(members) == 300
    assert len(data) < 200 * len(members)
    del members
    forget_unused_types()
    decoded = msgspec.msgpack.decode(data, type=list[Type], dec_hook=lambda _, coded: Type.decode(coded))
    assert [member.digest for member in decoded] == digests
    assert ring(150, [t.I64, t.NIL]) in decoded


def test_subtyping_visits_a_pair_of_recursive_types_once_however_many_paths_reach_it():
    narrow, wide = ring(60, [t.I64, t.NIL]), ring(60, [t.I64, t.NIL, t.STRING])
    assert is_subtype(narrow, wide)
    assert not is_subtype(wide, narrow)
    assert not overlaps(narrow, ring(60, [t.TRUE, t.FALSE]))


@pytest.mark.parametrize("seed", range(4))
def test_random_graphs_equal_their_tangled_doubles_and_survive_coding(seed):
    rng = random.Random(seed)
    for _ in range(150):
        drafts = random_graph(rng)
        made = intern_cyclic(drafts[0])
        assert unfolded(made, 4) == unfolded(drafts[0], 4)
        twins = {draft: [Draft(draft.kind), Draft(draft.kind)] for draft in drafts}
        for draft, copies in twins.items():
            for copy in copies:
                copy.children = [rng.choice([*twins[c], intern_cyclic(c)]) if c in twins else c for c in draft.children]
        assert intern_cyclic(twins[drafts[0]][0]) is made
        assert Type.decode(" " + made.encode_in_full()) is made
        assert made.variables == {part.label for part in reachable(made) if part.kind == Kind.VARIABLE}


@pytest.mark.parametrize(
    ("narrow", "wide"),
    [
        (t.NEVER, t.I64),
        (t.atom("a"), t.ANY_ATOM),
        (t.int_literal("1"), t.I64),
        (t.list_of(t.NEVER), t.list_of(t.STRING)),
        (tree(t.I64), tree(t.union([t.I64, t.STRING]))),
        (t.function_of([t.ANY_ATOM], t.TRUE), t.function_of([t.atom("a")], t.BOOL)),
    ],
)
def test_strict_subtypes(narrow, wide):
    assert is_subtype(narrow, wide)
    assert not is_subtype(wide, narrow)
    assert t.union([narrow, wide]) is wide
    assert intersect(wide, narrow) is narrow


def test_tuples_distribute_over_unions():
    split = t.union([pair(t.TRUE, t.I64), pair(t.FALSE, t.I64)])
    assert is_subtype(pair(t.BOOL, t.I64), split)
    assert not is_subtype(pair(t.BOOL, t.BOOL), t.union([pair(t.TRUE, t.TRUE), pair(t.FALSE, t.FALSE)]))


def test_lists_share_the_empty_one_and_tagged_tuples_share_nothing():
    assert overlaps(t.list_of(t.I64), t.list_of(t.STRING))
    assert not overlaps(pair(t.atom("ok"), A), pair(t.atom("error"), A))


@pytest.mark.parametrize(
    ("actual", "wanted", "solution"),
    [
        (t.union([t.I64, t.NIL]), t.union([A, t.NIL]), t.I64),
        (tree(t.STRING), tree(A), t.STRING),
        (t.atom("leaf"), tree(A), t.NEVER),
        (pair(t.I64, t.NIL), pair(A, A), t.union([t.I64, t.NIL])),
        (t.function_of([t.STRING], t.NIL), t.function_of([A], t.NIL), t.STRING),
    ],
)
def test_type_arguments(actual, wanted, solution):
    bounds = Bounds(["a"])
    bounds.constrain(actual, wanted)
    assert bounds.solve() == {"a": solution}


def test_types_show_as_source():
    assert show_type(t.function_of([], t.union([t.NIL, t.BOOL]))) == "(-> Bool | nil)"
    assert show_type(t.list_of(tree(t.I64)), {tree(t.I64): "Tree"}) == "[Tree]"
    assert len(show_type(ring(60, [t.I64, t.NIL]))) < 2000
    assert show_type(tree(t.I64)) == ":leaf | {:node, ..., i64, ...}"
