"""Checked integers and IEEE floats. A number of a type other than `i64` or `f64` is of a subclass named after it."""

import math
import re
import struct
from collections.abc import Callable
from decimal import Decimal
from itertools import count

from queries.primitives.values import ERROR, OK, Fault, Value
from queries.types.build import INTEGER_RANGES

CLASSES: dict[str, type] = {name: type(name, (int,), {"__slots__": ()}) for name in INTEGER_RANGES}
CLASSES |= {name: type(name, (float,), {"__slots__": ()}) for name in ("f16", "f32")} | {"i64": int, "f64": float}
NAMES = {cls: name for name, cls in CLASSES.items()}
_PACKED = {"f16": struct.Struct("e"), "f32": struct.Struct("<f")}
_INTEGER = re.compile(r"[+-]?[0-9]+")
_FLOAT = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")


def fit(name: str, exact: Value) -> Value:
    """The result of an operation as a number of the type `name`."""
    if name in INTEGER_RANGES:
        low, high = INTEGER_RANGES[name]
        if not low <= exact <= high:
            raise Fault("integer overflow")
    elif name in _PACKED:
        try:
            exact = _PACKED[name].unpack(_PACKED[name].pack(exact))[0]
        except OverflowError:
            exact = math.copysign(math.inf, exact)
    return CLASSES[name](exact)


def convert(name: str, number: Value) -> Value:
    if name not in INTEGER_RANGES:
        return fit(name, _odd_float(number) if name in _PACKED and isinstance(number, int) else float(number))
    low, high = INTEGER_RANGES[name]
    if not (math.isfinite(number) and low <= int(number) <= high):
        raise Fault(f"{show_number(number)} is out of range for {name}")
    return CLASSES[name](number)


def _odd_float(number: int) -> float:
    """Rounds to odd, so that rounding again to a narrower float gives what one rounding would."""
    lost = max(0, abs(number).bit_length() - 53)
    kept = abs(number) >> lost | bool(abs(number) & (1 << lost) - 1)
    return math.copysign(kept << lost, number)


def wrapping(operate: Callable[..., int]) -> Callable[..., Value]:
    def wrapped(first: int, *others: int) -> Value:
        low, high = INTEGER_RANGES[NAMES[type(first)]]
        return type(first)((operate(first, *others) - low) % (high - low + 1) + low)

    return wrapped


def shift_count(bits: int) -> int:
    if bits < 0:
        raise Fault("a negative shift is out of range")
    return min(bits, 64)


def divide(left: Value, right: Value) -> Value:
    if isinstance(left, float):
        return left / right if right else left * math.copysign(math.inf, right)
    if not right:
        raise Fault("division by zero")
    return left // right if (left < 0) == (right < 0) else -(-left // right)


def remainder(left: Value, right: Value) -> Value:
    if isinstance(left, float):
        return math.fmod(left, right) if right and math.isfinite(left) else math.nan
    return left - divide(left, right) * right


def show_number(number: Value) -> str:
    if isinstance(number, int):
        return str(int(number))
    if not math.isfinite(number):
        return str(float(number))
    name, text = NAMES[type(number)], repr(float(number))
    if name != "f64":
        text = repr(next(near for digits in count() if fit(name, near := float(f"{number:.{digits}e}")) == number))
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}{'' if '.' in mantissa else '.0'}e{int(exponent)}" if exponent else text


def parse_integer(text: str) -> Value:
    low, high = INTEGER_RANGES["i64"]
    if _INTEGER.fullmatch(text) and low <= Decimal(text) <= high:
        return OK, int(Decimal(text))
    return ERROR, f"not an integer: {text}"


def parse_float(text: str) -> Value:
    return (OK, float(text)) if _FLOAT.fullmatch(text) else (ERROR, f"not a number: {text}")


def total(function: Callable[[float], float]) -> Callable[[float], float]:
    """Gives `nan` or `inf` where Python would raise."""

    def apply(number: float) -> float:
        try:
            return function(number)
        except ValueError:
            return math.nan
        except OverflowError:
            return math.inf

    return apply


def power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (ValueError, OverflowError):
        if base < 0 and not exponent.is_integer():
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def rounding(to_integer: Callable[[float], int]) -> Callable[[float], float]:
    return lambda number: math.copysign(to_integer(number), number) if math.isfinite(number) else number


def nearest(number: float) -> int:
    fraction, whole = math.modf(abs(number))
    return int(whole) + (fraction >= 0.5)
