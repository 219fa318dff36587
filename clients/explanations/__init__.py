"""What each diagnostic means. This folder has a Markdown file for each code, in this form:

    # error[CODE]       or warning[CODE]
    A summary, then more paragraphs and lists.
    ## Wrong            then a fenced block for each file, with its path after the language
    ## Right            the same; a block with no path holds shell commands, the last of which is `zap`

An example with no commands is for `zap check`: of `example.zap` if it has that script, else of a project.
"""

import re
from pathlib import Path
from typing import Final, NamedTuple

FOLDER: Final = Path(__file__).parent
_BLOCK: Final = re.compile(r"^```\w+ ?(.*)\n((?s:.*?))^```$", re.MULTILINE)


class Example(NamedTuple):
    files: dict[str, str]
    commands: str


class Explanation(NamedTuple):
    code: str
    severity: str
    summary: str
    details: list[str]  # Paragraphs, each on one line, and lists, with a line for each item.
    wrong: Example
    right: Example


def codes() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.md"))


def explanation_file(code: str) -> Path:
    return FOLDER / f"{code}.md"


def _example(text: str) -> Example:
    files = dict(_BLOCK.findall(text))
    commands = files.pop("", "")
    return Example(files, commands)


def explanation(code: str) -> Explanation:
    prose, wrong, right = re.split(r"(?m)^## .*", explanation_file(code).read_text(encoding="utf-8"))
    title, summary, *details = (re.sub(r"\n(?!- ) *", " ", part) for part in prose.strip().split("\n\n"))
    return Explanation(code, title[2:].partition("[")[0], summary, details, _example(wrong), _example(right))
