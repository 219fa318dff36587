"""Code and comments as HTML. Nothing that a comment holds can run, load a resource, or reach outside its own box."""

import re
from collections.abc import Callable, Sequence
from html import escape
from typing import Any, Final

from markdown_it import MarkdownIt
from markdown_it.token import Token

Linker = Callable[[str], str | None]  # Gives the address of a name.

_SAFE_LINK: Final = re.compile(r"https?://|mailto:|#", re.IGNORECASE)
_TOP_HEADING: Final = 4  # The page's own headings take the levels above.
_LONGEST_SUMMARY: Final = 140
_TOKEN: Final = re.compile(
    r"""(?P<prompt>^(?:zap|\.\.\.)>)
    |(?P<comment>\#.*)
    |(?P<string>~S"[^"\n]*"|"(?>[^"\\\n]|\\.)*+"|~r/(?>[^/\\\n]|\\.)*+/\w*)
    |(?P<number>(?<![\w?)\]])\?\\?\S|\d\w*(?:\.\d\w*)?)
    |(?P<atom>(?<![\w:]):[A-Za-z_][\w?]*!?|(?:true|false|nil)(?![\w?]))
    |(?P<keyword>
        (?:def(?:p|macro|module|struct|protocol|impl)?|do|end|else|if|case|cond|with|for|fn|in|and|or|not|where|quote)
        (?![\w?]|:\s|\ ::)
        |^\ *(?:type|opaque|pure|extern|export|alias|import|use|derive)(?=\ [\w"])
    )
    |(?P<name>[.@]?(?:[A-Za-z][\w-]{0,99}:(?=[A-Z]))?(?:[A-Z][\w?]*\.)*[A-Za-z_][\w?]*(?:!(?=\())?)""",
    re.VERBOSE | re.MULTILINE,
)
_TYPE_NAME: Final = re.compile(r"(?:.*:)?[A-Z]|[iuf](?:8|16|32|64|size)$")


def link(address: str | None, html: str) -> str:
    return f'<a href="{escape(address)}">{html}</a>' if address else html


def highlighted(code: str, address_of: Linker) -> str:
    parts, end = [], 0
    for found in _TOKEN.finditer(code):
        text, style = found[0], found.lastgroup
        if style == "name":
            is_defined = code.endswith(("def ", "defmacro "), 0, found.start())
            style = "defined" if is_defined else "type" if _TYPE_NAME.match(text) else None
        html = f'<span class="{style}">{escape(text, False)}</span>' if style else escape(text, False)
        is_used = style in ("type", None) and not code.startswith((" ::", ": "), found.end())
        parts += [escape(code[end : found.start()], False), link(address_of(text) if is_used else None, html)]
        end = found.end()
    return "".join(parts) + escape(code[end:], False)


def code_block(code: str, address_of: Linker, style: str = "example") -> str:
    return f'<pre class="{style}"><code>{highlighted(code, address_of)}</code></pre>\n'


def _fence(_renderer: object, tokens: Sequence[Token], index: int, _options: object, links: dict[str, Any]) -> str:
    code = tokens[index].content.removesuffix("\n")
    if tokens[index].info.strip() in ("", "zap"):
        return code_block(code, links["name"])
    return f'<pre class="example"><code>{escape(code)}</code></pre>\n'


def _code_span(_renderer: object, tokens: Sequence[Token], index: int, _options: object, links: dict[str, Any]) -> str:
    code, is_in_link = tokens[index].content, tokens[index].meta["is_in_link"]
    return link(None if is_in_link else links["span"](code), f"<code>{escape(code)}</code>")


def _image(_renderer: object, tokens: Sequence[Token], index: int, _options: object, _links: object) -> str:
    """It becomes a link, since the site must not use the network."""
    image = tokens[index]
    return link(None if image.meta["is_in_link"] else str(image.attrs["src"]), escape(image.content or "image"))


class _Markdown(MarkdownIt):
    def __init__(self) -> None:
        super().__init__("commonmark", {"html": False, "maxNesting": 100})
        self.enable(["table", "strikethrough"])
        self.add_render_rule("fence", _fence)
        self.add_render_rule("code_inline", _code_span)
        self.add_render_rule("image", _image)

    def validateLink(self, url: str) -> bool:
        return bool(_SAFE_LINK.match(url))


_MARKDOWN: Final = _Markdown()


def comment_html(comment: str, address_of_name: Linker, address_of_span: Linker) -> str:
    tokens = _MARKDOWN.parse(comment)
    for token in tokens:
        if token.type.startswith("heading"):
            token.tag = f"h{min(6, int(token.tag[1]) + _TOP_HEADING - 1)}"
        depth = 0
        for part in token.children or ():
            depth += part.nesting * part.type.startswith("link")
            part.meta["is_in_link"] = depth > 0
    return str(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {"name": address_of_name, "span": address_of_span}))


def summary(comment: str) -> str:
    """The first sentence, as plain text."""
    parts = next((token.children for token in _MARKDOWN.parse(comment) if token.children), [])
    text = "".join(" " if part.type.endswith("break") else part.content for part in parts)
    sentence = re.split(r"(?<=[.!?])\s+(?=[A-Z])", text, maxsplit=1)[0]
    return sentence if len(sentence) <= _LONGEST_SUMMARY else sentence[: _LONGEST_SUMMARY - 1] + "…"
