"""`zap explain`: what a diagnostic's code means, or a list of the codes."""

import json
import re
import sys
import textwrap
from difflib import get_close_matches

from clients.explanations import Example, Explanation, codes, explanation
from clients.help_pages import WIDTH, table
from clients.terminal import parse_words, show, wants_colour
from zapd.protocol import SUCCESS, UsageError

BOLD, RED, GREEN, YELLOW = "1", "1;31", "1;32", "1;33"


def _paint(style: str, text: str) -> str:
    return f"\x1b[{style}m{text}\x1b[0m" if wants_colour(sys.stdout) else text


def _known_code(given: str) -> str:
    """It may be pasted as a report shows it, as in `error[syntax]:`."""
    code, known = re.sub(r"^.*\[|\].*$", "", given).strip().lower().replace("_", "-").replace(" ", "-"), codes()
    if code in known:
        return code
    close = [each for each in known if len(code) > 2 and code in each] or get_close_matches(code, known, 1)
    hint = f" Did you mean {' or '.join(f'`{each}`' for each in close)}?" if close else ""
    raise UsageError(f"No diagnostic has the code `{given}`.{hint} `zap explain` lists them all.")


def _wrapped(paragraph: str) -> str:
    return "\n".join(
        textwrap.fill(line, WIDTH, subsequent_indent="  " * line.startswith("- "), break_on_hyphens=False)
        for line in paragraph.split("\n")
    )


def _example_text(example: Example) -> str:
    is_one_script = list(example.files) == ["example.zap"] and not example.commands
    parts = [text if is_one_script else f"--- {name}\n{text}" for name, text in example.files.items()]
    parts += [re.sub(r"(?m)^(?=.)", "$ ", example.commands)] if example.commands else []
    return textwrap.indent("\n".join(parts), "    ").rstrip("\n")


def _text(found: Explanation) -> str:
    parts = [_paint(RED if found.severity == "error" else YELLOW, f"{found.severity}[{found.code}]")]
    parts += [_paint(BOLD, _wrapped(found.summary)), *map(_wrapped, found.details)]
    parts += [_paint(RED, "Wrong:"), _example_text(found.wrong), _paint(GREEN, "Right:"), _example_text(found.right)]
    return "\n\n".join(parts)


def _heading(found: Explanation) -> dict[str, object]:
    return {"code": found.code, "severity": found.severity, "summary": found.summary}


def _json(found: Explanation) -> str:
    examples = {"wrong": found.wrong._asdict(), "right": found.right._asdict()}
    return json.dumps({"ok": True, **_heading(found), "explanation": "\n\n".join(found.details), **examples})


def _listing(as_json: bool) -> str:
    every = list(map(explanation, codes()))
    if as_json:
        return json.dumps({"ok": True, "codes": list(map(_heading, every))})
    parts = []
    for severity in ("error", "warning"):
        rows = [(each.code, each.summary) for each in every if each.severity == severity]
        parts += [_paint(BOLD, f"{severity.capitalize()}s"), table(rows)]
    return "\n\n".join([*parts, "`zap explain CODE` says more about one, with a wrong and a right example."])


def run(words: list[str]) -> int:
    if len({word for word in words if not word.startswith("-")}) > 1:
        raise UsageError("`explain` takes one code, such as type-mismatch.")
    request = parse_words(["explain", *words], "zap", {"explain": ("--json",)})
    if "path" in request:
        text = (_json if request.get("json") else _text)(explanation(_known_code(request["path"])))
    else:
        text = _listing(bool(request.get("json")))
    return show({"status": SUCCESS, "stdout": text + "\n", "verbatim": ["stdout"]})
