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
    r"(?<==)~": "Zap has no regular expressions. Use `String.contains?(text, part)`.",
    r"els?e?if\b": "Use `cond` for more than two branches.",
    r"(rescue|catch|after)\b": _EXCEPTIONS,
    r"//|/\*|(?<=/)[/*]": "A comment starts with `#`.",
    r"<<": "Zap has no `<<...>>` binaries. Use a string, or `String.from_bytes`.",
    r':"': "An atom is a plain name, such as `:not_found`. Use a string for other text.",
    r"(?<![\w.)\]}])\.\d": "A float has a digit before its point: `0.5`.",
    r"(?<=\) )->(?=.* do$)": "A return type follows `::`, as in `def f(x :: i64) :: i64 do`.",
    r"defguardp?\b": "A guard may call any pure function, so write a `def`.",
    r"defdelegate\b": "Write a `def` that calls the other function.",
    r"defexception\b": _EXCEPTIONS,
    r"defmacrop\b": "Zap has no private macros. Write `defmacro`.",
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
    "throw": _EXCEPTIONS,
    "receive": "Zap has no processes or mailboxes.",
    "while": "Zap has no loops. Write a function that calls itself; a tail call uses no stack.",
    "return": "Zap has no `return`. A block's value is that of its last line.",
    "defstruct": "List the fields in a block:\n\n    defstruct do\n      name :: String\n    end",
}
_CONTROL_ESCAPES: Final = {"a": 7, "b": 8, "v": 11, "f": 12, "s": 32}
_FOREIGN_ESCAPE: Final = re.compile(
    r"\\u(?P<high>[dD][89abAB]H{2})\\u(?P<low>[dD][c-fC-F]H{2})|\\uH{4}|\\UH{8}|\\xH{2}|\\x\{H{1,6}\}".replace(
        "H", "[0-9a-fA-F]"
    )
)


def hint_for(source: str, offset: int, earlier_words: list[str]) -> str:
    for word in earlier_words:
        if word in _EARLIER_IN_THE_LINE:
            return _EARLIER_IN_THE_LINE[word]
    return next(
        (hint for pattern, hint in _AT_THE_TOKEN.items() if re.compile(pattern, re.MULTILINE).match(source, offset)), ""
    )


def escape_error(piece: str, source: str, offset: int) -> str:
    """The message for the bad escape `piece`. It shows the Zap form of an escape from another language."""
    if piece.startswith("\\u{"):
        return f"`{piece}` is not a character. Code points end at 10FFFF, and leave out D800 to DFFF."
    if found := _FOREIGN_ESCAPE.match(source, offset):
        high, low, digits = found["high"], found["low"], re.sub(r"[\\uUx{}]", "", found[0])
        code = ord(bytes.fromhex(high + low).decode("utf-16-be")) if high else int(digits, 16)
        return f"`{found[0]}` is not an escape. Write `\\u{{{code:x}}}`."
    if piece[1] in _CONTROL_ESCAPES:
        return f"`{piece}` is not an escape. Write `\\u{{{_CONTROL_ESCAPES[piece[1]]:x}}}`, or `\\\\` for a backslash."
    if piece[1] in "ux":
        return f"`{piece}` is not an escape. Write a code point as in `\\u{{e9}}`, or `\\\\` for a backslash."
    if piece[1] == "'":
        return f"`{piece}` is not an escape. A `'` needs no backslash."
    return f"`{piece}` is not an escape. Write `\\\\` for a backslash."


def number_hint(text: str) -> str:
    if digits := {"0x": "`0` to `9` and `a` to `f`", "0o": "`0` to `7`", "0b": "`0` and `1`"}.get(text[:2].lower()):
        return f"Write `{text[:2].lower()}`, and then the digits {digits}."
    if re.fullmatch(r"[\d_]+[eE]\d*", text):
        return "A float needs a point, as in `1.0e3`."
    if re.fullmatch(r"[\d_]+", text):
        return "An `_` goes between two digits."
    return "A name cannot start with a digit, and a number has no suffix: give it a type, as in `n :: u8 = 1`."


def capitalised_value_hint(name: str) -> str:
    meant = {"True": "true", "False": "false", "Nil": "nil", "None": "nil", "Null": "nil", "NULL": "nil"}.get(name)
    return f"Write `{meant}`." if meant else "Names of variables start in lower case."
