"""The calls that a macro's body makes to checked functions."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from cache import Database
from codegen.compile_time.linking import (
    Asker,
    checked_overloads,
    linked_for,
    settled_struct,
    within_bounds,
)
from codegen.compile_time.marshalling import Marshaller
from codegen.compile_time.sandbox import Sandbox
from codegen.ir.instances import CHOSEN, SELECT, Overload
from codegen.lower.functions import ir
from queries.ids import PRELUDE, ModuleId, in_library
from queries.macros.checked_code import CheckedOverload, NoResult
from queries.macros.meter import Meter
from queries.macros.value_types import ValueTypes
from queries.macros.values import BrokenMacro, Inapplicable, MacroFailure, describe
from queries.primitives.values import Value
from queries.scopes.families import FunctionId
from queries.scopes.roots import may_be_root
from queries.types.graph import Kind, Type, reachable


class MacroInterpreter:
    def __init__(self, db: Database, module: ModuleId, item: str, meter: Meter) -> None:
        self.types = ValueTypes(lambda owner: settled_struct(db, self._asker_about([owner], ()), owner))
        self._db = db
        self._asker = module, item
        self._sandbox = Sandbox(db, meter)
        self._marshaller = Marshaller(db, self.types, self._sandbox)
        self._loaded: dict[tuple[CheckedOverload, tuple[Type, ...]], tuple[Overload, Overload] | None] = {}

    def overloads(
        self, modules: tuple[ModuleId, ...], name: str, arity: int, sees_private: bool
    ) -> Sequence[CheckedOverload] | None:
        return checked_overloads(self._db, self._asker_about(modules, ()), modules, name, arity, sees_private)

    def satisfy(self, overload: CheckedOverload, given: tuple[Type, ...]) -> tuple[Type, ...] | None:
        if not overload.bounds:
            return given
        modules = [overload.module, *(bound.protocol for bound in overload.bounds)]
        return within_bounds(self._db, self._asker_about(modules, given), overload, given)

    def call(self, overload: CheckedOverload, type_arguments: tuple[Type, ...], arguments: list[Value]) -> Value:
        key = overload, type_arguments
        if key not in self._loaded:
            self._loaded[key] = self._load(*key)
        if (parts := self._loaded[key]) is None:
            return NoResult.STAGED
        select, chosen = parts
        function = ir(self._db, chosen)
        try:
            given = list(map(self._marshaller.to_checked, arguments, function.types))
            clause = self._sandbox.call(select, given)
            if clause < 0:
                return NoResult.NO_CLAUSE
            result = self._marshaller.from_checked(self._sandbox.call(chosen, [*given, clause]), function.result)
        except (TypeError, AttributeError):
            # A macro's body may put anything in the fields of a struct, syntax included.
            raise Inapplicable(f"{overload.name} cannot take {', '.join(map(describe, arguments))}") from None
        self.types.remember(result, function.result)
        return result

    def _asker_about(self, modules: Iterable[ModuleId], types: Iterable[Type]) -> Asker:
        """The library alone waits on no expansion, so all askers share its answers."""
        parts = (part for whole in types for part in reachable(whole))
        owners = (*modules, *(part.module for part in parts if part.kind in (Kind.STRUCT, Kind.OPAQUE)))
        return (PRELUDE, "") if all(map(in_library, owners)) else self._asker

    def _load(self, overload: CheckedOverload, type_arguments: tuple[Type, ...]) -> tuple[Overload, Overload] | None:
        function = FunctionId(overload.module, overload.name, len(overload.parameters), overload.index)
        select = Overload(function, type_arguments, SELECT, is_called=may_be_root(function))
        roots = select, replace(select, part=CHOSEN)
        found = linked_for(self._db, self._asker_about([overload.module], type_arguments), roots)
        if found is None:
            return None
        if not found.instances:
            raise MacroFailure(found.failure) if found.failure else BrokenMacro()
        self._sandbox.load(found.instances)
        return roots
