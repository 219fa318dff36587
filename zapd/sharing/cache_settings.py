"""Which shared cache a command's environment names. A manifest has no say, since what is cached becomes code."""

import re
from collections.abc import Mapping
from typing import Final

from cache.shared_folder import SharedFolder
from cache.tiers import TieredCache
from zapd.folders import user_cache

DEFAULT_MAX_BYTES: Final = 2 << 30
UNITS: Final = ("", "K", "M", "G", "T")


def parse_size(text: str) -> int | None:
    """The bytes in `4096`, `500M`, `1.5 GB` or `2GiB`. Each unit is 1,024 of the one before."""
    found = re.fullmatch(r"(\d{1,18}(?:\.\d+)?) ?(?:([KMGT])I?)?B?", text.strip().upper())
    return int(float(found[1]) * 1024 ** UNITS.index(found[2] or "")) if found else None


def shared_folder(environment: Mapping[str, str]) -> SharedFolder:
    size = parse_size(environment.get("ZAP_CACHE_SIZE", ""))
    return SharedFolder(user_cache(environment) / "shared", DEFAULT_MAX_BYTES if size is None else size)


class CommandCache(TieredCache):
    """The shared cache for the commands that have one environment. Each gives at most one warning."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        url, may_upload = environment.get("ZAP_REMOTE_CACHE", ""), environment.get("ZAP_REMOTE_CACHE_WRITE") == "1"
        super().__init__(shared_folder(environment), url, may_upload)
        self.environment = environment
        self._has_warned = False
        self._late_problem = ""  # With an upload that went on after its command had ended.

    def begin_command(self) -> None:
        self._late_problem, self._has_warned = "" if self._has_warned else self.problem, False
        super().begin_command()

    def take_warning(self) -> str:
        size = self.environment.get("ZAP_CACHE_SIZE")
        if problem := self.problem or self._late_problem:
            warning = f"the remote cache (ZAP_REMOTE_CACHE) {problem}. The results are not affected."
        elif size and parse_size(size) is None:
            warning = "ZAP_CACHE_SIZE is not a size such as 500M or 10G, and is ignored."
        else:
            return ""
        was_given, self._has_warned = self._has_warned, True
        return "" if was_given else f"zap: warning: {warning}\n"
