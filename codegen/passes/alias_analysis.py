"""Alias analysis: which locals are reference counted, and which of those are views into another local.

After `name = user.name`, `name` is a view of its parent `user`, and holds no reference of its own while `user` is live.
"""

from typing import Final

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import is_counted, is_wrapped
from codegen.ir.walk import operands, statements
from queries.types.graph import Kind

SAME: Final = -1  # Used as the field index of a view that is its whole parent under another type.
ELEMENT: Final = -2  # And of a view that is an element of a vector.
# The primitives that only the passes write.
PEEK: Final = "vector_peek"
VACATING_PRIMITIVES: Final = {Kind.VECTOR: "vector_vacate", Kind.MAP: "map_vacate"}
UPDATING_PRIMITIVES: Final = {
    **{"map_put": (0, 1, 2), "map_delete": (0,), "set_put": (0, 1), "set_delete": (0,)},
    **dict.fromkeys(("bytes_append", "bytes_reserve", "bytes_push_big", "bytes_push_little", "bytes_push_bits"), (0,)),
    **{"vector_set": (0, 2), "vector_push": (0, 1), "builder_push": (0, 1), "builder_finish": (0,)},
    **{"box": (0,), "unbox": (0,), "list_sort": (0,), "vector_concat": (0,)},
    **{"task_start": (0,), "task_map": (0,), "channel_send": (1,)},
}  # The arguments that each consumes.


class Aliases:
    """`parents` gives what each view was taken from, and the index of the field. Constants are not `counted`."""

    def __init__(self, db: Database, function: ir.Function) -> None:
        types = function.types
        counted_types = {held for held in dict.fromkeys(types) if is_counted(db, held)}
        self.counted = {local for local, held in enumerate(types) if held in counted_types}
        self.parents: dict[ir.Local, tuple[ir.Local, int]] = {}
        self.statics: set[ir.Local] = set()
        for let in statements(function.body) if self.counted else ():
            if not isinstance(let, ir.Let) or let.local not in self.counted:
                continue
            local, value = let.local, let.value
            match value:
                case ir.Field(subject, index):
                    self._view(local, subject, index)
                case ir.Head(subject) | ir.Tail(subject):
                    self._view(local, subject, int(isinstance(value, ir.Tail)))
                case ir.Project(subject) if is_wrapped(db, types[subject], types[local]):
                    self._view(local, subject, types[subject].children.index(types[local]))
                case ir.Inject(subject) if is_wrapped(db, types[local], types[subject]):
                    pass
                case ir.Project(subject) | ir.Inject(subject) | ir.Seal(subject) | ir.Open(subject):
                    self._view(local, subject, SAME)
                case ir.Primitive(name, (subject, _)) if name == PEEK:
                    self._view(local, subject, ELEMENT)
                case ir.Static():
                    self.statics.add(local)
                case ir.Constant() | ir.MakeList() | ir.Closure() if not operands(value):
                    self.counted.remove(local)

    def _view(self, local: ir.Local, subject: ir.Local, index: int) -> None:
        if subject in self.counted:
            self.parents[local] = subject, index
        else:
            self.counted.remove(local)

    def root(self, local: ir.Local) -> ir.Local:
        while local in self.parents:
            local = self.parents[local][0]
        return local
