"""Text to tokens. Layout is kept as each token's indentation, which the parser checks."""

import re
from typing import Final

KEYWORDS: Final = frozenset(
    {"def", "defp", "defmacro", "defmodule", "defstruct", "do", "end", "else", "if", "case", "cond", "with"}
    | {"and", "or", "not", "true", "false", "nil"}
)
MAX_NESTING: Final = 256
TOO_DEEP: Final = f"This is nested more than {MAX_NESTING} levels deep."
_TOKEN = re.compile(
    r"""[ \t]*(?:
    (?P<name>[a-z_][\w?]*(?:!(?=\(|:\s))?)
    |(?P<symbol>::|->|<-|\|>|<>|<=|>=|==|!=|=>|\+\+|&&|\|\||%\{|[-+*/<>=!|^%@.,()\[\]{}]|:(?![A-Za-z_]))
    |(?P<line>(?:(?:\#[^\n]*)?\n[ \t]*)+)
    |(?P<upper>[A-Z][\w?]*)
    |(?P<float>\d[\d_]*\.\d[\d_]*(?:[eE][-+]?\d+)?)
    |(?P<int>\d\w*)
    |(?P<atom>:[A-Za-z_][\w?]*(?:!(?!=))?)
    |(?P<quote>\"\"\"|\")
    |(?P<eof>(?:\#[^\n]*)?\Z)
    |(?P<stray>.))""",
    re.VERBOSE | re.ASCII,
)
_STRING_PIECE = re.compile(r'[^"\\#\n]+|\\u\{[0-9A-Fa-f]{1,6}\}|\\.|\#\{|"""|.|\n')
# A hole goes on past its line inside a bracket or a block, or after one of these.
_CONTINUERS = ("#{", "+", "-", "*", "/", "<>", "|>", "and", "or", "==", "!=", "<", "<=", ">", ">=")
_AFTER_A_STRING = re.compile(r"[ \t]*(?:[,)\]}\n]|#(?!\{)|<>|[=!]=|[-=|]>|(?:do|if|and|or)\b|\Z)")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "0": "\0", "e": "\x1b", "\\": "\\", '"': '"', "#": "#"}


class Tokens:
    """Parallel lists. `firsts` is the indentation for a token that starts its line, else -1.

    A string is `quote`, then `text` pieces and `#{` ... `}` holes, then `unquote`. An `error` holds its message.
    """

    def __init__(self, source: str) -> None:
        self.source = source
        self.kinds: list[str] = []
        self.texts: list[str] = []
        self.starts: list[int] = []
        self.ends: list[int] = []
        self.firsts: list[int] = []
        self.mixed_indentation: int | None = None
        self._indent_character = ""
        self._code(0, len(source) - len(source.lstrip(" \t")), 0)
        for _ in range(3):
            self._add("eof", "", len(source), len(source), 0)

    def _add(self, kind: str, text: str, start: int, end: int, first: int = -1) -> None:
        self.kinds.append(kind)
        self.texts.append(text)
        self.starts.append(start)
        self.ends.append(end)
        self.firsts.append(first)

    def _code(self, position: int, first: int, holes: int) -> int:
        """Reads to the end of the file or, inside a string, to the brace that closes the hole."""
        source, braces, blocks = self.source, 0, 0
        while (found := _TOKEN.match(source, position)) and (kind := found.lastgroup or "eof") != "eof":
            text, position = found[kind], found.end()
            start = position - len(text)
            if kind == "line":
                if holes and not braces and blocks <= 0 and self.kinds[-1] not in _CONTINUERS:
                    return -1
                first = len(text) - text.rindex("\n") - 1
                if first and position < len(source) and source[position] != "#":
                    self._note_indentation(text[-first:], position)
                continue
            if kind == "quote":
                position = self._string(start, text, first, holes)
            else:
                self._add(text if kind == "symbol" or text in KEYWORDS else kind, text, start, position, first)
                if holes:
                    braces += (text in ("{", "%{")) - (text == "}")
                    blocks += (text in ("(", "[", "do")) - (text in (")", "]", "end"))
                    if braces < 0:
                        return position
            first = -1
        return -1

    def _note_indentation(self, blanks: str, position: int) -> None:
        self._indent_character = self._indent_character or blanks[0]
        if self.mixed_indentation is None and blanks.strip(self._indent_character):
            self.mixed_indentation = position

    def _string(self, start: int, delimiter: str, first: int, holes: int) -> int:
        source, mark, position = self.source, len(self.kinds), start + len(delimiter)
        many_lines, wrapped = len(delimiter) == 3, False
        self._add("quote", delimiter, start, position, first)
        problem = "This string is never closed." if holes < MAX_NESTING else TOO_DEEP
        while holes < MAX_NESTING and (found := _STRING_PIECE.match(source, position)):
            piece, begin, position = found[0], position, found.end()
            if piece == delimiter or (piece[0] == '"' and not many_lines):
                position = begin + len(delimiter)
                # A string whose quote was lost runs on to the start of the next one, which is followed by text.
                if wrapped and not _AFTER_A_STRING.match(source, position):
                    break
                if many_lines:
                    self._dedent(mark, begin)
                self._add("unquote", delimiter, begin, position)
                return position
            if piece == "#{":
                self._add(piece, piece, begin, position)
                position = self._code(position, -1, holes + 1)
                if position < 0:
                    problem = TOO_DEEP if TOO_DEEP in self.texts[mark:] else problem
                    break
            elif piece == "\n" and not many_lines:
                if holes:
                    break
                wrapped = True
                self._add("text", piece, begin, position)
            elif piece[0] == "\\" and len(piece) > 1:
                code = int(piece[3:-1], 16) if len(piece) > 2 else -1
                if piece[1] in _ESCAPES or 0 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF:
                    self._add("escape", _ESCAPES.get(piece[1]) or chr(code), begin, position)
                else:
                    self._add("error", f"`{piece}` is not an escape. Write `\\\\` for a backslash.", begin, position)
            else:
                self._add("text", piece, begin, position)
        for column in (self.kinds, self.texts, self.starts, self.ends, self.firsts):
            del column[mark:]
        self._add("error", problem, start, start + len(delimiter), first)
        line_end = source.find("\n", start)
        return len(source) if many_lines or line_end < 0 else line_end

    def _dedent(self, opener: int, closer: int) -> None:
        """Drops the opening line's end, and the closing delimiter's indentation from every line."""
        source = self.source
        margin = source[source.rfind("\n", 0, closer) + 1 : closer]
        width = 0 if margin.strip() else len(margin)
        opening_end = source.find("\n", self.ends[opener], closer)
        blank_opening = opening_end >= 0 and not source[self.ends[opener] : opening_end].strip()
        for index in range(opener + 1, len(self.kinds)):
            text, start = self.texts[index], self.starts[index]
            if self.kinds[index] == "text":
                if blank_opening and start <= opening_end:
                    self.texts[index] = ""
                elif source[start - 1] == "\n":
                    self.texts[index] = text[:width].lstrip(" \t") + text[width:]
