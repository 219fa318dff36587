"""The names that translated functions use."""

from collections.abc import Callable
from typing import Any, Final

from queries.primitives import PRIMITIVES, numbers, ordering, values
from queries.primitives.values import Value


def _close(code: Callable[..., Value], *captures: Value) -> Callable[..., Value]:
    return lambda *arguments: code(*captures, *arguments)


def complete(result: Value) -> Value:
    """Makes the tail calls that a function left. No Zap value is a Python list, so one stands for such a call."""
    while type(result) is list:
        result = result[0](*result[1])
    return result


SUPPORT: Final[dict[str, Any]] = {
    **{name: getattr(values, name) for name in ("Atom", "EMPTY", "Fault", "List", "Map", "Set", "Struct", "Tagged")},
    **{f"number_{name}": cls for name, cls in numbers.CLASSES.items()},
    **{f"primitive_{name}": primitive.function for name, primitive in PRIMITIVES.items()},
    "Vector": values.Vector,
    "make_list": values.make_list,
    "fit": numbers.fit,
    "divide": numbers.divide,
    "remainder": numbers.remainder,
    "equal": ordering.equal,
    "join": "".join,
    "close": _close,
}
