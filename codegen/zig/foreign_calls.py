"""A call of a C function as a Zig expression, with the conversions of its arguments and result.

@extern strlen(%0)    c: { const t0 = rt.c.terminated(v0, site); defer rt.c.drop(t0); ... break :c got; }
"""

from collections.abc import Callable, Sequence
from typing import Final

from codegen.ir import nodes as ir
from codegen.zig.types import quote
from queries.types.c_types import CType, c_type
from queries.types.graph import Type

_SIZES: Final = ("isize", "usize")  # Zap's have 64 bits on every target, and C's are as wide as a pointer.
_ADDRESS_OF: Final = {"bytes": "rt.c.bytesAddress", "pointer": "rt.c.address", "resource": "rt.c.resourceAddress"}


def _classified(held: Type) -> CType:
    found = c_type(held)
    assert found, "the checker has refused any other type"
    return found


def _c_spelling(held: Type) -> str:
    found = _classified(held)
    if found.kind == "number":
        return found.type.label
    return found.kind if found.kind in ("bool", "void") else "?*const anyopaque"


def _present(value: str, held: Type) -> str:
    return f"rt.c.present({value})" if _classified(held).is_nullable else value


def _to_c(value: str, held: Type, site: str) -> str:
    found = _classified(held)
    if found.kind in _ADDRESS_OF:
        return f"{_ADDRESS_OF[found.kind]}({_present(value, held)})"
    return f"rt.c.narrow({found.type.label}, {value}, {site})" if found.type.label in _SIZES else value


def _from_c(value: str, held: Type, zig_type: str, source: str, site: str) -> str:
    """`source` starts the message of a panic."""
    kind = _classified(held).kind
    if kind in ("string", "pointer"):
        return f"rt.c.{kind}From({zig_type}, {value}, {quote(source)}, {site})"
    return ".{}" if kind == "void" else value


def _callback(code: str, signature: Type, symbol: str, zig_type: Callable[[Type], str]) -> str:
    """The address of a function with C's calling convention, which calls a closure's code."""
    *parameters, result = signature.children
    source = f"`{symbol}` gave its callback"
    declared = ", ".join(f"x{n}: {_c_spelling(held)}" for n, held in enumerate(parameters))
    given = [_from_c(f"x{n}", held, zig_type(held), source, "from") for n, held in enumerate(parameters)]
    call = f"{code}({', '.join(['undefined', *given, 'from'])})"
    last = f"_ = {call};" if _c_spelling(result) == "void" else f"return {_to_c(call, result, 'from')};"
    body = f"const from = rt.c.enterCallback(); defer rt.c.enter(from); {last}"
    return f"&struct {{ fn call({declared}) callconv(.c) {_c_spelling(result)} {{ {body} }} }}.call"


def foreign_call(
    call: ir.ForeignCall,
    arguments: Sequence[tuple[str, Type]],
    callbacks: Sequence[str],
    result: Type,
    site: str,
    zig_type: Callable[[Type], str],
) -> str:
    """`arguments` and `callbacks` are the call's, as Zig."""
    steps, passed, codes = [], [], iter(callbacks)
    for number, (value, held) in enumerate(arguments):
        kind = _classified(held).kind
        if kind == "string":
            steps.append(f"const t{number} = rt.c.terminated({_present(value, held)}, {site});")
            steps.append(f"defer rt.c.drop(t{number});")
            passed.append(f"rt.c.textAddress(t{number})")
        elif kind == "callback":
            steps.append(f"_ = &{value}; rt.c.giveCallback();")
            passed.append(_callback(next(codes), held, call.symbol, zig_type))
        else:
            passed.append(_to_c(value, held, site))
    steps.append(f"rt.c.{'enterPure' if call.is_pure else 'enter'}({site});")
    prototype = f"fn ({', '.join(_c_spelling(held) for _, held in arguments)}) callconv(.c) {_c_spelling(result)}"
    got = f"@extern(*const {prototype}, .{{ .name = {quote(call.symbol)} }})({', '.join(passed)})"
    steps += [f"{got};"] * (_c_spelling(result) == "void")
    value = _from_c(got, result, zig_type(result), f"`{call.symbol}` returned", site)
    return f"c: {{ {' '.join(steps)} break :c {value}; }}"
