"""`zap doc --html`. `make test-browser` tries the site's script in Chromium."""

import json
import shutil
from functools import partial
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urldefrag, urljoin

import pytest
import support

from clients.site.folder import write_site
from zapd.protocol import UsageError

SCRIPT = Path(__file__).with_name("shapes.zap")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.ids, self.addresses, self.links, self._open = html, [], [], [], [], False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.ids += [value for name, value in attributes if name == "id"]
        self.addresses += [value for name, value in attributes if name in ("href", "src")]
        assert not any(name.startswith("on") for name, _ in attributes)
        if tag == "a":
            assert not self._open
            self._open = True
            self.links.append(("", self.addresses[-1]))

    def handle_endtag(self, tag):
        self._open &= tag != "a"

    def handle_data(self, text):
        if self._open:
            self.links[-1] = (self.links[-1][0] + text, self.links[-1][1])


def read_site(folder):
    return {path.relative_to(folder).as_posix(): Page(path.read_text()) for path in folder.rglob("*.html")}


def search_index(folder):
    text = (folder / "search-index.js").read_text()
    return json.loads(text[text.index("[") : text.rindex("]") + 1])


def assert_links_lead_somewhere(folder):
    pages = read_site(folder)
    addresses = {(name, address) for name, page in pages.items() for address in page.addresses}
    for name, address in addresses | {("index.html", row[3]) for row in search_index(folder)}:
        if not address.startswith(("https://example.com/", "data:,")):
            file, anchor = urldefrag(urljoin(name, address))
            assert (folder / file).is_file() and (not anchor or unquote(anchor) in pages[file].ids), (name, address)
    assert all(len(set(page.ids)) == len(page.ids) for page in pages.values())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("site")
    shutil.copy(SCRIPT, root)
    done = support.zap("doc", "--html", "--no-daemon", SCRIPT.name, cwd=root)
    assert (done.returncode, done.stdout, done.stderr) == (0, "Wrote the site. Open build/doc/index.html\n", "")
    return root / "build/doc"


@pytest.fixture(scope="module")
def pages(folder):
    """By title."""
    found = read_site(folder)
    return {text: found[address] for text, address in reversed(found["index.html"].links) if address in found}


def test_every_link_works_offline(folder):
    assert_links_lead_somewhere(folder)


def test_names_link_to_what_they_mean(pages):
    assert {
        ("Round", "Geo.Circle.html"),
        ("Round.Length", "Geo.Circle.html#type:Length"),
        ("Geo.Circle", "Geo.Circle.html"),
        ("OSError", "std/OSError.html"),
        ("Result", "std/Kernel.html#type:Result"),
        ("String", "std/String.html"),
        ("Shape", "Shape.html"),
    } <= {*pages["Index"].links}
    assert {("Shape.area/1", "Shape.html#area/1"), ("List.map", "std/List.html#map")} <= {*pages["Shape"].links}
    assert ("valid?/1", "Geo.Circle.html#valid?/1") in pages["Geo.Circle"].links
    assert "hidden/0" not in dict(pages["Geo.Circle"].links)
    in_heads = [address for text, address in pages["Range"].links if text == "Range"][-2:]
    assert in_heads == ["Range.html", "std/Range.html"]


def test_anchors_name_their_declarations(pages):
    assert {"valid?", "valid?/1", "valid", "valid/1", "type:Length", "field:radius"} <= {*pages["Geo.Circle"].ids}
    assert {"grow/1", "grow/2", "show/1", "show/1(i64)", "show/1([a])", "twice/1"} <= {*pages["Index"].ids}


def test_no_two_files_differ_only_in_case(folder, pages):
    names = [path.name.lower() for path in folder.iterdir()]
    assert len(set(names)) == len(names)
    assert "lower" in pages["Url"].ids and "type:Kind" in pages["URL"].ids


def test_comments_are_markdown_and_never_html(pages):
    hostile, circle = pages["Index"], pages["Geo.Circle"]
    assert hostile.tags.count("script") == 1 and not {"img", "b"} & {*hostile.tags}
    assert "&lt;script&gt;document.title" in hostile.html
    outside = [address for _, address in hostile.links if ":" in urldefrag(address)[0]]
    assert outside == ["https://example.com/a.png", "https://example.com/?a=1&b=2"]
    assert "<strong>metres</strong>" in circle.html and "<h4>Sizes</h4>" in circle.html and "table" in circle.tags
    assert '<pre class="example"><code><span class="prompt">zap&gt;</span>' in circle.html


