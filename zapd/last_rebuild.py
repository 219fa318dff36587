"""`zap why`: the path from an edit to each query that it made run."""

import json
from itertools import islice
from typing import Final, NamedTuple

import msgspec

from cache import Store
from cache.memo import Memo
from codegen.ir.instances import Overload
from codegen.program import Unit
from queries.ids import in_library, in_root_package, qualified_name
from queries.scopes.families import FunctionId
from queries.types.display import show_type
from queries.types.graph import Type
from zapd.sharing.shared_results import Reused

Causes = dict[Memo, Memo | None]
MOST_LINES: Final = 200
MOST_KEPT: Final = 1000  # A cold build runs far more queries, but the first ones explain it.
MOST_ELEMENTS: Final = 4
MOST_MODULES: Final = 8
KEPT: Final = b"why"
ORIGINS: Final = {"local": "the local cache folder", "remote": "the remote cache"}


class Step(NamedTuple):
    query: str
    ran: bool  # Otherwise it is something that changed.
    cause: int | None  # The index of another step.


def _spell(value: object) -> str:
    match value:
        case Overload():
            return _spell(value.function) + (f" at {_spell(value.type_arguments)}" if value.type_arguments else "")
        case FunctionId():
            is_plain = in_root_package(value.module) or in_library(value.module)
            name = qualified_name(value.module, value.name) if is_plain else f"{value.module}.{value.name}"
            return f"{name}/{value.arity}"
        case Unit():
            return value.name
        case tuple():
            return "(" + ", ".join([*map(_spell, value[:MOST_ELEMENTS]), *["…"] * (len(value) > MOST_ELEMENTS)]) + ")"
        case Type():
            return show_type(value)
    return str(value) if isinstance(value, str | int) else type(value).__name__


def describe(memo: Memo) -> str:
    return memo.query.name + _spell(tuple(part for part in memo.arguments() if part != ()))


def _steps(causes: Causes) -> list[Step]:
    numbers = {memo: number for number, memo in enumerate(dict.fromkeys([*causes, *filter(None, causes.values())]))}
    caused_by = {memo: numbers[cause] for memo, cause in causes.items() if cause}
    return [Step(describe(memo), memo in causes, caused_by.get(memo)) for memo in numbers]


def _tree(steps: list[Step]) -> str:
    effects: dict[int | None, list[int]] = {}
    for number, step in sorted(enumerate(steps), key=lambda pair: pair[1].ran):
        effects.setdefault(step.cause, []).append(number)
    pending, lines = [(number, 0) for number in reversed(effects.get(None, []))], []
    while pending:
        number, depth = pending.pop()
        lines.append("  " * depth + steps[number].query + ("" if steps[number].ran else " changed"))
        pending += [(effect, depth + 1) for effect in reversed(effects.get(number, []))]
    if len(lines) > MOST_LINES:
        lines[MOST_LINES:] = [f"and {len(lines) - MOST_LINES} more; see --json"]
    return "\n".join(lines or ["No rebuild is on record."])


def _origins(reused: Reused) -> str:
    lines = ""
    for source, modules in reused.items():
        if modules:
            names = ", ".join(modules[:MOST_MODULES]) + ", …" * (len(modules) > MOST_MODULES)
            lines += f"Reused {len(modules):,} module{'s' * (len(modules) > 1)} from {ORIGINS[source]}: {names}\n"
    return lines


class LastRebuild:
    """What ran, and what was reused, since the sources last changed. It is left in the store for the next process."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._causes: Causes = {}
        self._reused: Reused = {"local": [], "remote": []}
        self._revision = -1
        self._outdates_store = False

    def add(self, causes: Causes, reused: Reused, revision: int) -> None:
        """A check and then a build of the same sources are one rebuild."""
        if causes or any(reused.values()):
            self._outdates_store |= self._revision < 0
            if revision == self._revision:
                causes = self._causes | causes
                reused = {source: sorted({*self._reused[source], *reused[source]}) for source in reused}
            self._causes, self._reused, self._revision = causes, reused, revision

    def explain(self, as_json: bool) -> str:
        if self._revision < 0 and (kept := self._store.get(KEPT)):
            steps, reused = msgspec.msgpack.decode(kept, type=tuple[list[Step], Reused])
        else:
            steps, reused = _steps(self._causes), self._reused
        if not as_json:
            origins = _origins(reused)
            return origins + (_tree(steps) if steps or not origins else "No query ran.") + "\n"
        ran = [(step.query, None if step.cause is None else steps[step.cause].query) for step in steps if step.ran]
        recomputed = [{"query": query, "cause": cause} for query, cause in ran]
        return json.dumps({"recomputed": recomputed, "reused": reused}) + "\n"

    def retract_kept(self) -> None:
        """Clears the stored rebuild. If this process were killed, the next would take it for the latest."""
        if self._outdates_store:
            self._outdates_store = False
            if self._store.get(KEPT):
                self._store.put({KEPT: b""})

    def keep(self) -> None:
        if self._revision >= 0:
            steps = _steps(dict(islice(self._causes.items(), MOST_KEPT)))
            self._store.put({KEPT: msgspec.msgpack.encode((steps, self._reused))})
