"""Changing one entry of [dependencies], and nothing else: comments, order, line ends and encoding all stay."""

import codecs
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Final

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Table

from zapd.disk.manifest import Manifest
from zapd.packages.dependencies import TABLE

_CODECS: Final = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
Entry = Mapping[str, str]


def _edit(text: str, name: str, entry: Entry | None) -> str:
    document = tomlkit.parse(text)
    if TABLE not in document:
        gap = "" if text.endswith("\n\n") else "\n" if text.endswith("\n") else "\n\n"
        document = tomlkit.parse(f"{text}{gap}[{TABLE}]\n")
    table: Any = document[TABLE]
    if entry is None:
        del table[name]
    elif isinstance(old := table.get(name), Table):
        for key in old.keys() - entry.keys():
            del old[key]
        old.update(entry)
    else:
        pairs = ", ".join(f"{key} = {tomlkit.string(value).as_string()}" for key, value in entry.items())
        table[name] = tomlkit.value(f"{{ {pairs} }}")
    return _above_next_heading(text, tomlkit.dumps(document))


def _above_next_heading(before: str, after: str) -> str:
    """tomlkit adds an entry at the very end of its table, below any comment that introduces the next table."""
    old, new = before.split("\n"), after.split("\n")
    at = next((at for at, (one, other) in enumerate(zip(old, new)) if one != other), 0)
    if new[:at] + new[at + 1 :] != old or not old[at].lstrip().startswith("["):
        return after
    above = at
    while above and old[above - 1].lstrip()[:1] in ("#", ""):
        above -= 1
    return "\n".join([*old[:above], new[at], *old[above:]])


def _others(tables: dict[str, Any], name: str) -> str:
    """As text, since a NaN does not equal itself."""
    entries = {other: entry for other, entry in tables.get(TABLE, {}).items() if other != name}
    return repr([sorted(entries.items()), sorted((key, value) for key, value in tables.items() if key != TABLE)])


def with_entry(manifest: Manifest, name: str, entry: Entry | None) -> bytes:
    """The manifest's new bytes. With no `entry`, the name is removed."""
    mark = next((mark for mark in _CODECS if manifest.data.startswith(mark)), b"")
    codec = _CODECS.get(mark, "utf-8")
    text = manifest.data.removeprefix(mark).decode(codec)
    ending = next((each for each in ("\r\n", "\r") if each in text and "\n" not in text.replace(each, "")), "\n")
    if isinstance(manifest.tables.get(TABLE, {}), dict):
        with suppress(TOMLKitError, ValueError, RecursionError):
            edited = _edit(text.replace(ending, "\n"), name, entry)
            tables = tomllib.loads(edited)
            if tables.get(TABLE, {}).get(name) == entry and _others(tables, name) == _others(manifest.tables, name):
                return mark + edited.replace("\n", ending).encode(codec)
    raise manifest.error(
        manifest.line_of(TABLE), f"[{TABLE}] is written in a way that zap cannot edit. Edit it by hand."
    )
