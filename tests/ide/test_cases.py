"""The cases in `cases/`.

A case starts with `=== title`, and has a script, or files that each start with `--- path`. Each `??? KIND [TEXT]` is
asked at the next `‸`, and is followed by its answer as `SHOWN` puts it.
"""

import re
from pathlib import Path

import pytest

from queries.ide.documents import Refusal


def changed_lines(program, change):
    after = program.edited(change)
    moves = [f"{move['file']} -> {move['to']}" for move in change.get("moves", ())]
    before = "\n".join(program.files.values()).split("\n")
    return moves + [line.strip() for line in "\n".join(after.values()).split("\n") if line not in before]


def tree(symbols, margin=""):
    for entry in symbols:
        yield f"{margin}{entry['kind']} {entry['name']} {entry['location']['line']}-{entry['location']['end_line']}"
        yield from tree(entry["children"], margin + "  ")


def offered(answer, wanted):
    """With TEXT, those of its words that are offered; else everything."""
    names = [item["name"] for item in answer["items"]]
    return [" ".join(name for name in names if not wanted or name in wanted.split()) or "nothing"]


def active(answer):
    signature = answer["signatures"][answer["active"]]
    return [signature["signature"], signature["parameters"][answer["argument"]]]


def spelled(program, tokens):
    lines = next(iter(program.files.values())).split("\n")
    return [
        f"{lines[line - 1][column - 1 :][:length]} {kind}{'!' * new}" for line, column, length, kind, new, _ in tokens
    ]


SHOWN = {
    "hover": lambda p, a, _: [a["markdown"]],
    "completion": lambda p, a, text: offered(a, text),
    "signature": lambda p, a, _: active(a),
    "rename": lambda p, a, _: changed_lines(p, a),
    "fixes": lambda p, a, _: [f"{fix['title']}: {' / '.join(changed_lines(p, fix))}".strip() for fix in a["fixes"]],
    "outline": lambda p, a, _: tree(a["symbols"]),
    "folding": lambda p, a, _: [" ".join(f"{first}-{last}" for first, last in a["ranges"])],
    "symbols": lambda p, a, _: [f"{each['module']} {each['name']}".strip() for each in a["symbols"]],
    "hints": lambda p, a, _: [f"{hint['line']}:{hint['column']} {hint['type']}" for hint in a["hints"]],
    "diagnostics": lambda p, a, _: [f"{each['line']}: {each['message']}" for each in a["diagnostics"]] or ["none"],
    "tests": lambda p, a, _: [f"{each['line']}:{each['column']} {each['name']}" for each in a["tests"]],
    "tokens": lambda p, a, _: [", ".join(spelled(p, a["tokens"]))],
}
CASES = [
    pytest.param(body, id=f"{path.stem}: {title}")
    for path in sorted(Path(__file__).with_name("cases").glob("*.txt"))
    for title, body in re.findall(r"^=== (.*)\n((?:(?!===).*\n)*)", path.read_text(), re.MULTILINE)
]


def answers_to(program, source, questions):
    marked = dict(re.findall(r"^--- (.*)\n((?:(?!---).*\n)*)", source, re.MULTILINE)) or {"a.zap": source}
    cursors = [
        (file, mark.start() - earlier)
        for file, text in marked.items()
        for earlier, mark in enumerate(re.finditer("‸", text))
    ]
    subject = program({file: text.replace("‸", "") for file, text in marked.items()})
    answers = []
    for question, (file, offset) in zip(questions, cursors, strict=True):
        asked = question.partition("\n")[0]
        kind, _, text = asked.partition(" ")
        line = subject.files[file].count("\n", 0, offset) + 1
        try:
            answer = subject.ask(kind, file, offset, text=text, end_line=line)
            lines = SHOWN[kind](subject, answer, text) if kind in SHOWN else [answer["text"]]
        except Refusal as refusal:
            lines = [f"refused: {refusal}"]
        answers.append(re.sub(r"(std:\w+\.zap)[:\d]+", r"\1", "\n".join([asked, *lines])).strip())
    return answers


@pytest.mark.parametrize("case", CASES)
def test_case(program, case):
    source, *questions = re.split(r"^\?\?\? ", case, flags=re.MULTILINE)
    assert answers_to(program, source, questions) == [question.strip() for question in questions]
