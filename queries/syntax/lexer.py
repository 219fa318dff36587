"""Text to tokens. Layout is kept as each token's indentation, which the parser checks."""

import re
from functools import lru_cache
from itertools import accumulate, chain
from typing import Final

from queries.syntax.elixir_hints import escape_error

KEYWORDS: Final = frozenset(
    {"def", "defp", "defmacro", "defmodule", "defstruct", "do", "end", "else", "if", "case", "cond", "with"}
    | {"and", "or", "not", "true", "false", "nil"}
)
MAX_NESTING: Final = 256
TOO_DEEP: Final = f"This is nested more than {MAX_NESTING} levels deep."
UNCLOSED_STRING: Final = "This string is never closed."
# Any other `?` ends a name, or is the operator that follows a bracket.
CHARACTER: Final = r"(?<![\w?)\]])\?(?:\\u\{[0-9A-Fa-f]{1,6}\}|\\?\S)"
# A group that repeats possessively is atomic, since Python before 3.11.5 matches any other kind wrongly.
REGEX: Final = r"~r/(?>[^/\\\n]|\\.)*+/\w*"
_KINDS: Final = {
    "name": r"[a-z_][\w?]*(?:!(?=\(|:\s))?",
    "symbol": r"::|<<|>>|->|<-|\|>|<>|<=|>=|==|!=|=>|\+\+|&&|\|\||%\{|\.\.|//|\\\\|[-+*/<>=!|^%@.,;()\[\]{}]"
    r"|:(?![A-Za-z_])|&(?!\d)",
    "upper": r"[A-Z][\w?]*",
    "float": r"\d(?<!(?<!\.)\.\d)[\d_]*\.\d[\d_]*(?:[eE][-+]?\d+)?",  # Not the positions in `pair.0.1`.
    "int": r"\d\w*",
    "atom": r":[A-Za-z_][\w?]*(?:!(?!=))?",
    "quote": '"""|"|~S"""|~S"',
    "placeholder": r"&\d\w*",
    "character": CHARACTER,
    "regex": REGEX,
    "question": r"\?",
    "stray": ".",
}
_KIND = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()), re.ASCII)
# The blanks and comments before a token, and the token, which is empty at the end.
_TOKEN = re.compile(rf"([ \t\n]*+(?>#.*+[ \t\n]*+)*+)({'|'.join(_KINDS.values())}|)", re.ASCII)
_UP_TO_A_STRING = re.compile(rf'(?>[^"#?~]++|#.*+|{CHARACTER}|{REGEX}|[?~])*+', re.ASCII)
_RAW_PIECE = re.compile(r'[^"\n]+|"""|.|\n')
_STRING_PIECE = re.compile(r'[^"\\#\n]+|\\u\{[0-9A-Fa-f]{1,6}\}|\\.|\#\{|"""|.|\n')
# An interpolation continues on the next line inside a bracket or a block, or after one of these.
_CONTINUATION_TOKENS = {"#{", "+", "-", "*", "/", "<>", "++", "..", "//", "|>", "and", "or", "||"}
_CONTINUATION_TOKENS |= {"==", "!=", "<", "<=", ">", ">="}
_AFTER_A_STRING = re.compile(r"[ \t]*(?:[,)\]}\n]|#(?!\{)|<>|[=!]=|[-=|>]>|(?:do|if|and|or|in|end)\b|\Z)")
ESCAPES: Final = {"n": "\n", "t": "\t", "r": "\r", "0": "\0", "e": "\x1b", "\\": "\\", '"': '"', "#": "#"}


@lru_cache(maxsize=1 << 14)
def _kind_of(text: str) -> str:
    found = _KIND.match(text)
    return text if not found or found.lastgroup == "symbol" or text in KEYWORDS else str(found.lastgroup)


