"""The calls of the standard library that operators and `for` stand for. Nothing in a program can hide them."""

from queries.hir import nodes as hir
from queries.hir.advice import HANDLE_NIL
from queries.hir.calls import call_with_values
from queries.hir.context import Checker, Problem
from queries.hir.dispatch import look_up
from queries.ids import library_module
from queries.places import Span
from queries.protocols.conformance import Unmet
from queries.protocols.explanation import explain
from queries.syntax import nodes as ast
from queries.syntax.hygiene import make_mark
from queries.types.build import union
from queries.types.graph import Kind, Type
from queries.types.relations import visible_members


def call_library(cx: Checker, module: str, name: str, arguments: list[hir.Expr], span: Span) -> hir.Expr:
    """The caller has checked the arguments, in the terms of what was written."""
    if any(argument.type.erroneous for argument in arguments):
        return cx.invalid(span, *arguments)
    callee = look_up(cx, ast.Name(span, name, make_mark("0", library_module(module))), len(arguments))
    return call_with_values(cx, callee, arguments, span)


def element_type(cx: Checker, source: hir.Expr) -> Type | Problem:
    """The members of a union may have elements of different types."""
    elements = []
    for member in visible_members(source.type, cx.home):
        found = cx.conformance(member, library_module("Enumerable"))
        if isinstance(found, Unmet):
            code, message, notes, hint = explain(cx.db, found, cx.show, "")
            return Problem(code, message, source.span, notes[1:], HANDLE_NIL if member.kind == Kind.NIL else hint)
        elements.append(found.arguments[0])
    return union(elements)
