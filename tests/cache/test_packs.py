"""Packs on toy queries: checkouts that share a folder always agree with a database that shares nothing."""

import os
import random
import sys

import pytest

from cache import Database, Store, input_query, query
from cache.overlay import overlay
from cache.packs import exchange, exporter
from cache.packs.encoding import Pack, Table, compress
from cache.packs.exchange import Exchange
from cache.packs.importer import Importer
from cache.packs.indexes import Sources, local_index
from cache.query import UnknownQuery, encode, query_named
from cache.shared_folder import SharedFolder
from cache.tiers import TieredCache

SEEDS = range(*map(int, os.environ.get("ZAP_FUZZ_SEEDS", "0-3").split("-")))
NAMES = "abcde"


@input_query
def text(db: Database, name: str) -> str:
    return ""


@query
def words(db: Database, name: str) -> list[str]:
    return text(db, name).split()


@query
def weight(db: Database, name: str) -> int:
    return sum(int(word) for word in words(db, name) if word.isdigit()) % 3


@query
def inherited(db: Database, name: str) -> int:
    return sum(value(db, word) for word in words(db, name) if word in NAMES) % 2


@query(on_cycle=lambda db, name: 0)
def value(db: Database, name: str) -> int:
    return weight(db, name) + inherited(db, name)


@query
def report(db: Database, name: str) -> str:
    return f"{value(db, name)} {weight(db, name)}"


def reports(db):
    return [report(db, name) for name in NAMES]


class Checkout:
    group_of = staticmethod(lambda memo: memo.arguments()[0])
    group_of_file = staticmethod(lambda file: file)
    package_of_group = staticmethod(lambda group: "")

    def __init__(self, root, name):
        self.shared = TieredCache(SharedFolder(root / "shared", 1 << 30))
        self.checkout, self.texts = name.encode(), {}
        (root / name).mkdir(exist_ok=True)
        self.store = Store(root / name, b"1")
        self.store.attach()
        self.db = Database(self.store)
        self.db.packs = Exchange(self.db, self)

    def sources(self):
        return Sources(b"toy", {name: self.db.fingerprint(text, (name,)) for name in self.texts})

    def is_new(self):
        return not self.db.has_result(report, ("a",))

    def build(self, texts):
        self.texts = texts
        self.db.lift_overlay()
        self.db.executed.clear()
        for name in texts:
            self.db.set(text, (name,), texts[name])
        self.db.resume()
        self.db.packs.begin_request(have_inputs_changed=True)
        found = reports(self.db)
        self.db.packs.note_results(self.db.causes)
        self.db.causes = {}
        self.db.packs.begin_export()
        self.db.save()
        return found

    def finish(self):
        self.db.packs.export()
        self.store.close()


def clean(texts):
    db = Database()
    for name in texts:
        db.set(text, (name,), texts[name])
    return reports(db)


def share(root, texts):
    first = Checkout(root, "first")
    first.build(texts)
    first.finish()


TEXTS = {"a": "1 b", "b": "2 c", "c": "1", "d": "c", "e": "2"}


def test_only_summaries_are_loaded_and_an_edit_still_runs_little(tmp_path):
    share(tmp_path, TEXTS)
    second = Checkout(tmp_path, "second")
    assert second.build(TEXTS) == clean(TEXTS) and not second.db.executed
    assert not second.db.has_result(words, ("c",))
    assert second.build(TEXTS | {"c": "4"}) == clean(TEXTS)
    assert second.db.executed == {"words": 1, "weight": 1, "inherited": 1}


@pytest.mark.parametrize("copy_fails", [False, True])
def test_a_cold_build_is_exported_by_a_forked_copy_or_else_here(tmp_path, monkeypatch, copy_fails):
    monkeypatch.setattr(exchange, "BATCH", 0)
    monkeypatch.setattr(exchange, "spare_cores", lambda: 1)
    first, parent = Checkout(tmp_path, "first"), os.getpid()
    first.group_of = lambda memo: 1 / 0 if copy_fails and os.getpid() != parent else Checkout.group_of(memo)
    with monkeypatch.context() as patch:
        patch.setattr(first.db, "save", lambda: None)
        first.build(TEXTS)
    first.db.packs.export_beside_last_save()
    assert (first.db.packs.backlog, first.db.unsaved) == (copy_fails, 0)
    first.finish()
    second = Checkout(tmp_path, "second")
    assert second.build(TEXTS) == clean(TEXTS) and not second.db.executed