def test_the_search_index_has_public_names(folder):
    rows = search_index(folder)
    assert ["Geo.Circle", "valid?", "function", "Geo.Circle.html#valid?", "Whether circle can be drawn.", ""] in rows
    assert {("List", "map"), ("Kernel", "u8_to_f64"), ("Shape", ""), ("", "main")} <= {(row[0], row[1]) for row in rows}
    assert "hidden" not in [row[1] for row in rows]


def test_a_rebuild_removes_only_its_own_old_pages(tmp_path):
    old = ("index.html", "Gone.html", "Edited.html", "deps/gone/A.html", "std/List.html")
    write_site(tmp_path, dict.fromkeys(old, "old\n"), may_replace=False)
    (tmp_path / "notes.html").write_text("mine\n")
    shutil.copy(tmp_path / "Gone.html", tmp_path / "Copy.html")
    (tmp_path / "Edited.html").write_text("mine" + (tmp_path / "Edited.html").read_text())
    write_site(tmp_path, {"index.html": "new\n", "std/List.html": "new\n"}, may_replace=False)
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    assert left == {"index.html", "notes.html", "Copy.html", "Edited.html", "std", "std/List.html"}
    assert (tmp_path / "std/List.html").read_text().startswith("new\n")


@pytest.mark.parametrize("obstacle", ["file", "link", "linked folder"])
def test_nothing_changes_if_a_file_is_in_the_way(tmp_path, obstacle):
    (site := tmp_path / "site").mkdir()
    if obstacle == "file":
        (site / "index.html").write_text("mine\n")
    else:
        (site / ("index.html" if obstacle == "link" else "std")).symlink_to(tmp_path)
    with pytest.raises(UsageError, match="would replace"):
        write_site(site, dict.fromkeys(("A.html", "index.html", "std/List.html"), "new\n"), may_replace=False)
    assert len(list(site.iterdir())) == 1 and list(tmp_path.iterdir()) == [site]


def test_a_project_through_the_daemon(tmp_path):
    """Its name is also that of the site's usual folder, which its binary needs."""
    assert support.zap("new", "doc", cwd=tmp_path).returncode == 0
    zap = partial(support.zap, cwd=(root := tmp_path / "doc"))
    (root / "lib/extra.zap").write_text("defmodule Extra do\nend\n")
    try:
        report = json.loads(zap("doc", "--html", "--json").stdout)
        assert report == {"ok": True, "output": str(root / "build/doc.d"), "modules": ["Doc", "Extra"]}
        (root / "lib/extra.zap").unlink()
        assert zap("doc", "--html").returncode == 0
        assert {path.name for path in root.glob("build/doc.d/*.html")} == {"Doc.html", "index.html"}
        assert json.loads(zap("doc", "--library", "--html", "--json").stdout)["output"] == str(root / "build/doc.d")
        assert zap("doc", "--html", "-o", "zap.toml").returncode == 2
        (root / "lib/doc.zap").write_text("def broken(")
        refused = zap("doc", "--html", "--json")
        assert refused.returncode == 1 and "lib/doc.zap:1:" in json.loads(refused.stdout)["message"]
    finally:
        zap("stop", program="zapd")


def test_the_library_alone(tmp_path):
    assert support.zap("doc", "--library", "--html", "-o", "a b/c", cwd=tmp_path).returncode == 0
    assert "map/2" in read_site(tmp_path / "a b/c")["List.html"].ids
    assert_links_lead_somewhere(tmp_path / "a b/c")


def test_a_dependency_has_pages_too(tmp_path):
    files = {
        "app/zap.toml": '[project]\nname = "app"\n[dependencies]\nmoney = { path = "../money" }\n',
        "app/lib/app.zap": "defmodule App do\n  def price(m :: Money) do\n    Money.unit(m)\n  end\nend\n",
        "money/zap.toml": '[project]\nname = "money"\n[dependencies]\nunits = { path = "../units" }\n',
        "money/lib/money.zap": "defmodule Money do\n  defstruct do\n  end\n"
        "  def unit(_ :: Money) do\n    %Unit{}\n  end\nend\n",
        "units/zap.toml": '[project]\nname = "units"\n',
        "units/lib/unit.zap": "defmodule Unit do\n  defstruct do\n  end\nend\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert support.zap("doc", "--html", "--no-daemon", "app", cwd=tmp_path).returncode == 0
    links = Page((tmp_path / "app/build/doc/App.html").read_text()).links
    assert {("Money", "deps/money/Money.html"), ("units:Unit", "deps/units/Unit.html")} <= {*links}
    assert_links_lead_somewhere(tmp_path / "app/build/doc")
