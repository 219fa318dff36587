"""The interpreter with no I/O, and with bounds on its steps and on the size of what it makes."""

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from types import CodeType
from typing import Any, Final

from cache import Database
from codegen.interpreter.support import SUPPORT, complete
from codegen.interpreter.translation import BodyCost, Translation
from codegen.ir.instances import Instance
from codegen.ir.names import symbol
from codegen.lower.functions import ir
from codegen.passes.tail_recursion_modulo_cons import tail_recursion_modulo_cons
from queries.macros import values as guarded
from queries.macros.meter import Meter
from queries.macros.values import Panicked
from queries.primitives import PRIMITIVES
from queries.primitives.values import Fault, Value

_GUARDED: Final[dict[str, Any]] = {
    **SUPPORT,
    **{f"primitive_{name}": partial(guarded.call_primitive, name) for name in PRIMITIVES if guarded.needs_guard(name)},
    "join": guarded.concatenate,
    "equal": guarded.same,
    "call_c": guarded.refuse_c,
}
_SPARE_FRAMES: Final = 200_000  # The meter looks at the depth only now and then.


@lru_cache(maxsize=1 << 10)
def _compiled(text: str) -> CodeType:
    return compile(text, "<zap>", "exec")


class Sandbox:
    """`names` replace the interpreter's own, and `cost` is as for a `Translation`."""

    def __init__(
        self, db: Database, meter: Meter, names: dict[str, Any] | None = None, cost: BodyCost = lambda _: 0
    ) -> None:
        self._cost = cost
        self._db = db
        self._meter = meter
        self._names: dict[str, Any] = _GUARDED | {"step": meter.step, "charge": meter.charge} | (names or {})

    def load(self, instances: Iterable[Instance]) -> None:
        for instance in instances:
            if (name := symbol(instance)) not in self._names:
                function = tail_recursion_modulo_cons(self._db, ir(self._db, instance), only_lists=True)
                lines = Translation(self._db, function, partial(self._keep, name, []), self._cost).lines
                exec(_compiled("\n".join(text for text, _ in lines)), self._names)

    def _keep(self, function: str, kept: list[object], value: object) -> str:
        kept.append(value)
        self._names[name := f"{function}_{len(kept)}"] = value
        return name

    def call(self, instance: Instance, arguments: Sequence[Value]) -> Value:
        return self.apply(self._names[symbol(instance)], arguments)

    def apply(self, code: Callable[..., Value], arguments: Sequence[Value]) -> Value:
        meter, limit = self._meter, sys.getrecursionlimit()
        is_outermost = meter.entry is None
        if is_outermost:
            meter.entry = sys._getframe()
            sys.setrecursionlimit(limit + meter.max_depth + _SPARE_FRAMES)
        try:
            return complete(code(*arguments))
        except Fault as fault:
            raise Panicked(str(fault)) from None
        except RecursionError:
            raise meter.too_deep() from None
        finally:
            if is_outermost:
                meter.entry = None
                sys.setrecursionlimit(limit)
