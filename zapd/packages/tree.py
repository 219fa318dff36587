"""Packages as the commands show them, in text and in JSON."""

from typing import Any, Final

from zapd.packages.package import Package
from zapd.packages.sources import describe_source

SHORT_COMMIT: Final = 10


def package_json(package: Package) -> dict[str, Any]:
    described = {"name": package.name, "version": package.manifest.version, "dependencies": package.dependencies}
    pin = {"commit": package.fetched.pin.commit, "hash": package.fetched.pin.content_hash} if package.fetched else {}
    source = package.source.entries() if package.source else {}
    return described | source | pin | {"folder": str(package.root)}


def package_label(package: Package) -> str:
    commit = f", commit {package.fetched.pin.commit[:SHORT_COMMIT]}" if package.fetched else ""
    source = f"({describe_source(package.source)}{commit})" if package.source else ""
    return " ".join(filter(None, [package.name, package.manifest.version, source]))


def package_tree(packages: list[Package]) -> str:
    """A package's own dependencies are listed only the first time that it appears."""
    by_name, shown, text = {package.name: package for package in packages}, set(), ""
    pending = [(packages[0], "", "")]
    while pending:
        package, branch, margin = pending.pop()
        is_repeat = package.name in shown and bool(package.dependencies)
        text += f"{branch}{package_label(package)}{', as above' * is_repeat}\n"
        shown.add(package.name)
        for position, name in enumerate(() if is_repeat else reversed(package.dependencies)):
            fork, rest = ("├── ", "│   ") if position else ("└── ", "    ")
            pending.append((by_name[name], margin + fork, margin + rest))
    return text
