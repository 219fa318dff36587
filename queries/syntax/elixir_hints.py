"""The Zap way to write what an Elixir programmer may have written out of habit."""

import re
from typing import Final

_EXCEPTIONS: Final = 'Zap has no exceptions. Return `{:error, reason}`, or stop with `panic("message")`.'

BOUND_FORM: Final = "Bounds follow `where`: `def f(x :: a, y :: b) :: a where a: Add + Ordered, b: ToString do`."
_DOCS: Final = "The `#` comments directly above a declaration document it."
# These look like constants, but whoever writes one means Elixir's.
ATTRIBUTES: Final = {
    "spec": "Types go in the header: `def f(x :: i64) :: i64 do`.",
    "type": "Declare a type without the `@`: `type Id = i64`.",
    "doc": _DOCS,
    "moduledoc": _DOCS,
    "impl": "A function needs no mark. One that implements a protocol goes inside `defimpl Shape do ... end`.",
    "derive": "Write it without the `@` or a list: `derive Ordered`. `==` and `inspect` need no deriving.",
    "behaviour": "Zap has no behaviours. Declare the functions in a `defprotocol`, and write them in a `defimpl`.",
}

# Each pattern is matched at the token where parsing failed.
_AT_THE_TOKEN: Final = {
    r"(?:(?<=into)|(?<=uniq)|(?<=reduce)):": "A `for` has no options, and gives a list. Pass that on, as to "
    "`Map.from_list`, or use `List.foldl`.",
    r"(?<=, )(do|else):": "Put the body on indented lines between `do` and `end`.",
    r"<-(?=.*>>)": "A `for` walks bytes as it does a list: `for byte <- data do`.",
    r"<-": "`<-` belongs in a `with` or a `for`, which have no parentheses: `for x <- items do`.",
    r"&&": "Zap writes `and`.",
    r"\?": "A `?` comes directly after a `)` or a `]`: `parse(text)?`, `(result)?`. The code of a space is `?\\s`.",
    r"['“”]": 'Strings go between double quotes: "text".',
    r";": "Start a new line for each statement.",
    r"use\b(?! +[A-Z])": "`use` takes a module's name: `use Logger`.",
    r"def(protocol|impl)\b(?! +[A-Z])": "A protocol's name comes next, as in `defimpl Shape, for: Circle do`.",
    r"derive\b(?! +[A-Z])": "`derive` takes the names of protocols: `derive Ordered`.",
    r"where\b": "A `where` ends the header of a `def`, `defimpl` or `defprotocol`, and comes before any `if`.",
    r"require\b": "Macros need no `require`.",
    r"===|(?<=[=!]=)=": "`==` and `!=` are strict already.",
    r"!": "Zap writes `not`. A `!` unwraps the value before it.",
    r"%\s": "Zap writes a remainder as `a rem b`.",
    r"(?<=\*)\*": "Use `Math.pow(base, exponent)`.",
    r"(?<=, )\.\.\.\s*\)": "A function has a fixed number of parameters. Wrap a variadic C function in a C source.",
    r"\.\.|(?<=\.\.)[.\])]": "A range has both its ends, and includes them: `first..last`.",
    r"(?<=[\w)\]] )\[": "No space comes before the `[` of an index: `ages[name]`.",
    r"\+\+": "A pattern takes a list apart with `|`: `[first, second | rest]`.",
    r"[-+*/]=": "Values never change, but a name can be bound again: `x = x + 1`.",
    r"\\\\": "Only a parameter of a `def` has a default, after its type: `width :: i64 \\\\ 8`.",
    r"(?<=IO\.puts )": 'A call has parentheses: `IO.puts("text")`.',
    r"::": "A type follows a pattern, not a value: `n :: u8 = 1`.",
    r"(?<==)~": "Use `Regex.match?(regex, text)`, or `String.contains?(text, part)`.",
    r"els?e?if\b": "Use `cond` for more than two branches.",
    r"(rescue|catch|after)\b": _EXCEPTIONS,
    r"//|/\*|(?<=/)[/*]": "A comment starts with `#`, and `/` divides integers too. `//` is the step of a range.",
    r"(?<=[\w)\]] )(<<<?|>>>?) |(?<=\w)<<": "Bits are shifted by `Bitwise.bsl(number, count)` and `Bitwise.bsr`.",
    r':"': "An atom is a plain name, such as `:not_found`. Use a string for other text.",
    r"(?<![\w.)\]}])\.\d": "A float has a digit before its point: `0.5`.",
    r"(?<=\) )->(?=.* do$)": "A return type follows `::`, as in `def f(x :: i64) :: i64 do`.",
    r"defguardp?\b": "A guard may call any pure function, so write a `def`.",
    r"defdelegate\b": "Write a `def` that calls the other function.",
    r"defexception\b": _EXCEPTIONS,
    r"defmacrop\b": "Zap has no private macros. Write `defmacro`.",
    r"~r/.*/": "A regex is no pattern. Use a guard: `text if Regex.match?(~r/a+/, text)`.",
    r"~[rR]": "A regex stands between two slashes on one line: `~r/a+/`.",
    r"~s": 'Write a plain string, or `~S"..."` for one with no escapes and no interpolation.',
    r"~w": 'Write a list, or `String.split("a b c")`.',
    r"~": 'The sigils are `~r/.../`, a regex, and `~S"..."`, a string with no escapes and no interpolation.',
    r"(?<=>> )<>": "In a pattern, the rest goes inside the brackets: `<<1, rest :: bytes>>`.",
    r"<>": 'In a pattern, a string literal comes before `<>`: `"GET " <> rest`.',
    r"(?<=\w):\s": "Zap has no keyword lists, and a type follows `::`, as in `name :: String`.",
}
# These words read as variables, so parsing fails only later in their line.
_EARLIER_IN_THE_LINE: Final = {
    "unless": "`unless` is a macro, so it needs parentheses: `unless(condition) do`.",
    "try": _EXCEPTIONS,
    "raise": _EXCEPTIONS,
    "throw": _EXCEPTIONS,
    "receive": "Zap has no processes or mailboxes. Tasks talk through channels: `Channel.receive(channel)`.",
    "while": "Zap has no `while`. Use `for`, or a function that calls itself; a tail call uses no stack.",
    "return": "Zap has no `return`. A block's value is that of its last line.",
    "defstruct": "List the fields in a block:\n\n    defstruct do\n      name :: String\n    end",
}
CONTROL_ESCAPES: Final = {"a": 7, "b": 8, "v": 11, "f": 12, "s": 32}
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
    if piece[1] in CONTROL_ESCAPES:
        return f"`{piece}` is not an escape. Write `\\u{{{CONTROL_ESCAPES[piece[1]]:x}}}`, or `\\\\` for a backslash."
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


def capitalised_value_hint(name: str, next_kind: str) -> str:
    if next_kind == "{":
        return f"A struct is built as `%{name}{{field: value}}`."
    meant = {"True": "true", "False": "false", "Nil": "nil", "None": "nil", "Null": "nil", "NULL": "nil"}.get(name)
    return f"Write `{meant}`." if meant else "Names of variables start in lower case, and an atom has a colon: `:red`."
