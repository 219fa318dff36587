"""Putting users' comments into Markdown so that they stay text.

Code spans, closed fences, emphasis, lists and web links keep their meaning. HTML, headings, images, other links and a
fence that is never closed are escaped, so no comment can run in a browser or change the rest of the page.
"""

import re
from textwrap import dedent
from typing import Final

from queries.syntax.doctests import PROMPT

_FENCE: Final = re.compile(r"( {0,3})(`{3,}(?=[^`]*$)|~{3,}) *([\w+-]*)")
_INLINE: Final = re.compile(
    r"(?P<kept>\\[!-/:-@\[-`{-~]|(?<!`)(?P<ticks>`+)(?!`).*?(?<!`)(?P=ticks)(?!`))"
    r"|`+|~{3,}|<(?=[A-Za-z/!?])|&(?=#?\w+;)|(?<=!)\[|(?<=\])\((?!https?://|#)"
)
# After any quote and list markers: a heading, the underline of one, or the definition of a link.
_BLOCK_START: Final = re.compile(
    r"^(?:[ \t>]|[-+*][ \t]|\d+[.)][ \t])*?(?=#{1,6}(?:\s|$)|=+\s*$|-+\s*$|\[[^\]]*(?:\]:|$))"
)


def escape_inline(line: str) -> str:
    return _INLINE.sub(lambda found: found["kept"] or "".join("\\" + character for character in found[0]), line)


def fenced(lines: list[str], language: str) -> str:
    """The fence is longer than any that the code holds."""
    code = "\n".join(lines)
    fence = "`" * max((len(run) + 1 for run in re.findall(r"(?m)^\s*(`{3,})", code)), default=3)
    return f"{fence}{language}\n{code}\n{fence}"


def escape_comment(comment: str) -> str:
    lines, parts, at = comment.split("\n"), [], 0
    unclosed: set[str] = set()  # Searching again for the end of one of these would be quadratic.
    while at < len(lines):
        code = _fenced_code(lines, at, unclosed) or _examples(lines, at) or _indented_code(lines, at)
        block, end = code or (_prose(lines[at]), at + 1)
        parts.append(block)
        at = end
    return "\n".join(parts)


def _prose(line: str) -> str:
    return _BLOCK_START.sub(lambda found: found[0] + "\\", escape_inline(line), 1)


def _fenced_code(lines: list[str], start: int, unclosed: set[str]) -> tuple[str, int] | None:
    if (opening := _FENCE.match(lines[start])) and opening[2] not in unclosed:
        indent, fence, language = opening.groups()
        for end in range(start + 1, len(lines)):
            if lines[end].strip().startswith(fence) and not lines[end].strip().strip(fence[0]):
                return fenced([line.removeprefix(indent) for line in lines[start + 1 : end]], language), end + 1
        unclosed.add(fence)
    return None


def _examples(lines: list[str], start: int) -> tuple[str, int] | None:
    """A run of doctests: each line that starts with a prompt, and the value below it."""
    end, follows_prompt = start, False
    while end < len(lines) and (line := lines[end].strip()):
        has_prompt = line.startswith((f"{PROMPT} ", "...>") if follows_prompt else f"{PROMPT} ")
        if not has_prompt and not follows_prompt:
            break
        end, follows_prompt = end + 1, has_prompt
    return (fenced(dedent("\n".join(lines[start:end])).split("\n"), "zap"), end) if end > start else None


def fence_examples(comment: str) -> str:
    """For an editor, which is given the rest of a comment as it was written."""
    lines, parts, at = comment.split("\n"), [], 0
    unclosed: set[str] = set()
    while at < len(lines):
        block, at = _fenced_code(lines, at, unclosed) or _examples(lines, at) or (lines[at], at + 1)
        parts.append(block)
    return "\n".join(parts)


def _indented_code(lines: list[str], start: int) -> tuple[str, int] | None:
    """It gets a fence, since after a list it would be read as a paragraph."""
    end = start
    if start == 0 or not lines[start - 1].strip():
        while end < len(lines) and lines[end].startswith("    "):
            end += 1
    return (fenced([line[4:] for line in lines[start:end]], ""), end) if end > start else None
