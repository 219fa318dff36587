"""An index for each dependency whose sources never change, so that what one project finds out serves all the others.

It points into the bundles of the projects that did the work. Its key has nothing of theirs.
"""

from collections.abc import Callable, Mapping

from cache.packs.encoding import Index, Location, compress, decode_index
from cache.packs.indexes import local_index
from cache.tiers import TieredCache

Keys = Mapping[str, bytes]  # The key of each package's index, by the group that stands for the package.


def find_package_indexes(shared: TieredCache, keys: list[bytes]) -> dict[bytes, Index]:
    found = {key: decode_index(hit.data) for key, hit in shared.get(keys).items()}
    return {key: index for key, index in found.items() if index}


def publish_package_indexes(
    shared: TieredCache, keys: Keys, before: Index, after: Index, package_of: Callable[[str], str]
) -> None:
    """Adds the packs that a project has just written or begun to use."""
    changed: dict[bytes, dict[str, Location]] = {}
    for group, location in after.packs.items() if keys else ():
        if before.packs.get(group) != location and (key := keys.get(package_of(group))):
            changed.setdefault(key, {})[group] = location
    entries = {}
    for key in changed:
        known = found.content if (found := local_index(shared, key)) else Index({}, {}, frozenset(), False)
        own = {group: location for group, location in after.packs.items() if keys.get(package_of(group)) == key}
        if (packs := own | known.packs | changed[key]) != known.packs:
            entries[key] = compress(Index({}, packs, known.queries | after.queries, False))
    if entries:
        shared.put(entries)
    shared.offer(keys.values())
