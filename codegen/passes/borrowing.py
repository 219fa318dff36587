"""Borrow inference: finds the parameters that a function only reads, so that passing them changes no count.

before                     after
function size(list)        function size(borrowed list)
retain list; size(list)    size(list)
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Final

from cache import Database, query
from codegen.ir import nodes as ir
from codegen.ir.instances import ClosureCode, Instance, Overload
from codegen.ir.layout import builds_cell
from codegen.ir.walk import operands, references, statements
from codegen.passes.alias_analysis import ELEMENT, SAME, UPDATING_PRIMITIVES, Aliases
from codegen.passes.tail_calls import tail_calls
from queries.hir.check import hir

# The lattice of demands on a value. A parameter is owned from `KEPT` up; `UPDATED` means changed in place.
READ, PART_KEPT, KEPT, UPDATED = range(4)
_DEMAND_ON_PARENT: Final = (READ, PART_KEPT, PART_KEPT, UPDATED)
Demands = dict[Instance, list[int]]


def borrowed_parameters(
    db: Database,
    functions: Mapping[Instance, ir.Function],
    roots: Iterable[Instance],
    loop_of: Callable[[Instance], Sequence[Instance]],
) -> dict[Instance, list[int]]:
    """Iterates the demands to a fixed point. `loop_of` gives the functions that share a loop of tail calls."""
    fixed = {*roots, *(instance for instance in functions if isinstance(instance, ClosureCode))}
    demands = {i: [KEPT if i in fixed else READ] * function.arity for i, function in functions.items()}
    callers: dict[Instance, list[Instance]] = {instance: [] for instance in functions}
    for instance, function in functions.items():
        for callee in references(function.body):
            callers[callee].append(instance)
    analyses = {instance: _Analysis(db, function, demands) for instance, function in functions.items()}
    pending = dict.fromkeys(functions)
    while pending:
        instance, _ = pending.popitem()
        for changed in analyses[instance].run(loop_of(instance)):
            pending.update(dict.fromkeys((changed, *callers[changed])))
    return {instance: [n for n, demand in enumerate(found) if demand < KEPT] for instance, found in demands.items()}


def borrowed_captures(db: Database, instance: Instance) -> range:
    """A development build borrows only these. An anonymous function's closure holds them for as long as it runs."""
    return range(_anonymous_captures(db, instance) if isinstance(instance, Overload) and instance.local >= 0 else 0)


@query
def _anonymous_captures(db: Database, instance: Overload) -> int:
    function = hir(db, instance.function).locals[instance.local]
    return len(function.captures) if function.name in ("fn", "for") else 0


class _Analysis:
    def __init__(self, db: Database, function: ir.Function, demands: Demands) -> None:
        self._function = function
        self._demands = demands
        self._aliases = Aliases(db, function)
        lets = [let for let in statements(function.body) if isinstance(let, ir.Let)]
        self._built = {function.types[s.local] for s in lets if builds_cell(db, s.value, function.types[s.local])}
        self._levels = [READ] * len(function.types)
        self._results: dict[int, tuple[ir.Local, ...]] = {}

    def run(self, loop: Sequence[Instance]) -> list[Instance]:
        """Returns the functions whose demands rose."""
        function, aliases = self._function, self._aliases
        if not aliases.counted:
            return []
        self._body(function.body)
        raised = [(function.instance, n, self._levels[n]) for n in range(function.arity) if n in aliases.counted]
        # A release after a call would keep it from being a tail call.
        own = self._demands[function.instance]
        lent = {n for n in range(function.arity) if max(own[n], self._levels[n]) < KEPT} | aliases.statics
        for call in tail_calls(function.body) if loop else ():
            for n, argument in enumerate(call.arguments if call.callee in loop else ()):
                if argument in aliases.counted and aliases.root(argument) not in lent:
                    raised.append((call.callee, n, KEPT))
        changed = []
        for instance, index, level in raised:
            if self._demands[instance][index] < level:
                self._demands[instance][index] = level
                changed.append(instance)
        return changed

    def _demand(self, locals: Iterable[ir.Local], level: int) -> None:
        for local in locals:
            self._levels[local] = max(self._levels[local], level)

    def _body(self, body: ir.Body) -> None:
        for statement in reversed(body):
            match statement:
                case ir.Let(local, value):
                    self._value(local, value, self._levels[local] if local in self._aliases.counted else READ)
                case ir.If(_, _, inner):
                    self._body(inner)
                case ir.Block(label, results, inner):
                    self._results[label] = results
                    self._body(inner)
                case ir.Break(label, values):
                    for given, result in zip(values, self._results[label]):
                        self._demand([given], max(KEPT, self._levels[result]))
                case ir.Return(given) | ir.Link(given):
                    self._demand([given], KEPT)

    def _value(self, local: ir.Local, value: ir.Value, level: int) -> None:
        if local in self._aliases.parents:
            whole, index = self._aliases.parents[local]
            if index == ELEMENT:
                return
            reusable = self._function.types[whole] in self._built
            return self._demand([whole], level if index == SAME else UPDATED if reusable else _DEMAND_ON_PARENT[level])
        match value:
            case ir.Call(callee, arguments):
                for argument, demand in zip(arguments, self._demands[callee]):
                    self._demand([argument], UPDATED if demand and level == UPDATED else demand)
            case ir.Make() | ir.MakeList() | ir.Inject() | ir.Closure():
                self._demand(operands(value), max(KEPT, level))
            case ir.Apply(_, arguments):
                self._demand(arguments, UPDATED)
            case ir.Concat(parts):
                self._demand(parts[:1], UPDATED)
            case ir.Primitive(name, arguments) if name in UPDATING_PRIMITIVES:
                self._demand([arguments[index] for index in UPDATING_PRIMITIVES[name]], KEPT)
                self._demand(arguments[:1], UPDATED)
