"""The Zap way to write what a Go or Gleam programmer may have written out of habit."""

import re
from typing import Final

_BINDING: Final = "Bind a name with `=` alone: `total = 0`, or `total :: u8 = 0`."
_FUNCTION: Final = "A function is `def name(x :: i64) :: i64 do ... end`, and `defp` if it is private."
_FUNCTION_TYPE: Final = "A function's type stands in one pair of parentheses: `(i64, i64 -> i64)`, or `(-> i64)`."
_LAMBDA: Final = "An anonymous function is `fn x -> x + 1 end`."
_CHANNELS: Final = "`Channel.send(channel, value)` and `Channel.receive(channel)` use a channel."
# This tells another language's keyword from a variable of that name.
_NO_OPERATOR: Final = r" +(?!(?:in|not|and|or|rem|if|do)\b)"

# Each pattern is matched at the first token of the line where parsing failed.
_AT_THE_LINE: Final = {
    rf"(?:let|var){_NO_OPERATOR}[\w{{\[]": _BINDING,
    rf"const{_NO_OPERATOR}\w": "A module's constant is written `@limit 100`.",
    r"(?:pub +)?(?:fn|func) +\w+\(|func \(": _FUNCTION,
    r"pub +[a-z]": "Declarations are public already, except for a `defp`.",
    r"type +\w+(?:\(.*\))? +(?:struct +)?\{": "A union is `type Colour = :red | {:grey, i64}`, and a record is a "
    "module with a `defstruct`.",
    r"type +\w+ +interface\b": "Declare the functions in a `defprotocol`, and write them in a `defimpl`.",
    r"package +\w+$": "A file holds a module: `defmodule Name do ... end`.",
    r'import +["(a-z]': "Every module can be named with no import, as in `List.map`. `import List` drops the prefix.",
    rf"go{_NO_OPERATOR}\w": "Start a task with `Task.async(fn -> work() end)`.",
    rf"defer{_NO_OPERATOR}\w": "Zap has no `defer`. Make the call at the end; memory and sockets free themselves.",
    rf"(?:switch|match){_NO_OPERATOR}\w": "Write `case value do`, or `cond do` for a list of tests.",
    r"use +(?:[a-z_]\w*,? +)*<-": "Pass a failure on with `?`, as in `n = parse(text)?`, or use `with`.",
    r"for +[\w, ]+:=": "A `for` walks a collection or a range: `for i <- 0..(n - 1) do`.",
    r"[a-z_]\w*(?:, *[a-z_]\w*)+ *:?=[^=]": "Several values come as a tuple: `{left, right} = pair`. A failure is "
    "`{:error, reason}`, and `?` passes it on.",
    r"[a-z_][\w.]*\[[^\]]*\] *=[^=>]": "Values never change. Bind the name again: "
    "`ages = Map.put(ages, key, value)`, or use `Vector.set`.",
    r"[a-z_]\w*\.\w[\w.\[\]]* *=[^=>]": "Values never change. Bind the name to a copy: "
    "`user = %User{user | name: value}`.",
    r'(?:test|describe) +"': "A test is a function whose name starts with `test_`: `def test_adds() do`.",
}
# Each is a pair of patterns: for the end of the line's text before the token, and for the text from the token on.
_AT_THE_TOKEN: Final = {
    ("", r":="): _BINDING,
    (r"= *", r"<-"): _CHANNELS,
    (r"(?:::|->) *\(*\(", r"\) *->"): _FUNCTION_TYPE,
    (r":: *(?:fn|func)", r"\("): _FUNCTION_TYPE,
    (r":: *(?:fn|func)\([^()]*\) *", r"->"): _FUNCTION_TYPE,
    (r":: *\[", r"\]"): "A list's type has that of its elements inside the brackets: `[i64]`.",
    (r":: *map", r"\["): "A map's type is `%{String => i64}`.",
    (r":: *[A-Z][\w.]*", r"<"): "A type's arguments go in parentheses: `Result(i64, String)`.",
    (r"\bdefp? +\w+\((?:.*, *)?\w+ +", r"[\w\[]"): "A type follows `::`, as in `def f(x :: i64) :: i64 do`.",
    (r"\b(?:fn|func) *\([^()]*\) *", r"\{"): _LAMBDA,
    (r"\w\((?:.*, *)?(?<!fn )(?:\w+|\([\w, ]*\)) *", r"[-=]>"): _LAMBDA,
    (r"\w.*", r"\{ *$"): "A block is the indented lines between `do` and `end`.",
    (r"\bcase .*", r",(?! *do:)"): "Match several values as a tuple: `case {left, right} do`.",
    (r"(?:^|[=,(] *)\([^()]*", r","): "A tuple has braces: `{1, 2}`.",
    (r"\[(?:.*, *)?", r"\.\.(?:[a-z_]\w*)?\]"): "The rest of a list follows a `|`: `[first | rest]`.",
    (r"\w\[[^\[\]]*", r":"): "Take a part with `Enum.slice(items, start, count)` or `String.slice`.",
    (r"(?<!%)\{[^{}]*", r"=>"): 'A map starts with `%`: `%{"a" => 1}`.',
    (r"^[^{}]*(?:\{.*\})? *", r"=>"): "A clause has `->` after its pattern.",
    (
        r'["\w] ',
        r"\| .*->",
    ): "A clause has one pattern. Use a guard, as in `n if n in [1, 2] ->`, or write two clauses.",
    (r"[\w)] ", r"[&|^] (?!.*\})"): "Bits are combined by `Bitwise.band`, `Bitwise.bor` and `Bitwise.bxor`.",
    (r" ", r"\? .* : "): "Zap has no `? :`. An `if` with an `else` gives a value.",
    (r" [-+*/<>]=?", r"\. "): "Floats have the same operators as integers.",
    ("", r"`"): 'Strings go between double quotes. `~S"..."` has no escapes, and `"""` opens one of many lines.',
}
_LONGEST_LINE: Final = 240  # Some of the patterns backtrack.


def foreign_hint(source: str, line_start: int, offset: int) -> str:
    """`line_start` is the offset of the first token in the line, and `offset` that of the one at fault."""
    before, after = source[line_start:offset], re.split(r"[\r\n]", source[offset : offset + _LONGEST_LINE])[0].rstrip()
    if len(before) > _LONGEST_LINE:
        return ""
    for pattern, hint in _AT_THE_LINE.items():
        if re.match(pattern, before + after):
            return hint
    for (left, right), hint in _AT_THE_TOKEN.items():
        if re.match(right, after) and re.search(f"{left}$", before):
            return hint
    return ""
