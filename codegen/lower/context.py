"""What is known while one instance of a source function is lowered."""

from collections.abc import Sequence
from itertools import repeat
from typing import NoReturn

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import Overload
from codegen.lower.builder import Builder
from queries.hir import nodes as hir
from queries.hir.check import hir as typed_function
from queries.ids import ModuleId
from queries.places import Place, Span
from queries.scopes.fields import field_types
from queries.types.build import NEVER, STRING, substitute
from queries.types.graph import Type


class Source:
    """A source function and the values of its type variables."""

    def __init__(self, db: Database, instance: Overload) -> None:
        self.instance = instance
        self.function = typed_function(db, instance.function)
        # A root has no caller to say what a variable in its result type is.
        arguments = instance.type_arguments or repeat(NEVER)
        self.bindings = dict(zip(self.function.type_variables, arguments)) | dict(instance.local_bindings)

    def concrete(self, type: Type) -> Type:
        return substitute(type, self.bindings) if type.variables else type


class Context(Builder):
    def __init__(self, db: Database, parameters: Sequence[Type], home: ModuleId, source: Source | None) -> None:
        super().__init__(parameters, home)
        self.db = db
        self.source = source
        self.file = ""  # Stays empty where panics are blamed on the caller.
        self.item = ""
        self.variables: dict[int, ir.Local] = {}

    def concrete(self, type: Type) -> Type:
        return self.source.concrete(type) if type.variables and self.source else type

    def site(self, span: Span) -> ir.Site:
        return Place(self.file, self.item, span) if self.file else None

    def field(self, subject: ir.Local, name: str) -> ir.Local:
        fields = field_types(self.db, self.types[subject])
        index = next(index for index, field in enumerate(fields) if field[0] == name)
        return self.part(fields[index][1], ir.Field(subject, index))

    def local_function(self, index: int) -> hir.LocalFunction:
        assert self.source
        return self.source.function.locals[index]

    def panic(self, site: ir.Site, *parts: str | ir.Local) -> NoReturn:
        """The message is the texts, with the locals between them as `inspect` shows them."""
        texts = tuple(
            self.let(STRING, ir.Constant(part) if isinstance(part, str) else ir.Primitive("inspect", (part,), site))
            for part in parts
        )
        self.end(ir.Panic(texts[0] if len(texts) == 1 else self.let(STRING, ir.Concat(texts)), site))
