"""Inserts retains and releases, so that each reference is dropped at its last use.

    before                   after
    pair = {a, a}            retain a
    n = @string_length(b)    pair = {a, a}
                             n = @string_length(b)
                             release b

Calls, constructors and returns consume their operands; tests, operators and most primitives only read them. A value
that is consumed at its last use moves, and so stays unique for in-place update.

A field is borrowed for as long as its parent is live, so reading one changes no count. When the parent dies, the
retains of its live fields and its own release are fused into one `Dismantle`. Ownership thus follows from liveness
alone, and branches always agree where they join.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import Instance
from codegen.ir.layout import is_cell, is_counted, parts_of
from codegen.ir.walk import has_effect, operands
from codegen.passes.alias_analysis import ELEMENT, SAME, UPDATING_PRIMITIVES, VACATING_PRIMITIVES, Aliases
from codegen.passes.borrowing import borrowed_captures
from queries.types.graph import Kind

Locals = set[ir.Local]
Borrowed = Callable[[Instance], Collection[int]]


def insert_reference_counts(db: Database, function: ir.Function, *, inferred: Borrowed | None = None) -> ir.Function:
    """In a release build, `inferred` names the parameters of a function that its caller keeps. A development build
    must leave it out, so that all its functions agree. A closure's code borrows its captures in both."""
    borrowed = inferred or partial(borrowed_captures, db)
    aliases = Aliases(db, function)
    if not aliases.counted:
        return function
    lent = sorted(aliases.counted.intersection((*range(function.captures), *borrowed(function.instance))))
    ownership = _Ownership(db, function, aliases, {*lent, *aliases.statics}, borrowed)
    body, live = ownership.body(function.body)
    entry = ownership.drop_dead(aliases.counted.intersection(range(function.arity)) - live, live)
    return replace(function, body=(*entry, *body), borrowed=tuple(lent))


