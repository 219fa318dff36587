"""`zap cache stats` and `zap cache prune`, which need no project and no daemon."""

import json
import os

from clients.terminal import parse_words, show
from zapd.packages.store import PackageStore
from zapd.protocol import SUCCESS, UsageError
from zapd.sharing.cache_settings import UNITS, parse_size, shared_folder

FLAGS = {"stats": ("--json",), "prune": ("--json", "--keep", "--packages")}


def _readable(size: int) -> str:
    power = min(max(size.bit_length() - 1, 0) // 10, len(UNITS) - 1)
    return f"{size / 1024**power:.1f} {UNITS[power]}iB" if power else f"{size} bytes"


def run(words: list[str]) -> int:
    request = parse_words(["cache", *words], "zap", {"cache": FLAGS["prune"]})
    action = request.get("path")
    if action not in FLAGS:
        raise UsageError("`cache` takes `stats` or `prune`. See `zap cache --help`.")
    for option in ("keep", "packages"):
        if option in request and action != "prune":
            raise UsageError(f"--{option} is for `zap cache prune`.")
    if (kept := parse_size(request.get("keep", "0"))) is None:
        raise UsageError(f"--keep takes a size such as 500M or 10G, and not `{request['keep']}`.")
    folder = shared_folder(os.environ)
    before = files = folder.files()
    store = PackageStore()
    packages_before = packages = store.size()
    if request.get("packages"):
        store.clear()
        packages = store.size()
    if action == "prune" and files:
        folder.prune(kept)
        files = folder.files()
    size, totals = sum(file.size for file in files), folder.totals()
    report = {"folder": str(folder.path), "entries": len(files), "bytes": size, "max_bytes": folder.max_bytes}
    report["package_bytes"] = packages
    if action == "prune":
        report["freed_bytes"] = freed = max(sum(file.size for file in before) + packages_before - size - packages, 0)
        text = f"Freed {_readable(freed)}, and kept {_readable(size)}.\n"
        text += f"Fetched packages take {_readable(packages)} more, which --packages frees.\n" * bool(packages)
    else:
        report |= {"hits": {source: totals[source] for source in ("local", "remote")}, "misses": totals["misses"]}
        text = (
            f"Folder   {folder.path}\n"
            f"Size     {_readable(size)} of at most {_readable(folder.max_bytes)}\n"
            f"Entries  {len(files):,}\n"
            f"Hits     {totals['local']:,} local, {totals['remote']:,} remote\n"
            f"Misses   {totals['misses']:,}\n"
            f"Packages {_readable(packages)}\n"
        )
    return show({"status": SUCCESS, "stdout": json.dumps(report) + "\n" if request.get("json") else text})
