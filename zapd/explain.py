"""`zap why`: the path from an edit to each query that it made run."""

import json

from cache.database import Memo
from codegen.ir.instances import Overload
from queries.hir.nodes import FunctionId
from queries.types.display import module_name, show_type
from queries.types.graph import Type

MOST_LINES = 200


def _spell(value: object) -> str:
    if isinstance(value, Overload):
        return _spell(value.function) + (f" at {_spell(value.type_arguments)}" if value.type_arguments else "")
    if isinstance(value, FunctionId):
        return f"{module_name(value.module)}.{value.name}/{value.arity}".lstrip(".")
    if isinstance(value, tuple):
        return "(" + ", ".join(map(_spell, value)) + ")"
    if not isinstance(value, Type | str | int):
        return type(value).__name__
    return show_type(value) if isinstance(value, Type) else str(value)


def describe(memo: Memo) -> str:
    return memo.query.name + _spell(memo.arguments())


def explain(causes: dict[Memo, Memo | None], as_json: bool) -> str:
    if as_json:
        steps = [{"query": describe(memo), "cause": cause and describe(cause)} for memo, cause in causes.items()]
        return json.dumps({"recomputed": steps}) + "\n"
    effects: dict[Memo, list[Memo]] = {}
    for memo, cause in causes.items():
        if cause is not None:
            effects.setdefault(cause, []).append(memo)
    origins = [memo for memo in dict.fromkeys([*effects, *causes]) if causes.get(memo) is None]
    pending = [(memo, 0) for memo in reversed(origins)]
    lines = []
    while pending:
        memo, depth = pending.pop()
        lines.append("  " * depth + describe(memo) + ("" if memo in causes else " changed"))
        pending += [(effect, depth + 1) for effect in reversed(effects.get(memo, []))]
    if len(lines) > MOST_LINES:
        lines[MOST_LINES:] = [f"and {len(lines) - MOST_LINES} more; --json lists them all"]
    return "\n".join(lines or ["Nothing has been recomputed since the daemon started."]) + "\n"
