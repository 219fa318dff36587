"""The Zap way to write what an Elixir programmer may have written out of habit."""

import re
from typing import Final

_EXCEPTIONS: Final = 'Zap has no exceptions. Return `{:error, reason}`, or stop with `panic("message")`.'

# Each pattern is matched at the token where parsing failed.
_AT_THE_TOKEN: Final = {
    r"(if|when)\b.*<-": "A step of `with` has no guard. Test in a step of its own: `true <- x > 0`.",
    r"when\b": "Zap writes a guard with `if`: `def f(x :: i64) :: i64 if x > 0 do`.",
    r"\+\+": "Join lists with `List.concat(a, b)`, and strings with `<>`.",
    r"&&": "Zap writes `and`.",
    r"\|\|": "Zap writes `or`.",
    r"&": "Zap has no capture operator. A function's name is a value: `List.map(xs, double)`.",
    r"\?": "Zap has no early return. Chain steps with `with`, or unwrap with `!`.",
    r"['“”]": 'Strings go between double quotes: "text".',
    r";": "Start a new line for each statement.",
    r"@(module)?doc\b": "Zap has no attributes. The `#` comments directly above a declaration document it.",
    r"@": "Zap has no attributes such as `@spec`. Types go in the header, `def f(x :: i64) :: i64 do`, and docs in a "
    "comment above it.",
    r"use\b": "Zap has no `use`. Bring in functions and macros with `import`.",
    r"require\b": "Macros need no `require`.",
    r"===|(?<=[=!]=)=": "`==` and `!=` are strict already.",
    r"!": "Zap writes `not`. A `!` unwraps the value before it.",
    r"%\s": "Zap writes a remainder as `a rem b`.",
    r"(?<=\*)\*": "Use `Math.pow(base, exponent)`.",
    r"(?<=\.)\.": "Zap has no ranges. Use `List.range(first, last)`.",
    r"(?<=\.)\d": "Take a tuple apart with a pattern: `{first, _} = pair`.",
    r"(?<=\w)\[": "Zap has no indexing. Use `List.at`, `Vector.get` or `Map.get`.",
    r"in\b": "Use `List.member?(list, value)`.",
    r"[-+*/]=": "Values never change, but a name can be bound again: `x = x + 1`.",
    r"\\\\": "Zap has no default arguments. Add a clause with fewer parameters that calls this one.",
    r"__MODULE__": "Zap has no `__MODULE__`. Write the module's name.",
    r"(?<=[}\]] )= ": "A pattern cannot be named with `=`. Bind the name, and take it apart in the body.",
    r"(?<=IO\.puts )": 'A call has parentheses: `IO.puts("text")`.',
    r"::": "A type goes after a whole pattern: `{x, y} :: {A, B} ->`, or `n :: u8 = 1`.",
    r"~": 'Zap has no sigils. Use a string, or `"""` for several lines.',
    r"<>": "A pattern cannot take a string apart. Use a guard with `String.starts_with?`.",
    r"(?<=\w):\s": "Zap has no keyword lists, and a type follows `::`, as in `name :: String`.",
}
# These words read as variables, so parsing fails only later in their line.
_EARLIER_IN_THE_LINE: Final = {
    "fn": "Zap has no anonymous functions. Write a local `def`, and pass its name.",
    "for": "Zap has no `for`. Use `List.map`, `List.filter` or `List.each` with a function's name.",
    "unless": "`unless` is a macro, so it needs parentheses: `unless(condition) do`.",
    "try": _EXCEPTIONS,
    "raise": _EXCEPTIONS,
    "return": "Zap has no `return`. A block's value is that of its last line.",
    "defstruct": "List the fields in a block:\n\n    defstruct do\n      name :: String\n    end",
}


def hint_for(source: str, offset: int, earlier_words: list[str]) -> str:
    for word in earlier_words:
        if word in _EARLIER_IN_THE_LINE:
            return _EARLIER_IN_THE_LINE[word]
    return next((hint for pattern, hint in _AT_THE_TOKEN.items() if re.compile(pattern).match(source, offset)), "")
