"""The passes that leave a collection with one owner at the moment that it is updated. Every build runs them."""

from collections.abc import Iterator

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.walk import statements
from codegen.passes.dead_slots import MAX_HELPER_DEPTH, dead_arguments
from codegen.passes.element_views import view_elements
from codegen.passes.field_hoisting import hoist_field_reads
from codegen.passes.slot_vacating import unpack_arguments, vacate_slots
from codegen.passes.update_sinking import UPDATES, sink_updates
from codegen.passes.value_numbering import number_values


def update_steps(db: Database, function: ir.Function) -> Iterator[ir.Function]:
    """The function after each pass that it has any use for. Most functions need only one."""
    values = [let.value for let in statements(function.body) if type(let) is ir.Let]
    primitives = {value.name for value in values if type(value) is ir.Primitive}
    calls = (value for value in values if type(value) is ir.Call)
    has_helper = any(any(dead_arguments(db, call, function.types, MAX_HELPER_DEPTH).values()) for call in calls)
    steps = [hoist_field_reads]
    if has_helper or not UPDATES.isdisjoint(primitives):
        steps = [*[unpack_arguments] * has_helper, number_values, hoist_field_reads, sink_updates, vacate_slots]
    for step in steps + [view_elements] * ("vector_get" in primitives):
        yield (function := step(db, function))
