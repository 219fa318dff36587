"""Replaces macro calls with their expansions, until none is left."""

from typing import Final, cast

from msgspec.structs import replace

from queries.diagnostics import Diagnostic, Label
from queries.macros.application import MacroEvaluator
from queries.macros.derive import derive_call, derived_fields, derived_implementation, is_from_a_default
from queries.macros.lookup import STRUCT, Layer, MacroScope
from queries.macros.values import MAX_NODES, BrokenMacro, MacroFailure, check_size
from queries.modules.index import module_file
from queries.modules.missing import FOREIGN_MODULES, missing_module
from queries.places import Place, Span
from queries.syntax import nodes
from queries.syntax.desugar import declared_name
from queries.syntax.hygiene import site_label
from queries.syntax.printer import show
from queries.syntax.trees import AnyNode, descendants, rewrite_children

MAX_DEPTH: Final = 500
MAX_EXPANSIONS: Final = 25_000  # Of macro calls that come from one written call.
SHOWN_EXPANSIONS: Final = 6


class Expander:
    """Expands one item."""

    def __init__(self, root: MacroScope, serials: str) -> None:
        self.diagnostics: list[Diagnostic] = []
        self._file = module_file(root.db, root.module)
        self._item = root.item
        self._evaluator = MacroEvaluator(serials, root)
        self._chain: list[tuple[str, Place]] = []
        self._nodes = 0
        self._expansions = 0
        self._blocks = 0
        self._struct: nodes.StructDeclaration | None = None  # One that this expansion has declared.

    def expand(self, node: nodes.Node, scope: MacroScope) -> nodes.Node:
        if self._chain:
            self._nodes += 1
            if self._nodes > MAX_NODES:
                raise MacroFailure(f"its expansion grew past {MAX_NODES:,} nodes")
        if isinstance(node, nodes.Block):
            return self._block(node, scope)
        if isinstance(node, nodes.Clause | nodes.LambdaClause) and (callables := _function_parameters(node)):
            scope = scope.with_callables(callables)
        if isinstance(node, nodes.Call) and scope.may_be_macro(node.callee) and (layers := scope.macro_layers(node)):
            return self.call(node, layers, scope, declarations=False)
        return node if isinstance(node, nodes.Quote) else self._children(node, scope)

    def _children(self, node: AnyNode, scope: MacroScope) -> AnyNode:
        return rewrite_children(node, lambda child: self.expand(child, scope))

    def _block(self, block: nodes.Block, outer: MacroScope) -> nodes.Block:
        self._blocks += 1
        scope = outer.child(block.statements, site_label(self._blocks))
        statements: list[nodes.Statement] = []
        for statement in block.statements:
            if isinstance(statement, nodes.Clause) and statement.keyword == "defmacro":
                statements.append(nodes.MacroSite(statement.span, scope.label))
                continue
            expanded = cast(nodes.Statement, self.expand(statement, scope))
            body = expanded.body if isinstance(expanded, nodes.Expansion) else None
            statements += body.statements if isinstance(body, nodes.Block) and _binds_for_caller(body) else [expanded]
        return nodes.Block(block.span, tuple(statements))

    def call(self, call: nodes.Call, layers: list[Layer], scope: MacroScope, declarations: bool) -> nodes.Expr:
        """The expansion of a call. `declarations` are left for their own expansion, but for the calls among them."""
        clause, written_in = layers[0].clauses[0]
        name = f"{clause.name}/{len(clause.parameters)}"
        file = module_file(scope.db, written_in.module)
        outermost = not self._chain
        self._chain.append((name, Place(file, clause.item or self._item, clause.name_span)))
        self._expansions = 1 if outermost else self._expansions + 1
        try:
            if self._expansions > MAX_EXPANSIONS:
                raise MacroFailure(f"it led to more than {MAX_EXPANSIONS:,} macro calls")
            if len(self._chain) > MAX_DEPTH:
                raise MacroFailure(f"it was still expanding {MAX_DEPTH} calls deep")
            body, clause, home = self._evaluator.apply_macro(call, layers, scope)
            body = self._declarations(body, scope) if declarations else cast(nodes.Expr, self.expand(body, scope))
        except MacroFailure as failure:
            if not outermost:
                raise
            if not isinstance(failure, BrokenMacro):
                self._report(call.span, str(failure))
            self._chain.clear()
            return nodes.Invalid(call.span)
        self._chain.pop()
        file = module_file(scope.db, home)
        return nodes.Expansion(call.span, body, name, file, clause.item or self._item, clause.name_span)

    def _declarations(self, body: nodes.Expr, scope: MacroScope) -> nodes.Block:
        check_size(body)
        found: list[nodes.Statement] = []
        written = body.statements if isinstance(body, nodes.Block) else getattr(body, "elements", (body,))
        self._struct = next((each for each in written if isinstance(each, nodes.StructDeclaration)), self._struct)
        for statement in written:
            if isinstance(statement, nodes.MacroCall) and statement.keyword == "derive":
                derived = self.derive(statement.call, scope)
                found += cast(nodes.Block, derived.body).statements if isinstance(derived, nodes.Expansion) else ()
                continue
            if isinstance(statement, nodes.Implementation):
                found.append(replace(statement, members=self._members(statement.members or body, scope)))
                continue
            if isinstance(statement, nodes.MacroCall):
                statement = statement.call
                if not scope.macro_layers(statement):
                    raise MacroFailure(f"there is no macro {show(statement.callee)}/{len(statement.arguments)}")
            if isinstance(statement, nodes.Call) and (layers := scope.macro_layers(statement)):
                expansion = cast(nodes.Expansion, self.call(statement, layers, scope, declarations=True))
                found += cast(nodes.Block, expansion.body).statements
            elif isinstance(statement, nodes.Block | nodes.List):
                found += self._declarations(statement, scope).statements
            elif isinstance(statement, nodes.Item):
                found.append(cast(nodes.Statement, statement))
            elif not isinstance(statement, nodes.Nil):
                raise MacroFailure("a call at module level must give declarations, and this gave an expression")
        return nodes.Block(body.span, tuple(found))

    def _members(self, body: nodes.Expr, scope: MacroScope) -> nodes.Block:
        members = self._declarations(body, scope)
        if not all(isinstance(each, nodes.Clause) and each.keyword != "defmacro" for each in members.statements):
            raise MacroFailure("an implementation holds only `def` and `defp`")
        return members

    def derive(self, call: nodes.Call, scope: MacroScope) -> nodes.Expr:
        """An implementation of each protocol that `derive` names. Those that fail are reported and left out."""
        struct = next(iter(scope.declarations.named(scope.module, STRUCT)), self._struct)
        if not isinstance(struct, nodes.StructDeclaration):
            self._refuse("invalid-type", "`derive` stands in a struct's module, and this has no `defstruct`", call.span)
            return nodes.Invalid(call.span)
        made: list[nodes.Statement] = []
        expansion: nodes.Expr = nodes.Invalid(call.span)
        for macro in cast(tuple[nodes.QualifiedName, ...], call.arguments):
            each, name = derive_call(macro, struct, scope.module, call.span), macro.module.name
            if scope.find_module(macro.module) is None:
                code, message, hint = missing_module(scope.db, scope.home(macro.module.mark).module, name)
                self._refuse(code, message, macro.span, hint or FOREIGN_MODULES.get(name, ""))
            elif not (layers := scope.macro_layers(each)):
                message = f"`{name}` cannot be derived, since it has no macro `__derive__/1`"
                use = nodes.Call(call.span, replace(macro, name="__using__"), ())
                hint = f"write `use {name}`" if scope.macro_layers(use) else f"write `defimpl {name} do`"
                self._refuse("unknown-name", message, macro.span, hint)
            else:
                self._evaluator.derived_fields = derived_fields(each)
                result = self.call(each, layers, scope, declarations=True)
                self._evaluator.derived_fields = {}
                if isinstance(result, nodes.Expansion) and isinstance(result.body, nodes.Block):
                    if all(
                        isinstance(member, nodes.Clause) and member.keyword != "defmacro"
                        for member in result.body.statements
                    ):
                        made.append(derived_implementation(macro.module, struct, result.body, call.span))
                        expansion = result
                    else:
                        self._refuse("macro-expansion", f"`{name}.__derive__/1` must give functions only", macro.span)
        return replace(expansion, body=nodes.Block(call.span, tuple(made))) if made else expansion

    def _refuse(self, code: str, message: str, span: Span, hint: str = "") -> None:
        self.diagnostics.append(Diagnostic(code, message, Place(self._file, self._item, span), hint=hint))

    def _report(self, span: Span, reason: str) -> None:
        names = [name for name, _ in self._chain]
        shown = " -> ".join(names[:SHOWN_EXPANSIONS] + ["..."] * (len(names) > SHOWN_EXPANSIONS))
        self.diagnostics.append(
            Diagnostic(
                "macro-expansion",
                f"the macro {names[-1]} could not be expanded: {reason}",
                Place(self._file, self._item, span),
                notes=(f"while expanding {shown}",),
                labels=(Label(self._chain[-1][1], "the macro is defined here"),),
            )
        )


