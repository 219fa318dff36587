"""The calls of the standard library that operators and `for` stand for. Nothing in a program can hide them."""

from queries.hir import nodes as hir
from queries.hir.calls import call_with_values
from queries.hir.context import Checker, Problem
from queries.hir.dispatch import look_up
from queries.ids import library_module
from queries.places import Span
from queries.syntax import nodes as ast
from queries.syntax.hygiene import make_mark
from queries.types.build import ERROR, I64, RANGE, tuple_of, union
from queries.types.graph import Kind, Type
from queries.types.relations import visible_members


def call_library(cx: Checker, module: str, name: str, arguments: list[hir.Expr], span: Span) -> hir.Expr:
    """The caller has checked the arguments, in the terms of what was written."""
    if any(argument.type.erroneous for argument in arguments):
        return cx.invalid(span, *arguments)
    callee = look_up(cx, ast.Name(span, name, make_mark("0", library_module(module))), len(arguments))
    return call_with_values(cx, callee, arguments, span)


def element_type(cx: Checker, source: hir.Expr) -> Type | Problem:
    elements = []
    for member in visible_members(source.type, cx.home):
        if member.kind in (Kind.LIST, Kind.VECTOR, Kind.SET):
            elements.append(member.children[0])
        elif member.kind == Kind.MAP:
            elements.append(tuple_of(member.children))
        elif member is RANGE or member is ERROR:
            elements.append(I64 if member is RANGE else ERROR)
        else:
            hint = "for its characters, use `String.codepoints(text)`" if member.kind == Kind.STRING else ""
            return Problem("no-implementation", f"{cx.show(member)} is not enumerable", source.span, hint=hint)
    return union(elements)
