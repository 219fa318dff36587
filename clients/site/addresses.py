"""The file of each page, and the address of each link."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Final
from urllib.parse import quote

from xxhash import xxh3_64_hexdigest

from clients.site.model import Manual, Target

LIBRARY_FOLDER: Final = "std"
DEPENDENCIES_FOLDER: Final = "deps"
_LONGEST_STEM: Final = 120


def _stems(names: Iterable[str]) -> dict[str, str]:
    """A name is its own stem, unless some file system would refuse it, or take it for another or for `index`."""
    names = set(names)
    counts = Counter(["index", *map(str.lower, names)])
    stems = {}
    for name in names:
        safe = re.sub(r"[^\w.-]", "_", name)[:_LONGEST_STEM]
        is_clear = safe == name and counts[name.lower()] == 1
        stems[name] = (name or "top-level") if is_clear else f"{safe}-{xxh3_64_hexdigest(name.encode())[:8]}"
    return stems


def fragment(anchor: str) -> str:
    return "#" + quote(anchor, safe="/?!:(),")


class Addresses:
    def __init__(self, manual: Manual) -> None:
        folders = _stems(page.package for page in manual.other_pages)
        groups = {"": manual.pages}
        for page in manual.other_pages:
            is_library = page.package == LIBRARY_FOLDER
            folder = LIBRARY_FOLDER if is_library else f"{DEPENDENCIES_FOLDER}/{folders[page.package]}"
            groups.setdefault(f"{folder}/", []).append(page)
        self.files: dict[str, str] = {}
        self._anchors: dict[str, set[str]] = {}
        for folder, pages in groups.items():
            stems = _stems(page.name for page in pages)
            for page in pages:
                self.files[page.module] = f"{folder}{stems[page.name]}.html"
                self._anchors[page.module] = anchors = set[str]()
                for section in page.sections:
                    anchors.update(section.anchors, *(entry.anchors for entry in section.entries))

    def of(self, target: Target | None) -> str | None:
        """From the top of the site. None for what the site does not show, such as a private function."""
        module, anchor = target or ("", "")
        if module not in self.files or (anchor and anchor not in self._anchors[module]):
            return None
        return self.files[module] + (fragment(anchor) if anchor else "")