class _Ownership:
    """Walks a body backwards, keeping the set of live counted locals."""

    def __init__(self, db: Database, function: ir.Function, aliases: Aliases, lent: Locals, borrowed: Borrowed) -> None:
        self._db = db
        self._types = function.types
        self._counted = aliases.counted
        self._parents = aliases.parents
        self._lent = lent
        self._borrowed = borrowed
        self._live_after: dict[int, Locals] = {}
        self._views: dict[ir.Local, list[tuple[ir.Local, int]]] = {}
        for view, (parent, index) in aliases.parents.items():
            self._views.setdefault(parent, []).append((view, index))

    def body(self, body: ir.Body) -> tuple[ir.Body, Locals]:
        out: list[ir.Statement] = []
        live: Locals = set()
        for statement in reversed(body):
            if isinstance(statement, ir.Let):
                self._let(statement, live, out)
            elif isinstance(statement, ir.If):
                inner, needed = self.body(statement.body)
                entry = self.drop_dead(live - needed, needed)
                if isinstance(inner[-1], ir.Panic) and not any(isinstance(s, ir.If | ir.Block) for s in inner):
                    entry = [step for step in entry if not isinstance(step, ir.Release)]
                out += reversed(self.drop_dead(needed - live, live))
                out.append(ir.If(statement.condition, statement.expected, (*entry, *inner)))
                live |= needed
            elif isinstance(statement, ir.Block):
                out += reversed(self.drop_dead(self._counted.intersection(statement.results) - live, live))
                self._live_after[statement.label] = live.difference(statement.results)
                inner, live = self.body(statement.body)
                out.append(ir.Block(statement.label, statement.results, inner))
            else:
                out.append(statement)
                if isinstance(statement, ir.Break):
                    live = set(self._live_after[statement.label])
                    self._consume(statement.values, live, out)
                elif isinstance(statement, ir.Return | ir.Link):
                    self._consume((statement.value,), live, out)
                elif isinstance(statement, ir.Panic):
                    live = self._counted & {statement.message}
        out.reverse()
        return tuple(out), live

    def _let(self, statement: ir.Let, live: Locals, out: list[ir.Statement]) -> None:
        local, value = statement.local, statement.value
        unused = local in self._counted and local not in live
        if unused and not has_effect(value):
            return
        used = operands(value)
        is_vacating = isinstance(value, ir.Primitive) and value.name in VACATING_PRIMITIVES.values()
        if is_vacating and not self._is_exclusive(used[0], live):
            return
        taken = () if local in self._parents else self._consumed_operands(value, len(used))
        read = self._counted.intersection([operand for index, operand in enumerate(used) if index not in taken])
        if not live.issuperset(read):
            out += reversed(self.drop_dead(read - live, live))
            live |= read
        live.discard(local)
        if unused and local not in self._parents:
            out.append(ir.Release(local))
        out.append(statement)
        self._consume([used[index] for index in taken], live, out)

    def _consumed_operands(self, value: ir.Value, count: int) -> Sequence[int]:
        """The positions of the operands that a value consumes."""
        match value:
            case ir.Call(callee):
                lent = self._borrowed(callee)
                return [index for index in range(count) if index not in lent]
            case ir.Make() | ir.MakeList() | ir.Closure() | ir.Inject():
                return range(count)
            case ir.Apply():
                return range(1, count)
            case ir.Concat():
                return range(min(count, 1))
            case ir.Primitive(name):
                return UPDATING_PRIMITIVES.get(name, ())
        return ()

    def _consume(self, used: Sequence[ir.Local], live: Locals, out: list[ir.Statement]) -> None:
        for local in reversed(used):
            if local in self._counted:
                stays = local in live or self._is_borrowed(local, live)
                out += map(ir.Retain, [local] if stays else self._needed_parts(local, live))
                live.add(local)

    def _is_borrowed(self, local: ir.Local, live: Locals) -> bool:
        while local in self._parents:
            local = self._parents[local][0]
            if local in live:
                return True
        return local in self._lent

    def _is_exclusive(self, local: ir.Local, live: Locals) -> bool:
        """Whether it has a reference of its own, which no view relies on."""
        return local in live and not self._is_borrowed(local, live) and not list(self._needed_parts(local, live))

    def _needed_parts(self, whole: ir.Local, live: Locals) -> Iterator[ir.Local]:
        for view, _ in self._views.get(whole, ()):
            yield from self._needed(view, live)

    def _needed(self, local: ir.Local, live: Locals) -> Iterable[ir.Local]:
        """The outermost live locals among this one and its parts."""
        return (local,) if local in live else self._needed_parts(local, live)

    def drop_dead(self, dead: Locals, live: Locals) -> list[ir.Statement]:
        owners = [
            local for local in sorted(dead) if not (self._is_borrowed(local, dead) or self._is_borrowed(local, live))
        ]
        return [step for owner in owners for step in self._drop(owner, live)]

    def _drop(self, whole: ir.Local, live: Locals) -> list[ir.Statement]:
        views = [
            (view, index) for view, index in self._views.get(whole, ()) if any(True for _ in self._needed(view, live))
        ]
        moved_fields = {index: view for view, index in reversed(views) if index != ELEMENT}
        if SAME in moved_fields:
            moved_fields = {SAME: moved_fields[SAME]}
        others = [view for view, index in views if moved_fields.get(index) != view]
        steps: list[ir.Statement] = [ir.Retain(part) for view in others for part in self._needed(view, live)]
        if not moved_fields:
            steps.append(ir.Release(whole))
        elif SAME not in moved_fields and not self._is_all_of(whole, moved_fields):
            steps.append(ir.Dismantle(whole, tuple(sorted(moved_fields))))
        return steps + [step for view in moved_fields.values() if view not in live for step in self._drop(view, live)]

    def _is_all_of(self, whole: ir.Local, indices: Collection[int]) -> bool:
        held = self._types[whole]
        if held.kind == Kind.UNION or is_cell(self._db, held):
            return False
        return len(indices) == sum(is_counted(self._db, part) for part in parts_of(self._db, held))
