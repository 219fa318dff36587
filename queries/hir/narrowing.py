"""The hint for code that expects a test such as `if v != nil` to narrow the type of `v`."""

from bisect import bisect_left

from msgspec.structs import replace

from queries.diagnostics import Diagnostic
from queries.hir.advice import is_about_a_union
from queries.places import span_end, span_start
from queries.syntax import nodes as ast
from queries.syntax.trees import children


def with_narrowing_hints(clause: ast.Clause, diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    """Replaces the hint of each error that asks for a `case` on a value that a condition has already tested."""
    if not any(is_about_a_union(found.hint) for found in diagnostics):
        return diagnostics
    uses: list[tuple[int, str]] = []
    _find_tested_uses(clause, frozenset(), uses)
    uses.sort()

    def explained(found: Diagnostic) -> Diagnostic:
        index = bisect_left(uses, (span_start(found.place.span), ""))
        if not is_about_a_union(found.hint) or index == len(uses) or uses[index][0] >= span_end(found.place.span):
            return found
        name = uses[index][1]
        unwrap = f", or write `{name}!`" if "`!`" in found.hint else ""
        return replace(found, hint=f"`if` does not narrow the type of `{name}`: use `case {name} do`{unwrap}")

    return list(map(explained, diagnostics))


def _path(node: ast.Node) -> str:
    """The text of `user` or `user.name`, and empty for any other expression."""
    if isinstance(node, ast.Field):
        subject = _path(node.subject)
        return subject and f"{subject}.{node.name}"
    return node.name if isinstance(node, ast.Name) else ""


def _find_tested_uses(node: ast.Node, tested: frozenset[str], uses: list[tuple[int, str]]) -> frozenset[str]:
    """Adds to `uses` each read of a tested path. Returns the paths that `node` tests when it is a condition."""
    match node:
        case ast.Name() | ast.Field() if tested and _path(node) in tested:
            uses.append((span_start(node.span), _path(node)))
        case ast.Unwrap() if _path(node.operand):
            pass
        case ast.Binary(operator="==" | "!=", left=side, right=ast.Nil() | ast.Atom()) if _path(side):
            return frozenset((_path(side),))
        case ast.Binary(operator="==" | "!=", left=ast.Nil() | ast.Atom(), right=side) if _path(side):
            return frozenset((_path(side),))
        case ast.Unary(operator="not"):
            return _find_tested_uses(node.operand, tested, uses)
        case ast.Binary(operator="and" | "or"):
            left = _find_tested_uses(node.left, tested, uses)
            return left | _find_tested_uses(node.right, tested | left, uses)
        case ast.Cond():
            for arm in node.arms:
                tested |= _find_tested_uses(arm.condition, tested, uses)
                _find_tested_uses(arm.body, tested, uses)
        case _:
            condition = node.guard if isinstance(node, ast.Arm | ast.Clause) else getattr(node, "condition", None)
            if condition is not None:
                tested |= _find_tested_uses(condition, tested, uses)
            for child in children(node):
                if child is not condition:
                    _find_tested_uses(child, tested, uses)
    return frozenset()
