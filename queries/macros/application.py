"""Applying one macro: code goes in as arguments, and comes out through quotes."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, cast

from msgspec.structs import replace

from cache import Database, query
from queries.ids import ModuleId
from queries.macros import values
from queries.macros.annotations import ANYTHING
from queries.macros.evaluator import Evaluator
from queries.macros.forms import RULES
from queries.macros.lookup import Layer, MacroScope
from queries.macros.quoting import fill
from queries.macros.value_types import MISFIT
from queries.modules.index import module_file
from queries.places import Place
from queries.primitives.values import Atom
from queries.syntax import nodes
from queries.syntax.files import offsets, source_text
from queries.syntax.hygiene import make_mark

_ASSERT = re.compile(r"(?:Kernel\.)?assert\((.*)\)", re.DOTALL)


class MacroEvaluator(Evaluator):
    """`serials` starts the marks, so that they differ from those of another evaluator."""

    def __init__(self, serials: str, root: MacroScope) -> None:
        super().__init__(RULES, root)
        self._serials = serials
        self._serial = self._applications = 0  # The quotes of one application share its serial.
        self._applied: tuple[nodes.Clause, ModuleId] | None = None
        self.derived_fields: dict[object, str] = {}
        self._span = 0
        self._call_site: Place | None = None  # Of the latest macro call, if the user wrote it.

    def apply_macro(
        self, call: nodes.Call, layers: list[Layer], caller: MacroScope
    ) -> tuple[nodes.Expr, nodes.Clause, ModuleId]:
        outer = self._serial, self._applied
        self._serial = self._applications = self._applications + 1
        try:
            return self._apply(call, layers, caller)
        finally:
            self._serial, self._applied = outer

    def _apply(
        self, call: nodes.Call, layers: list[Layer], caller: MacroScope
    ) -> tuple[nodes.Expr, nodes.Clause, ModuleId]:
        if not self.nesting:
            self._span = call.span
        quoted = getattr(getattr(call.callee, "module", call.callee), "mark", "")
        self._call_site = None if quoted else Place(module_file(caller.db, caller.module), caller.item, call.span)
        given = [self._argument_value(argument, caller) for argument in call.arguments]
        for layer in layers:
            options = [(clause, home, *self._arguments(clause, call, given, home)) for clause, home in layer.clauses]
            for clause, home, arguments, _ in sorted(options, key=lambda option: option[3]):
                if scope := self.enter(clause, arguments, home):
                    self._applied = clause, home.module
                    scope.annotations = _annotations(clause)
                    result = self.evaluate(clause.body, scope, ANYTHING)
                    if not isinstance(result, nodes.Node):
                        values.check_size(result)
                    return values.to_syntax(result, call.span), clause, home.module
        raise values.MacroFailure("none of its clauses matches these arguments")

    def _arguments(
        self, clause: nodes.Clause, call: nodes.Call, given: list[Any], home: MacroScope
    ) -> tuple[list[Any], int]:
        """Also counts the literals that do not fit their parameters. These stay code, for the checker to report."""
        arguments, misfits = [], 0
        for parameter, argument, value in zip(clause.parameters, call.arguments, given):
            if annotation := _demanded(parameter):
                is_code = isinstance(value, nodes.Node)
                misfit = not is_code and self.fit(value, annotation, home) is MISFIT
                misfits += misfit
                value = self._ascribed(argument, annotation, home) if is_code or misfit else value
            arguments.append(value)
        return arguments, misfits

    def _ascribed(self, argument: nodes.Expr, annotation: nodes.TypeExpr, home: MacroScope) -> nodes.Ascription:
        wanted = fill(annotation, argument.span, self._mark(home), partial(self._unquoted, home))
        return nodes.Ascription(argument.span, argument, cast(nodes.TypeExpr, wanted))

    def _mark(self, scope: MacroScope) -> str:
        home = next((outer.label for outer in scope.outward() if outer.label), scope.module)
        return make_mark(f"{self._serials}{self._serial}", home)

    def quote(self, node: nodes.Quote, scope: MacroScope) -> Any:
        fields: set[str | None] = set()

        def unquoted(part: nodes.Unquote) -> Any:
            value = self._unquoted(scope, part)
            fields.add(self.derived_fields.get(value if type(value) is Atom else id(value)))
            return value

        filled = cast(nodes.Block, fill(node.body, self._span, self._mark(scope), unquoted))
        lone = len(filled.statements) == 1 and isinstance(filled.statements[0], nodes.Expr)
        written = cast(nodes.Expr, filled.statements[0] if lone else filled)
        code, named = values.from_syntax(written), [name for name in fields if name]
        if len(named) != 1 or not self._applied or _declares(filled):
            return code
        # An error in this part of derived code then names the field.
        clause, module = self._applied
        macro, file = f"{clause.name}/{len(clause.parameters)}", module_file(scope.db, module)

        def labelled(part: nodes.Expr) -> nodes.Expr:
            return nodes.Expansion(self._span, part, macro, file, clause.item, clause.name_span, named[0])

        return labelled(code) if isinstance(code, nodes.Expr) else values.from_syntax(_map_calls(written, labelled))

    def _unquoted(self, scope: MacroScope, node: nodes.Unquote) -> Any:
        """A literal argument is a plain value while the macro runs, and is spliced with its parameter's type."""
        value, name = self.evaluate(node.value, scope), node.value
        if not isinstance(value, nodes.Node):
            values.check_size(value)
            if isinstance(name, nodes.Name) and not node.splicing:
                key = name.name, name.mark
                owner = next((outer for outer in scope.outward() if key in outer.variables), scope)
                if key in owner.annotations and not self._has_type(value, owner.annotations[key], owner):
                    return self._ascribed(values.to_syntax(value, self._span), owner.annotations[key], owner)
        return value

    def _has_type(self, value: Any, annotation: nodes.TypeExpr, scope: MacroScope) -> bool:
        """Only the checker can say so of a tuple or a list, which may hold code."""
        return values.type_name(value) not in ("tuple", "List") and self.fit(value, annotation, scope) is value

    def _argument_value(self, argument: nodes.Expr, scope: MacroScope) -> Any:
        """A literal that an outer macro has spliced with its type is still a literal."""
        if isinstance(argument, nodes.Ascription):
            value = values.from_syntax(argument.value)
            if not isinstance(value, nodes.Node) and self.fit(value, argument.type, scope) is not MISFIT:
                return value
        return values.from_syntax(argument)

    def assertion(self, condition: Any, scope: MacroScope) -> nodes.Assertion:
        code = values.to_syntax(condition, self._span)
        text = asserted_text(scope.db, self._call_site) if self._call_site else ""
        return nodes.Assertion(self._span, code, text or values.to_text(code))


