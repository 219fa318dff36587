"""Hygiene marks, which macro expansion puts on the names that a quote contributes.

Variables and local functions are told apart by name and mark together. A marked name that is not bound locally is
looked up where its macro was written: in a module or, for a local macro, at a `MacroSite`.
"""

from queries.ids import ModuleId

_SITE = "#"


def make_mark(serial: str, home: str) -> str:
    """`home` is a module's id or a site's label."""
    return f"{serial}@{home}"


def site_label(number: int) -> str:
    return f"{_SITE}{number}"


def home_module(mark: str) -> ModuleId | None:
    """None for a name that the user wrote, or that a local macro did."""
    home = mark.partition("@")[2]
    return ModuleId(home) if home and home[0] != _SITE else None


def home_site(mark: str) -> str:
    """Empty unless a local macro wrote the name."""
    home = mark.partition("@")[2]
    return home if home.startswith(_SITE) else ""
