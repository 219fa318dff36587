"""The files of a site: a page for each module, the front page, the search index, the style and the script."""

import json
from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files
from string import Template
from typing import Final

from clients.site.addresses import LIBRARY_FOLDER, Addresses, fragment
from clients.site.markup import Linker, code_block, comment_html, link, summary
from clients.site.model import Entry, Manual, Page, Section, Target

FRONT_PAGE: Final = "index.html"
_GROUPS: Final = {
    "struct": "Struct",
    "type": "Types",
    "function": "Functions",
    "macro": "Macros",
    "implementation": "Implementations",
}
_UNTITLED: Final = ("struct", "implementation")  # A page has at most one section of these kinds.
_MOST_NEIGHBOURS: Final = 100  # Listing every module on every page would be quadratic.


def _asset(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _menu(title: str, links: Iterable[str]) -> str:
    return f"<h2>{title}</h2>\n<ul>{''.join(f'<li>{each}</li>' for each in links)}</ul>\n"


class _PageWriter:
    def __init__(self, page: Page, addresses: Addresses) -> None:
        self._page = page
        self._addresses = addresses
        self._ids: set[str] = set()
        self.root = "../" * addresses.files[page.module].count("/")

    def _linker(self, targets: dict[str, Target]) -> Linker:
        def address_of(name: str) -> str | None:
            address = self._addresses.of(targets.get(name))
            return address and self.root + address

        return address_of

    def _marks(self, anchors: list[str]) -> str:
        """An anchor that several entries share goes to the first."""
        fresh = [anchor for anchor in anchors if anchor not in self._ids]
        self._ids.update(fresh)
        return "".join(f'<span id="{escape(anchor)}"></span>' for anchor in fresh)

    def _comment(self, entry: Entry) -> str:
        return comment_html(entry.comment, self._linker(entry.links), self._linker(entry.mentions))

    def _entry(self, entry: Entry) -> str:
        code = code_block("\n".join(entry.lines), self._linker(entry.links), "head") if entry.lines else ""
        effect = f'<p class="effect">{entry.effect}</p>' if entry.effect else ""
        return f'<div class="entry">{self._marks(entry.anchors)}{code}{self._comment(entry)}{effect}</div>\n'

    def _struct(self, section: Section) -> str:
        lines = [section.opening, *(f"  {line}" for field in section.entries for line in field.lines), "end"]
        links = {name: target for field in section.entries for name, target in field.links.items()}
        marks = self._marks([anchor for field in section.entries if not field.comment for anchor in field.anchors])
        fields = "".join(
            f"<dt>{self._marks(field.anchors)}<code>{escape(field.names[0])}</code></dt><dd>{self._comment(field)}</dd>"
            for field in section.entries
            if field.comment
        )
        code = code_block("\n".join(lines), self._linker(links), "head")
        return f'<div class="entry">{marks}{code}{fields and f"<dl>{fields}</dl>"}</div>\n'

    def _section(self, section: Section) -> str:
        title = "" if section.kind in _UNTITLED else f"<h3>{self._link_to(section)}</h3>\n"
        marks = self._marks(section.anchors)
        body = self._struct(section) if section.kind == "struct" else "".join(map(self._entry, section.entries))
        return f"<section>{marks}{title}{body}</section>\n"

    def _link_to(self, section: Section) -> str:
        return link(fragment(section.anchors[0]), escape(section.title))

    def _groups(self) -> Iterator[tuple[str, list[Section]]]:
        for kind, title in _GROUPS.items():
            if sections := [section for section in self._page.sections if section.kind == kind]:
                yield title, sections

    def contents(self) -> str:
        return "".join(
            f"<h2>{link(fragment(sections[0].anchors[0]), title)}</h2>\n"
            if sections[0].kind in _UNTITLED
            else _menu(title, map(self._link_to, sorted(sections, key=lambda section: section.title)))
            for title, sections in self._groups()
        )

    def body(self, package_title: str) -> str:
        page = self._page
        parts = [f'<p class="kind">{page.kind} · {escape(package_title)}</p>\n<h1>{escape(page.title)}</h1>\n']
        parts.append(self._entry(page.introduction))
        for title, sections in self._groups():
            parts += [f"<h2>{title}</h2>\n", *map(self._section, sections)]
        return "".join(parts)


class _Site:
    def __init__(self, manual: Manual) -> None:
        self._manual = manual
        self._addresses = Addresses(manual)
        self._template = Template(_asset("page.html"))
        others: dict[str, list[Page]] = {}
        for page in manual.other_pages:
            others.setdefault("The standard library" if page.package == LIBRARY_FOLDER else page.package, []).append(
                page
            )
        self._packages = [(manual.title, manual.pages), *others.items()]

    def _html(self, title: str, root: str, contents: str, body: str) -> str:
        site = escape(self._manual.title)
        return self._template.substitute(title=escape(title), site=site, root=root, contents=contents, body=body)

    def _link_to(self, page: Page, root: str = "") -> str:
        return link(root + self._addresses.files[page.module], escape(page.title))

    def module_pages(self) -> Iterator[tuple[str, str]]:
        for package, pages in self._packages:
            for page in pages:
                writer = _PageWriter(page, self._addresses)
                neighbours = (
                    [self._link_to(each, writer.root) for each in pages] if len(pages) <= _MOST_NEIGHBOURS else []
                )
                contents = writer.contents() + _menu(link(writer.root + FRONT_PAGE, "Modules"), neighbours)
                html = self._html(f"{page.title} · {package}", writer.root, contents, writer.body(package))
                yield self._addresses.files[page.module], html

    def front_page(self) -> str:
        parts, packages = [], []
        for number, (title, pages) in enumerate(self._packages):
            tag, anchor = "h2" if number else "h1", f"package:{pages[0].package if number else ''}"
            rows = "".join(
                f"<dt>{self._link_to(page)}</dt><dd>{escape(summary(page.introduction.comment))}</dd>\n"
                for page in pages
            )
            listing = f'<dl class="modules">\n{rows}</dl>' if pages else "<p>There are no modules.</p>"
            parts.append(f'<{tag} id="{escape(anchor)}">{escape(title)}</{tag}>\n{listing}\n')
            packages.append(link(fragment(anchor), escape(title)))
        return self._html(self._manual.title, "", _menu("Packages", packages), "".join(parts))

    def search_index(self) -> str:
        """It is a script, because a page that is opened as a file may not fetch JSON."""
        rows = [
            (page.name, name, kind, self._addresses.of((page.module, anchor)), summary(comment), package * bool(number))
            for number, (package, pages) in enumerate(self._packages)
            for page in pages
            for name, kind, anchor, comment in _searchable(page)
        ]
        return "window.searchIndex = [\n" + ",\n".join(json.dumps(row) for row in rows) + "\n];\n"


def _searchable(page: Page) -> Iterator[tuple[str, str, str, str]]:
    """The name, kind, anchor and comment of the module, with no name, and of each declaration."""
    if page.name:
        yield "", page.kind, "", page.introduction.comment
    for section in page.sections:
        kind = "field" if section.kind == "struct" else section.kind
        comments: dict[str, str] = {}
        for entry in section.entries:
            comments |= {name: comments.get(name) or entry.comment for name in entry.names}
        for name, comment in comments.items():
            yield name, kind, f"{kind}:{name}" if kind in ("field", "type") else name, comment


def site_files(manual: Manual) -> dict[str, str]:
    site = _Site(manual)
    shared = {FRONT_PAGE: site.front_page(), "search-index.js": site.search_index()}
    return dict(site.module_pages()) | {name: _asset(name) for name in ("site.css", "site.js")} | shared
