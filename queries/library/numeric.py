"""The source of the overloads and implementations that are alike for many types, to end each module with."""

from collections.abc import Iterable, Iterator

from queries.types.build import INTEGER_RANGES, NUMBERS

_SIGNED = [name for name in INTEGER_RANGES if name.startswith("i")]
_UNSIGNED = [name for name in INTEGER_RANGES if name.startswith("u")]
_FLOATS = [name for name in NUMBERS if name.startswith("f")]
_PRINTABLE = ("String", "Bool", "Atom", "Nil", *NUMBERS)
_C_SIZES = ("isize", "usize")  # In C's memory they are as wide as a pointer.
_FIXED_SIZES = [name for name in NUMBERS if name not in _C_SIZES]
_READ = "The number at this address, which need not be aligned."
_WRITE = "Stores the number at this address, which need not be aligned."
_PAIR = "(left :: $, right :: $) :: $"
_MAGNITUDE = "The number without its sign."

# Each row: the types that `$` stands for, the documentation, the header and the body.
_ROWS: dict[str, list[tuple[Iterable[str], str, str, str]]] = {
    "Kernel": [
        (NUMBERS, "The text that interpolation shows.", "to_string(value :: $) :: String", "@to_string(value)"),
        (NUMBERS, "The number as text.", "$_to_string(number :: $) :: String", "@to_string(number)"),
        (_SIGNED, _MAGNITUDE, "abs(number :: $) :: $", "if number < 0 do\n  -number\nelse\n  number\nend"),
        (_UNSIGNED, _MAGNITUDE, "abs(number :: $) :: $", "number"),
        (_FLOATS, _MAGNITUDE, "abs(number :: $) :: $", "@float_abs(number)"),
        (NUMBERS, "The smaller number.", f"min{_PAIR}", "if right < left do\n  right\nelse\n  left\nend"),
        (NUMBERS, "The larger number.", f"max{_PAIR}", "if right > left do\n  right\nelse\n  left\nend"),
        (INTEGER_RANGES, "The quotient, rounded toward zero.", f"div{_PAIR}", "left / right"),
        *(
            (NUMBERS, f"The number as {to}, which it must fit.", f"$_to_{to}(number :: $) :: {to}", f"@to_{to}(number)")
            for to in NUMBERS
        ),
    ],
    "Math": [
        (INTEGER_RANGES, f"The {result}, wrapped around.", f"wrapping_{name}{_PAIR}", f"@wrapping_{name}(left, right)")
        for name, result in (("add", "sum"), ("sub", "difference"), ("mul", "product"))
    ],
    "Bitwise": [
        (INTEGER_RANGES, "The bits that are set in both.", f"band{_PAIR}", "@band(left, right)"),
        (INTEGER_RANGES, "The bits that are set in either.", f"bor{_PAIR}", "@bor(left, right)"),
        (INTEGER_RANGES, "The bits that are set in just one.", f"bxor{_PAIR}", "@bxor(left, right)"),
        (INTEGER_RANGES, "Every bit flipped.", "bnot(number :: $) :: $", "@bnot(number)"),
        (INTEGER_RANGES, "Shifts left, losing bits.", "bsl(number :: $, bits :: i64) :: $", "@bsl(number, bits)"),
        (INTEGER_RANGES, "Shifts right, keeping the sign.", "bsr(number :: $, bits :: i64) :: $", "@bsr(number, bits)"),
    ],
    "C": [
        (_FIXED_SIZES, _READ, "read_$(pointer :: Pointer) :: $", "@c_read(pointer)"),
        (_C_SIZES, _READ, "read_$(pointer :: Pointer) :: $", "@c_read_size(pointer)"),
        (_FIXED_SIZES, _WRITE, "write_$(pointer :: Pointer, value :: $) :: Nil", "@c_write(pointer, value)"),
        (_C_SIZES, _WRITE, "write_$(pointer :: Pointer, value :: $) :: Nil", "@c_write_size(pointer, value)"),
    ],
    "IO": [
        (_PRINTABLE, "Writes a value and a line end.", "puts(value :: $) :: Nil", "println(to_string(value))"),
        (_PRINTABLE, "Writes a value.", "write(value :: $) :: Nil", "print(to_string(value))"),
    ],
}
_LOWEST, _HIGHEST = INTEGER_RANGES["i64"]
_LARGEST_FLOATS = {"f16": "65504.0", "f32": "3.4028235e38", "f64": "1.7976931348623157e308"}
_PAST_I64 = [name for name, (_, highest) in INTEGER_RANGES.items() if highest > _HIGHEST]
_FROM_JSON = {
    **{
        name: f"i64_to_$(integer(json, {max(lowest, _LOWEST)}, {min(highest, _HIGHEST)})?)"
        for name, (lowest, highest) in INTEGER_RANGES.items()
    },
    **{name: f"f64_to_$(float(json, {largest})?)" for name, largest in _LARGEST_FLOATS.items()},
}
# For each standard protocol, rows of the built-in types that implement it, the header and the body.
_IMPLEMENTATIONS: dict[str, list[tuple[Iterable[str], str, str]]] = {
    "Add": [(NUMBERS, "add(left, right)", "left + right")],
    "Subtract": [(NUMBERS, "subtract(left, right)", "left - right")],
    "Multiply": [(NUMBERS, "multiply(left, right)", "left * right")],
    "Divide": [(NUMBERS, "divide(left, right)", "left / right")],
    "Negate": [(NUMBERS, "negate(value)", "-value")],
    "Sum": [(INTEGER_RANGES, "zero()", "0"), (_FLOATS, "zero()", "0.0")],
    "Concat": [(("String",), "concat(left, right)", "left <> right")],
    "Ordered": [(("String", *NUMBERS), "compare(left, right)", "Kernel.compare(left, right)")],
    "ToString": [(_PRINTABLE, "to_string(value)", "Kernel.to_string(value)")],
    "JSON.Encode": [
        (("Nil", "Bool", "String", "f64"), "to_json(value)", "value"),
        ([name for name in INTEGER_RANGES if name not in _PAST_I64], "to_json(value)", "$_to_i64(value)"),
        ((*_PAST_I64, "f16", "f32"), "to_json(value)", "as_written(to_string(value))"),
    ],
    "JSON.Decode": [((name,), "from_json(json)", f"{{:ok, {value}}}") for name, value in _FROM_JSON.items()],
}


def numeric_overloads(module: str) -> Iterator[str]:
    for types, documentation, header, body in _ROWS.get(module, ()):
        indented = body.replace("\n", "\n    ")
        for name in types:
            yield f"\n  # {documentation}\n  def {header} do\n    {indented}\n  end\n".replace("$", name)
    for types, header, body in _IMPLEMENTATIONS.get(module, ()):
        for name in types:
            yield f"\n  defimpl {module}, for: $ do\n    def {header} do\n      {body}\n    end\n  end\n".replace(
                "$", name
            )
