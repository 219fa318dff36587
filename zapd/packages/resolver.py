"""Following the manifests from the project to all its packages. A `Supplier` provides the git checkouts."""

import os
import posixpath
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Final, Protocol

from queries.ids import PackageId, file_id
from queries.syntax.files import MAX_FILE_BYTES
from zapd.disk.file_names import is_hidden
from zapd.disk.manifest import Manifest
from zapd.disk.scan import ZIP_MAGIC
from zapd.packages.dependencies import Dependency, inner_folder, read_dependencies
from zapd.packages.lock import Pin
from zapd.packages.package import Fetched, Package
from zapd.packages.sources import GitSource, PathSource, Source, describe_source
from zapd.packages.store import Checkout, DamagedCheckout
from zapd.packages.urls import is_relative, relative_url, repository_identity
from zapd.problems import FileProblem, ManifestError
from zapd.protocol import MANIFESTS, SOURCE_SUFFIXES

MAX_PACKAGES: Final = 1000
MAX_PROBLEMS: Final = 20


class NeedsFetch(ManifestError):
    """A problem that running git may mend."""


class Supplier(Protocol):
    def checkout(self, dependency: Dependency, source: GitSource) -> tuple[Pin, Checkout]:
        """Raises `ManifestError` or `DamagedCheckout` if it has none."""

    def will_read_manifest(self, folder: Path) -> None: ...


class Resolution:
    """A package that has a problem is left out, and the rest are still found, so that an editor can use them."""

    def __init__(self, root: Path, manifest: Manifest, supplier: Supplier) -> None:
        self._root = root
        self._supplier = supplier
        self.packages = [Package(manifest.settings.name, root, manifest)]  # Nearest first.
        self.problems: list[FileProblem] = []
        self.needs_fetch = False
        self._project = manifest.settings.name
        self._chosen: dict[str, tuple[Source, str]] = {}  # The source of each name, and the package that gave it.
        self._edges: dict[str, dict[str, Dependency]] = {}
        for package in self.packages:
            self._follow(package)
        self._report_cycle()
        found = {package.name for package in self.packages[1:]}
        self.packages = [
            package._replace(dependencies=tuple(name for name in self._edges[package.name] if name in found))
            for package in self.packages
        ]

    @property
    def pins(self) -> dict[str, Pin]:
        return {package.fetched.pinned_as: package.fetched.pin for package in self.packages if package.fetched}

    def _report(self, error: ManifestError) -> None:
        self.problems.append(error.problem)
        self.needs_fetch |= isinstance(error, NeedsFetch)

    def _follow(self, package: Package) -> None:
        edges = self._edges[package.name] = {}
        try:
            edges.update((dependency.name, dependency) for dependency in read_dependencies(package.manifest))
        except ManifestError as error:
            self._report(error)
        for dependency in edges.values():
            try:
                if dependency.name != self._project and len(self.problems) < MAX_PROBLEMS:
                    self._require(package, dependency)
            except ManifestError as error:
                self._report(error)
            except DamagedCheckout:
                message = f"`{dependency.name}` is not in the cache folder, or does not match its hash there."
                self._report(NeedsFetch(dependency.problem(f"{message} Run `zap build` to fetch it.")))

    def _require(self, package: Package, dependency: Dependency) -> None:
        name, chosen = dependency.name, self._chosen.get(dependency.name)
        if chosen and chosen[1] == self._project:
            return
        source = self._source_from_the_project(package, dependency)
        if chosen is None:
            if len(self._chosen) >= MAX_PACKAGES:
                raise ManifestError(dependency.problem(f"A program has at most {MAX_PACKAGES:,} packages."))
            self._chosen[name] = source, package.name
            self.packages.append(self._load(package, dependency, source))
        elif self._identity(chosen[0]) != self._identity(source):
            ways = (f"{self._chain(by)} -> {name} ({describe_source(s)})" for s, by in (chosen, (source, package.name)))
            message = f"`{name}` has two sources: {', and '.join(ways)}."
            raise ManifestError(dependency.problem(f"{message} To choose, name `{name}` in your own [dependencies]."))

    def _chain(self, name: str) -> str:
        names = [name]
        while names[-1] != self._project:
            names.append(self._chosen[names[-1]][1])
        return " -> ".join(reversed(names))

    def _identity(self, source: Source) -> object:
        if isinstance(source, PathSource):
            return os.path.realpath(self._root / source.path)
        return source._replace(url=repository_identity(source.url, str(self._root)))

    def _source_from_the_project(self, package: Package, dependency: Dependency) -> Source:
        source, own = dependency.source, package.source
        if isinstance(source, GitSource):
            if own is None or not is_relative(source.url):
                return source
            if isinstance(own, GitSource):
                raise ManifestError(dependency.problem("A git package must give a repository's whole address.", "git"))
            return source._replace(url=relative_url(str(package.root / source.url), str(self._root)))
        if not isinstance(own, GitSource):
            return PathSource(_join(self._root, own.path, source.path)) if own else source
        if (subdir := inner_folder(own.subdir, source.path)) is None:
            message = f"`{source.path}` is outside the repository of `{package.name}`, and a git package stays in that."
            raise ManifestError(dependency.problem(message, "path"))
        return own._replace(subdir=subdir)

    def _load(self, package: Package, dependency: Dependency, source: Source) -> Package:
        if isinstance(source, PathSource):
            loaded = self._load_folder(dependency, source)
        elif package.fetched and isinstance(dependency.source, PathSource):
            loaded = _load_from_checkout(dependency, source, package.fetched)
        else:
            pin, checkout = self._supplier.checkout(dependency, source)
            loaded = _load_from_checkout(dependency, source, Fetched(dependency.name, pin, checkout, {}))
        if (own_name := loaded.manifest.settings.name) != dependency.name:
            message = f"The package there ({describe_source(source)}) is named `{own_name}`, not `{dependency.name}`."
            raise ManifestError(dependency.problem(f"{message} A dependency goes by its own name."))
        return loaded

    def _load_folder(self, dependency: Dependency, source: PathSource) -> Package:
        folder = self._root / source.path
        self._supplier.will_read_manifest(folder)
        if not any(os.path.lexists(folder / name) for name in MANIFESTS):
            lack = f"no {MANIFESTS[0]} in" if os.path.isdir(folder) else "no folder"
            message = f"There is {lack} {source.path}, where `{dependency.name}` should be."
            raise ManifestError(dependency.problem(message, "path"))
        root = Path(os.path.realpath(folder))
        return Package(dependency.name, root, Manifest(root, file_id(PackageId(dependency.name), "")), source)

    def _report_cycle(self) -> None:
        try:
            TopologicalSorter(self._edges).prepare()
        except CycleError as error:
            ring = error.args[1][:0:-1]  # Each depends on the next.
            start = ring.index(next(package.name for package in self.packages if package.name in ring))
            ring = ring[start:] + ring[: start + 1]
            message = f"These packages depend on each other in a cycle: {' -> '.join(ring)}."
            self.problems.append(self._edges[ring[-2]][ring[-1]].problem(message))