@lru_cache(maxsize=1 << 10)
def _indentation_after(gap: str) -> int:
    return len(gap) - gap.rindex("\n") - 1 if "\n" in gap else -1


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
        self._has_tabs = "\t" in source
        position = self._up_to_a_string(0)
        while position < len(source):
            position = self._up_to_a_string(position)
        if self.firsts and self.firsts[0] < 0:
            self.firsts[0] = self.starts[0]
        for _ in range(3):
            self._add("eof", "", len(source), len(source), 0)

    def _add(self, kind: str, text: str, start: int, end: int, first: int = -1) -> None:
        self.kinds.append(kind)
        self.texts.append(text)
        self.starts.append(start)
        self.ends.append(end)
        self.firsts.append(first)

    def _up_to_a_string(self, position: int) -> int:
        """Lexes through the next string, or to the end. It extends each list in bulk, which keeps the loops in C."""
        source, code = self.source, _UP_TO_A_STRING.match(self.source, position)
        assert code
        delimiter = '"""' if source.startswith('"""', code.end()) else source[code.end() : code.end() + 1]
        pairs = _TOKEN.findall(source, position, code.end() + len(delimiter))
        if len(pairs) > 1 and (delimiter or not pairs[-2][1]):
            del pairs[-1]  # The last pair is now the string's opening, or the end.
        gaps, texts = zip(*pairs)
        edges = list(accumulate(map(len, chain.from_iterable(pairs)), initial=position))
        self.kinds += map(_kind_of, texts[:-1])
        self.texts += texts[:-1]
        self.starts += edges[1:-2:2]
        self.ends += edges[2:-1:2]
        self.firsts += map(_indentation_after, gaps[:-1])
        if self._has_tabs:
            for gap, text, start in zip(gaps, texts, edges[1::2]):
                self._note_indentation(gap if text else "", start)
        return self._string(edges[-2], texts[-1], _indentation_after(gaps[-1]), 0) if delimiter else len(source)

    def _interpolation(self, position: int, holes: int) -> int:
        """Lexes to the brace that closes an interpolation. Returns -1 if there is none."""
        braces = 0
        blocks: list[str] = []
        while (found := _TOKEN.match(self.source, position)) and (text := found[2]):
            (start, position), first = found.span(2), _indentation_after(found[1])
            if first >= 0 and not braces and not blocks and self.kinds[-1] not in _CONTINUATION_TOKENS:
                break
            self._note_indentation(found[1], start)
            if _kind_of(text) == "quote":
                position = self._string(start, text, first, holes)
                continue
            self._add(_kind_of(text), text, start, position, first)
            braces += (text in ("{", "%{")) - (text == "}")
            if text in ("(", "[", "<<", "do", "fn"):
                blocks.append(text)
            elif text == "end" and blocks[-1:] in (["do"], ["fn"]):
                blocks.pop()
            elif text in (")", "]", ">>"):
                while blocks and blocks.pop() not in ("(", "[", "<<"):
                    pass  # That `fn` or `do` was a name.
            if braces < 0:
                return position
        return -1

    def _note_indentation(self, gap: str, position: int) -> None:
        _, line_break, blanks = gap.rpartition("\n")
        if line_break and blanks:
            self._indent_character = self._indent_character or blanks[0]
            if self.mixed_indentation is None and blanks.strip(self._indent_character):
                self.mixed_indentation = position

    def _string(self, start: int, opening: str, first: int, holes: int) -> int:
        source, mark, position = self.source, len(self.kinds), start + len(opening)
        delimiter, raw = opening.removeprefix("~S"), opening[0] == "~"
        many_lines, wrapped, pieces = len(delimiter) == 3, False, _RAW_PIECE if raw else _STRING_PIECE
        self._add("quote", opening, start, position, first)
        problem = UNCLOSED_STRING if holes < MAX_NESTING else TOO_DEEP
        while holes < MAX_NESTING and (found := pieces.match(source, position)):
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
            if piece == "#{" and not raw:
                self._add(piece, piece, begin, position)
                position = self._interpolation(position, holes + 1)
                if position < 0:
                    problem = TOO_DEEP if TOO_DEEP in self.texts[mark:] else problem
                    break
            elif piece == "\n" and not many_lines:
                if holes:
                    break
                wrapped = True
                self._add("text", piece, begin, position)
            elif piece[0] == "\\" and len(piece) > 1 and not raw:
                code = int(piece[3:-1], 16) if len(piece) > 2 else -1
                if piece[1] in ESCAPES or 0 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF:
                    self._add("escape", ESCAPES.get(piece[1]) or chr(code), begin, position)
                else:
                    self._add("error", escape_error(piece, source, begin), begin, position)
            else:
                self._add("text", piece, begin, position)
        for column in (self.kinds, self.texts, self.starts, self.ends, self.firsts):
            del column[mark:]
        self._add("error", problem, start, start + len(opening), first)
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
