"""The addresses of git repositories: which are allowed, when two are the same, and how they are shown."""

import os
import re
from typing import Final
from urllib.parse import unquote

SCHEMES: Final = ("https", "http", "ssh", "git", "file")
_SCHEME: Final = re.compile(r"([A-Za-z0-9+.-]+)://")
_SSH_SHORTHAND: Final = re.compile(r"[^/]*:")  # As in `git@example.com:team/parser.git`.
# Over ssh, a user's name with no password is part of the address. Over HTTP it may be a token. A password may
# hold a slash that its owner forgot to escape.
_CREDENTIALS: Final = re.compile(
    r"(?:(?<=https://)|(?<=http://))[^/\s\"]*@|(?<=://)[^/\s\":\[]*+:(?:[^/\s\"]*@|(?!\d*+/)[^\s\"]{0,500}@)",
    re.IGNORECASE,
)


def why_refused(url: str) -> str:
    """Empty if git can only take the URL for an address."""
    scheme = _SCHEME.match(url)
    if not url or not url.isprintable() or url != url.strip():
        return "it is empty, or has stray spaces or invisible characters"
    if scheme and scheme[1] not in SCHEMES:
        return f"its scheme is none of {', '.join(SCHEMES)}"
    if re.match(r"[^/\[]*::", url):
        return "`NAME::` would make git run a program"
    host = "" if is_local(url) else url[scheme.end() if scheme else 0 :].partition("/")[0]
    if any(unquote(part).startswith(("-", "[-")) for part in (url, host, host.rpartition("@")[2])):
        return "it would be taken for an option"
    return ""


def is_local(url: str) -> bool:
    """Whether it is a plain path."""
    return not _SCHEME.match(url) and not _SSH_SHORTHAND.match(url)


def is_relative(url: str) -> bool:
    return is_local(url) and not os.path.isabs(url)


def relative_url(path: str, folder: str) -> str:
    """A path as git reads it from `folder`."""
    relative = os.path.relpath(os.path.realpath(path), folder)
    return relative if relative.startswith(".") else f"./{relative}"


def without_credentials(text: str) -> str:
    """The text is a URL, or holds some."""
    return _CREDENTIALS.sub("", text)


def repository_identity(url: str, folder: str) -> str:
    """The same for the usual spellings of one repository. A relative path starts from `folder`."""
    if url.startswith("file://"):
        url = unquote(url.removeprefix("file://")).replace("\0", "")
    if is_local(url):
        return os.path.realpath(os.path.join(folder, url))
    return without_credentials(url).rstrip("/").removesuffix(".git")