def test_a_summary_does_not_hide_a_pin(tmp_path):
    share(tmp_path, TEXTS)
    second = Checkout(tmp_path, "second")
    second.build(TEXTS)
    overlay(second.db).pin(words, ("c",), ["2"])
    assert reports(second.db) == clean(TEXTS | {"c": "2"}) != clean(TEXTS)
    assert second.build(TEXTS) == clean(TEXTS)


def test_a_keystroke_opens_no_pack_once_its_summaries_are_unfolded(tmp_path, monkeypatch):
    share(tmp_path, TEXTS)
    second, opened = Checkout(tmp_path, "second"), []
    second.build(TEXTS)
    overlay(second.db).show({(text, ("c",)): "2"})
    reports(second.db)
    monkeypatch.setattr(Importer, "adopt", lambda *arguments: opened.append(arguments))
    for typed in ("1", "1 e"):
        second.db.packs.begin_request(have_inputs_changed=False)
        overlay(second.db).show({(text, ("c",)): typed})
        assert reports(second.db) == clean(TEXTS | {"c": typed})
    assert not opened


def test_going_back_runs_nothing_even_if_the_export_was_put_off(tmp_path):
    checkout = Checkout(tmp_path, "only")
    for texts in (TEXTS, TEXTS | {"c": "2"}, TEXTS | {"a": "d", "c": "2"}):
        checkout.build(texts)
    assert checkout.build(TEXTS) == clean(TEXTS) and not checkout.db.executed


def test_going_back_with_a_change_in_hand_runs_only_that(tmp_path):
    checkout = Checkout(tmp_path, "only")
    for texts in (TEXTS, TEXTS | {"c": "2"}, TEXTS | {"e": "5"}):
        assert checkout.build(texts) == clean(texts)
        checkout.db.packs.export()
    assert checkout.db.executed == {"words": 1, "weight": 1, "inherited": 1}


def test_a_pack_drops_what_is_no_longer_used(tmp_path, monkeypatch):
    monkeypatch.setattr(exporter, "GARBAGE_ALLOWANCE", 0)
    monkeypatch.setattr(Checkout, "group_of", staticmethod(lambda memo: "all"))
    sizes = []
    for number in range(40):
        checkout = Checkout(tmp_path, str(number))
        checkout.build(TEXTS)
        report(checkout.db, f"only in {number}")
        checkout.db.packs.begin_export()
        checkout.finish()
        bundle, start, end = local_index(checkout.shared, checkout.sources().index_key).content.packs["all"]
        sizes.append(len(Pack(checkout.shared.folder.read(bundle)[start:end]).traces()))
    assert sizes[:2] == [30, 35] and max(sizes) <= 4 * 30


@pytest.mark.parametrize("seed", SEEDS)
def test_checkouts_that_edit_at_random(tmp_path, seed):
    rng, history = random.Random(seed), [TEXTS]
    checkouts = [Checkout(tmp_path, name) for name in "xyz"]
    for step in range(150):
        texts, position = dict(rng.choice(history[-8:])), rng.randrange(3)
        for _ in range(rng.randrange(3)):
            texts[rng.choice(NAMES)] = " ".join(rng.choices(NAMES + "1212", k=rng.randrange(3)))
        history.append(texts)
        if rng.random() < 0.3:
            checkouts[position].finish()
            name = rng.choice([checkouts[position].checkout.decode(), str(step)])
            checkouts[position] = Checkout(tmp_path, name)
        checkout = checkouts[position]
        assert checkout.build(texts) == clean(texts)
        if rng.random() < 0.8:
            checkout.db.packs.export()
        if rng.random() < 0.2:
            unsaved = rng.choice(history)
            overlay(checkout.db).show({(text, (name,)): unsaved[name] for name in NAMES})
            assert reports(checkout.db) == clean(unsaved)


def test_a_malformed_pack_is_empty():
    bad_read = [["q"], [b"k"], [b"f"], [[5]], [b"v"]]
    for data in (b"", b"junk", encode((b"junk", compress("text"), 1)), encode((compress(bad_read), b"", 1))):
        assert (Pack(data).head, Pack(data).traces()) == (Table(), {})


@pytest.mark.parametrize("path", ["this:s", "os:system", "queries.missing:name", "queries.ids:module_id", "", ".:"])
def test_a_record_can_name_only_a_query(path):
    with pytest.raises(UnknownQuery):
        query_named(path)
    assert "this" not in sys.modules