@query
def asserted_text(db: Database, call: Place) -> str:
    """The argument of a call of `assert`, on one line. Empty if the call is not written in the usual way."""
    written = _ASSERT.fullmatch(source_text(db, call.file), *offsets(db, call))
    return " ".join(line.strip() for line in written[1].strip().split("\n")) if written else ""


def _declares(code: nodes.Block) -> bool:
    return isinstance(code.statements[-1], nodes.Item) if code.statements else False


def _demanded(parameter: nodes.Parameter) -> nodes.TypeExpr | None:
    """The type that a macro's parameter asks of its argument, if any."""
    annotation = parameter.annotation
    return None if isinstance(annotation, nodes.NamedType) and annotation.name == "AST" else annotation


def _annotations(clause: nodes.Clause) -> dict[tuple[str, str], nodes.TypeExpr]:
    typed = ((parameter.pattern, _demanded(parameter)) for parameter in clause.parameters)
    return {(name.name, name.mark): wanted for name, wanted in typed if wanted and isinstance(name, nodes.Bind)}


def _map_calls(node: nodes.Expr, change: Callable[[nodes.Expr], nodes.Expr]) -> nodes.Expr:
    """Changes the calls in a tuple or a list, which itself must stay a value that the macro can take apart."""
    if isinstance(node, nodes.Tuple | nodes.List):
        return replace(node, elements=tuple(_map_calls(element, change) for element in node.elements))
    return change(node) if isinstance(node, nodes.Call) else node
