"""The persistent dictionary behind the interpreter's maps, sets and vectors."""

from random import Random

from queries.primitives.versions import ABSENT, Versions


def test_every_version_keeps_its_entries():
    random = Random(1)
    history = [(Versions({}), {})]
    for step in range(3000):
        version, model = random.choice(history[-40:])
        assert version.current() == model
        key, value = random.randrange(30), random.choice([step, step, ABSENT])
        changed = {k: v for k, v in (model | {key: value}).items() if v is not ABSENT}
        history.append((version.changed(key, value), changed))
    assert all(version.current() == model for version, model in history)
