"""What each kind of work costs a constant, in steps, so that the step limit bounds time whatever a loop does.

A call or a jump is one step. Other work is priced by how long the interpreter takes over it.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, repeat
from typing import Any, Final

from codegen.ir import nodes as ir
from queries.macros import values as guarded
from queries.macros.meter import Meter
from queries.macros.values import MacroFailure
from queries.primitives import PRIMITIVES
from queries.primitives.collections import vector_size
from queries.primitives.ordering import equal
from queries.primitives.values import Keyed, List, Struct, Tagged, Value, Vector

MAX_OBJECTS: Final = 8_000_000
MAX_TEXT: Final = 1 << 28  # Characters in all the long strings that are alive.
_LONG_STRING: Final = 1 << 10
_STATEMENTS_PER_STEP: Final = 8
_STEPS_PER_NODE: Final = 4
_PREPAID_STEPS: Final = 1 << 10
_KEYED: Final = ("map_put", "map_fetch", "map_has_key", "map_delete", "set_put", "set_member", "set_delete")
# In simple statements.
_VALUE_COSTS: Final = {ir.Make: 2, ir.MakeList: 8, ir.Closure: 8, ir.Apply: 4, ir.Concat: 32, ir.Primitive: 8}
_OPERATOR_COSTS: Final = {"/": 6, "rem": 10}
_PRIMITIVE_COSTS: Final = {"vector_set": 32, "vector_push": 32, **dict.fromkeys(_KEYED, 48)}
_READS_NO_WHOLE_STRING: Final = (
    "string_byte_at",
    "string_between",
    "string_length",
    "string_slice",
    "string_starts_with",
    "string_ends_with",
    "bytes_slice",
)
_CONSTANT_TIME: Final = ("bytes_size", "bytes_at", "bytes_has", "bytes_check_size", "bytes_reserve", "bytes_read_")
_TEXTS: Final = (str, bytes)
_AGGREGATES: Final = (tuple, List, Vector, Keyed)
_HAS_PARTS: Final = (*_AGGREGATES, Struct, Tagged)


def body_cost(body: ir.Body) -> int:
    """The steps for a body's own statements, up to the block that ends its segment."""
    total = 0
    for statement in body:
        match statement:
            case ir.Block():
                break
            case ir.Let(_, ir.Primitive(name)) if name in _PRIMITIVE_COSTS:
                total += _PRIMITIVE_COSTS[name]
            case ir.Let(_, ir.Operation(operator)):
                total += _OPERATOR_COSTS.get(operator, 1)
            case ir.Let(_, value):
                total += _VALUE_COSTS.get(type(value), 1)
    return total // _STATEMENTS_PER_STEP


def _node_costs(whole: Value) -> Iterator[int]:
    """The steps for visiting each part, as often as it occurs."""
    pending = [iter((whole,))]
    while pending:
        for value in pending[-1]:
            yield _STEPS_PER_NODE + (len(value) >> 5 if type(value) in _TEXTS else 0)
            if isinstance(value, _HAS_PARTS):
                parts = value.fields if type(value) is Struct else (value.value,) if type(value) is Tagged else value
                pending.append(iter(parts))  # type: ignore[arg-type]
                break
        else:
            pending.pop()