def expansion_label(node: nodes.Expansion) -> Label:
    field = f" for the field `{node.field}`" if node.field else ""
    return Label(
        Place(node.file, node.item, node.origin), f"in the expansion of the macro {node.macro}{field}, defined here"
    )


def _function_parameters(clause: nodes.Clause | nodes.LambdaClause) -> set[tuple[str, str]]:
    """These hide macros of their names. Expansion comes before types, so only a written function type counts."""
    patterns = (p.pattern for p in clause.parameters if isinstance(p.annotation, nodes.FunctionType))
    return {(pattern.name, pattern.mark) for pattern in patterns if isinstance(pattern, nodes.Bind)}


def _binds_for_caller(body: nodes.Block) -> bool:
    """Whether the expansion assigns to a pattern that the caller wrote, whose names must then outlive it."""
    patterns = [statement.pattern for statement in body.statements if isinstance(statement, nodes.Assign)]
    return any(isinstance(node, nodes.Bind) and not node.mark for node in descendants(*patterns))


def without_marks(node: AnyNode, names: set[str]) -> AnyNode:
    """Makes these names plain again, as what a macro declares at module level is visible by name."""
    name = "to_string" if isinstance(node, nodes.Interpolation) else declared_name(node)
    if (mark := getattr(node, "mark", "")) and name in names and not is_from_a_default(mark):
        node = replace(node, mark="")
    return rewrite_children(node, lambda child: without_marks(child, names))
