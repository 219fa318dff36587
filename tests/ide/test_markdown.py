"""Comments stay text in a manual."""

import pytest

from queries.ide.markdown import escape_comment

ESCAPED = {
    "A List<String> &amp; <!-- more": r"A List\<String> \&amp; \<!-- more",
    r"\\<b>": r"\\\<b>",
    "```": r"\`\`\`",
    "~~~\n<b>": "\\~\\~\\~\n\\<b>",
    "`open\n`<b>`": "\\`open\n`<b>`",
    "## Title": r"\## Title",
    "> - # Title": r"> - \# Title",
    "Title\n---": "Title\n\\---",
    "[a]: /b": r"\[a]: /b",
    "[a](javascript:b) ![c](https://example.com)": r"[a]\(javascript:b) !\[c](https://example.com)",
    "~~~\n```\n~~~": "````\n```\n````",
    "- a\n\n    <b>": "- a\n\n```\n<b>\n```",
}
KEPT = ["`List<a>` if a < b, *so* [see](https://example.com)", "```zap\n# <b>\n```", "- one\n- two", r"\<b> #1"]


@pytest.mark.parametrize(("comment", "expected"), [*ESCAPED.items(), *zip(KEPT, KEPT)])
def test_a_comment_cannot_change_the_page(comment, expected):
    assert escape_comment(comment) == expected
