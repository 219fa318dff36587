"""What to say when the parser meets something that is Elixir but not Zap."""

from typing import Final

BLOCK_FORM: Final = "write it as a block:\n    if ready do\n      start()\n    end"
ARM_FORM: Final = "put the body on a line of its own:\n    {:ok, value} ->\n      value"
_LOCAL_FUNCTION: Final = (
    "declare a local function and pass its name:\n"
    "    def double(x :: i64) :: i64 do\n      x * 2\n    end\n    List.map(numbers, double)"
)
_HEADER: Final = "types go in the header:\n    def double(x :: i64) :: i64 do\n      x * 2\n    end"
_NO_EXCEPTIONS: Final = ("Zap has no exceptions", 'return `{:error, reason}`, or stop with `panic("message")`')
_COMMENT: Final = ("Zap has no documentation attributes", "`#` comments directly above a declaration document it")
_STRICT: Final = "`==` and `!=` are already strict"

# From the text of a token to a message and a hint.
HABITS: Final = {
    "when": ("Zap has no `when`", "a guard starts with `if`: `def sign(n :: i64) :: i64 if n < 0 do`"),
    "fn": ("Zap has no anonymous functions", _LOCAL_FUNCTION),
    "&": ("Zap has no `&` captures", "a function's name is a value: `List.map(words, String.upcase)`"),
    "do:": (
        "Zap has no `do:` shorthand; every body is a block",
        "put the body on its own lines, between `do` and `end`",
    ),
    "++": ("Zap has no `++`", "join lists with `List.concat(a, b)` and strings with `a <> b`"),
    "**": ("Zap has no `**`", "use `Math.pow(base, exponent)`"),
    "&&": ("Zap has no `&&`", "use `and`"),
    "||": ("Zap has no `||`", "use `or`"),
    "===": ("Zap has no `===`", _STRICT),
    "!==": ("Zap has no `!==`", _STRICT),
    "!": ("`!` unwraps the value before it, and does not negate", "use `not`"),
    "%": ("`%` starts a map or a struct", "for a remainder, write `a rem b`"),
    "..": ("Zap has no ranges", "use `List.range(first, last)`"),
    "\\\\": ("Zap has no default arguments", "add a clause with fewer parameters that calls this one"),
    "?": ("Zap has no `?` operator", "chain steps that can fail with `with`, or unwrap with `!`"),
    ";": ("Zap has no `;`", "put each statement on a line of its own"),
    "'": ("Zap has no single-quoted text", 'use double quotes: "text"'),
    "~": ("Zap has no sigils", 'use a string, or `"""` for several lines'),
    "in": ("Zap has no `in`", "use `List.member?(list, value)`"),
    "for": ("Zap has no `for`", "use `List.map`, `List.filter` or `List.each` with a named function"),
    "unless": ("`unless` is a macro, so it needs parentheses", "write `unless(condition) do`"),
    "try": _NO_EXCEPTIONS,
    "raise": _NO_EXCEPTIONS,
    "use": ("Zap has no `use`", "`import` the module and call its macros"),
    "require": ("Zap has no `require`", "macros are found like functions; remove this line"),
    "@spec": ("Zap has no `@spec`", _HEADER),
    "@type": ("Zap has no `@type`", "write `type Name = ...`"),
    "@doc": _COMMENT,
    "@moduledoc": _COMMENT,
}