class CostMeter(Meter):
    """Also charges for work that grows with its operands, and bounds the memory that is in use."""

    def __init__(self, max_steps: int, max_depth: int) -> None:
        super().__init__(max_steps, max_depth)
        self._objects_at_first_probe: int | None = None
        self._long_strings: list[str | bytes] = []
        self._text_since_sweep = 0

    def charging_names(self) -> dict[str, Any]:
        """Replacements for the interpreter's own."""
        names: dict[str, Any] = {"equal": self._equal, "join": self._join}
        names["step"] = chain.from_iterable(self._prepaid_steps()).__next__
        for name, (function, does_io) in PRIMITIVES.items():
            if name in _KEYED:
                names[f"primitive_{name}"] = partial(self._by_key, function)
            elif name in ("inspect", "compare", "list_sort"):
                names[f"primitive_{name}"] = partial(self._walking, function)
            elif name in ("vector_slice", "vector_concat"):
                names[f"primitive_{name}"] = partial(self._copying, function, name == "vector_concat")
            elif not (does_io or name.startswith(_CONSTANT_TIME)) and (
                name.startswith(("string_", "bytes_", "parse_"))
                or name.endswith(("_to_list", "_finish", "format_float"))
            ):
                checked = partial(guarded.call_primitive, name) if guarded.needs_guard(name) else function
                names[f"primitive_{name}"] = partial(self._linear, checked, name not in _READS_NO_WHOLE_STRING)
        return names

    def _prepaid_steps(self) -> Iterator[Iterator[None]]:
        """Taking a step from an iterator runs no Python, and so takes a fraction of the time of `step`."""
        while True:
            self.charge(_PREPAID_STEPS)
            yield repeat(None, _PREPAID_STEPS)

    def _probe(self) -> None:
        super()._probe()
        objects = sys.getallocatedblocks()
        if self._objects_at_first_probe is None:
            self._objects_at_first_probe = objects
        if objects - self._objects_at_first_probe > MAX_OBJECTS:
            raise MacroFailure(f"it had more than {MAX_OBJECTS:,} values in memory")

    def _walk(self, value: Value) -> None:
        for cost in _node_costs(value):
            self.charge(cost)

    def _equal(self, left: Value, right: Value) -> bool:
        if isinstance(left, _HAS_PARTS) and isinstance(right, _HAS_PARTS):
            for cost, _ in zip(_node_costs(left), _node_costs(right)):
                self.charge(2 * cost)
        self.charge(2)
        return equal(left, right)

    def _by_key(self, function: Callable[..., Value], collection: Value, key: Value, *others: Value) -> Value:
        if isinstance(key, _HAS_PARTS):
            self._walk(key)
        return function(collection, key, *others)

    def _walking(self, function: Callable[..., Value], *arguments: Value) -> Value:
        for argument in arguments:
            self._walk(argument)
        return self._made(function(*arguments))

    def _copying(self, function: Callable[..., Value], appends: bool, *arguments: Value) -> Value:
        result = function(*arguments)
        self.charge(_STEPS_PER_NODE * vector_size(arguments[1]) if appends else vector_size(result))
        return result

    def _linear(self, function: Callable[..., Value], reads_all: bool, subject: Value, *others: Value) -> Value:
        if type(subject) is List:
            self.charge(sum(1 for _ in subject))
        self.charge(2 + (len(subject) >> 8 if reads_all and type(subject) in _TEXTS else 0))
        return self._made(function(subject, *others))

    def _join(self, parts: tuple[str, ...]) -> Value:
        return self._made(guarded.concatenate(parts))

    def _made(self, value: Value) -> Value:
        if type(value) is List:
            self.charge(sum(2 + (len(element) >> 4 if type(element) is str else 0) for element in value))
        elif type(value) in _TEXTS:
            # The charge alone bounds the memory of short strings. Long ones are counted while they live.
            self.charge((min(len(value), _LONG_STRING) >> 4) + (len(value) >> 11))
            if len(value) > _LONG_STRING:
                self._track(value)
        return value

    def _track(self, text: str | bytes) -> None:
        self._long_strings.append(text)
        self._text_since_sweep += len(text)
        if self._text_since_sweep > MAX_TEXT >> 6:
            self._text_since_sweep = 0
            distinct = {id(kept): kept for kept in self._long_strings}
            # The list, the table, the variable and the argument each hold one reference.
            self._long_strings = [kept for kept in distinct.values() if sys.getrefcount(kept) > 4]
            self.charge(len(distinct))
            if sum(map(len, self._long_strings)) > MAX_TEXT:
                raise MacroFailure(f"it had more than {MAX_TEXT:,} characters in memory")