def _join(root: Path, folder: str, path: str) -> str:
    """Drops each `..` only if no link gives that another meaning."""
    joined = os.path.join(folder, path)
    shorter = os.path.normpath(joined)
    return shorter if os.path.realpath(root / shorter) == os.path.realpath(root / joined) else joined


def _load_from_checkout(dependency: Dependency, source: GitSource, fetched: Fetched) -> Package:
    checkout, package, top = fetched.checkout, PackageId(dependency.name), posixpath.join(source.subdir, "")
    key = "subdir" if isinstance(dependency.source, GitSource) else "path"
    needed = (f"{top}lib/", *(f"{top}{name}/" for name in MANIFESTS))
    for link in checkout.broken_links:
        if any(f"{link}/".startswith(path) or path.startswith(f"{link}/") for path in needed):
            message = f"`{link}` in the repository of `{package}` is a link that leads outside it, or to nothing."
            raise ManifestError(dependency.problem(message))
    paths = [path.removeprefix(top) for path in checkout.digests if path.startswith(top)]
    if not (name := next((name for name in MANIFESTS if name in paths), "")):
        place = f"in `{source.subdir}`" if top else "at its top. If the package is in a folder, name that as `subdir`"
        lack = f"no {MANIFESTS[0]} {place}" if paths or not top else f"no folder `{source.subdir}`"
        raise ManifestError(dependency.problem(f"The repository of `{package}` has {lack}.", key))
    root = checkout.root / source.subdir
    manifest = Manifest(root, file_id(package, ""), checkout.read(top + name))
    texts = {file_id(package, path): checkout.read(top + path) for path in paths if _is_source(path)}
    sources = {file: data[: MAX_FILE_BYTES + 1] for file, data in texts.items() if not data.startswith(ZIP_MAGIC)}
    return Package(package, root, manifest, source, fetched=fetched._replace(sources=sources))


def _is_source(path: str) -> bool:
    return path.startswith("lib/") and path.endswith(SOURCE_SUFFIXES) and not any(map(is_hidden, path.split("/")))
