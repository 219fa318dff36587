"""Brings a program's image up to date: from what it holds, then from the shared cache, and last by compiling."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Final, NamedTuple

import msgspec

from cache import Database
from cache.record import decode_or_none
from cache.tiers import TieredCache
from codegen.driver.linkage import Linkage
from codegen.linker.host import Host
from codegen.linker.image import Image
from codegen.linker.object_code import ObjectCode
from codegen.objects.c_host import CHost
from codegen.objects.compiler import ObjectCompiler
from codegen.objects.groups import GroupDigests, group_functions, group_sites
from codegen.objects.journal import Journal, Objects
from codegen.objects.machine import Machine
from codegen.objects.sources import group_source, patch_source
from codegen.passes.pipeline import Roots

KEY_SIZE: Final = 32
FEW_FUNCTIONS: Final = 64  # Compiling this many is quicker than asking a server for their group.
# An image with more patches, or more bytes in objects that it no longer uses, is linked again with half as many.
MAX_PATCHES: Final = 96
MAX_UNUSED_BYTES: Final = 8 << 20


class GroupedProgram(NamedTuple):
    db: Database
    roots: Roots
    groups: tuple[GroupDigests, ...]
    switches: str


class ObjectBuilder:
    """A *group* object is shared under a key from its digest. A *patch* has the functions that an edit changed, and
    stays on this machine. After any exception, the builder must be closed and not used again.
    """

    def __init__(
        self,
        folder: Path,
        machine: Machine,
        compiler: bytes,
        secret: bytes,
        switches: str,
        linkage: Linkage | None = None,
    ) -> None:
        """`compiler` is a digest of this compiler, its runtime and Zig's version. `switches` are the runtime's."""
        self.linkage = linkage  # It may be replaced by another, but not by or in place of None.
        machine = machine.with_libc() if linkage else machine
        self._machine = machine
        self.switches = switches
        self._toolchain = sha256(repr(("object", compiler, machine.object_flags, switches)).encode()).digest()
        self._compiler = ObjectCompiler(folder, machine.object_flags, switches)
        self._journal = Journal(folder.with_name(f"{folder.name}.journal"), secret + self._toolchain)
        self._journalled = self._journal.read()
        self._c_host = CHost(self._compiler, lambda digest: self._key(machine.identity.encode() + digest))
        self._image: Image | None = None
        self._selected: dict[int, bytes] = {}  # For each group, the digest of the functions that the image uses.
        self._patches: set[bytes] = set()
        self._unsaved: dict[bytes, bytes] = {}
        self.counts: Counter[str] = Counter()  # What the last `link` compiled, and the objects that it found.

    def _key(self, digest: bytes) -> bytes:
        return sha256(self._toolchain + digest).digest()

    def _latest_key(self, program: GroupedProgram, group: int) -> bytes:
        """Its entry is the key of the last object compiled for this group, in any revision. That is only a hint."""
        return self._key(msgspec.msgpack.encode((program.roots[0], len(program.groups), group)))

    def warm_up(self, program: GroupedProgram, cache: TieredCache) -> None:
        """Starts Zig and loads the last binary's objects, so that the next edit need not."""
        self._compiler.warm_up()
        if self._image or not self._journalled.groups:
            return
        image = self._load(cache)
        for group in range(len(program.groups)):
            wanted = group_functions(program.db, program.roots, group)
            missing = image.missing(wanted.functions)
            image.select({name: digest for name, digest in wanted.functions.items() if name not in missing})
            self._selected[group] = b"" if missing else wanted.digest

    def begin(self, program: GroupedProgram, cache: TieredCache) -> None:
        """Starts Zig on the patch that `link` is likely to need."""
        if not self._image:
            self.warm_up(program, cache)
        if self._image:
            missing = _missing(self._image, program, self._changed(program))
            if missing and all(len(names) <= FEW_FUNCTIONS for names in missing.values()):
                self._compiler.begin(patch_source(program.db, program.roots, missing, self.switches))

    def link(
        self, program: GroupedProgram, cache: TieredCache, meanwhile: Callable[[], object]
    ) -> list[bytes | bytearray]:
        """Returns the parts of the executable. `meanwhile` is work to do while Zig compiles whole groups."""
        db, roots, groups, _ = program
        keys = [self._key(group.code) for group in groups]
        self.counts = Counter()
        if not self._image and self._journalled.groups and not set(keys).issubset(self._journalled.groups):
            self._compiler.warm_up()  # There has been an edit, and Zig can start while the objects are loaded.
        image, changed = self._load(cache), self._changed(program)
        missing = _missing(image, program, changed)
        if sought := [group for group, names in missing.items() if _is_worth_seeking(program, group, names)]:
            for key, found in self._find_groups(cache, [keys[group] for group in sought]).items():
                image.add(key, found)
            missing = _missing(image, program, missing)
        # A machine that uploads compiles the exact groups, so that others find them on the server.
        if not cache.may_upload and (new := [g for g, names in missing.items() if _is_most(program, g, names)]):
            self._add_similar_groups(image, cache, program, new)
            missing = _missing(image, program, missing)
        if whole := [group for group, names in missing.items() if _is_most(program, group, names)]:
            sources = [partial(group_source, db, roots, group, self.switches) for group in whole]
            for compiled, group in zip(self._compiler.compile_groups(sources, meanwhile), whole, strict=True):
                image.add(keys[group], compiled)
                latest = self._latest_key(program, group)
                cache.put({keys[group]: msgspec.msgpack.encode(compiled), latest: keys[group]})
                self.counts["compiled"] += len(compiled.functions)
                del missing[group]
        if missing:
            self._add_patch(image, self._compiler.compile_patch(patch_source(db, roots, missing, self.switches)))
        if self.linkage and not self._c_host.serves(self.linkage, image.builtins):
            image = self._image = image.with_host(self._host(cache, image.builtins))
            changed = list(range(len(groups)))
        for group in changed:
            image.select(group_functions(db, roots, group).functions)
        self._selected = {number: group.code for number, group in enumerate(groups)}
        return image.executable([group_sites(db, roots, group) for group in range(len(groups))])

    def _changed(self, program: GroupedProgram) -> list[int]:
        return [number for number, group in enumerate(program.groups) if self._selected.get(number) != group.code]

    def _load(self, cache: TieredCache) -> Image:
        if self._image:
            return self._image
        objects = self._find_groups(cache, self._journalled.groups)
        patches = ((key, decode_or_none(cache.folder.read(key), ObjectCode)) for key in self._journalled.patches)
        objects |= (found := {key: patch for key, patch in patches if patch})
        image = Image(self._host(cache, {name for each in objects.values() for name in each.builtins}))
        for key, each in objects.items():
            image.add(key, each)
        self._image, self._selected, self._patches = image, {}, set(found)
        return image

    def _host(self, cache: TieredCache, builtins: set[str]) -> Host:
        if self.linkage:
            return self._c_host.host(self.linkage, builtins, cache.folder)
        key = self._key(self._machine.identity.encode())
        if not (host := decode_or_none(cache.folder.read(key), Host)):
            host = self._compiler.compile_host()
            cache.folder.write({key: msgspec.msgpack.encode(host)})
        return host

    def _find_groups(self, cache: TieredCache, keys: list[bytes]) -> dict[bytes, ObjectCode]:
        hits, objects = dict(cache.get(keys)), {}
        for key in keys:
            if (hit := hits.pop(key, None)) and (found := decode_or_none(hit.data, ObjectCode)):
                objects[key] = found
                self.counts[hit.source] += 1
        return objects

    def _add_similar_groups(self, image: Image, cache: TieredCache, program: GroupedProgram, groups: list[int]) -> None:
        """Takes the object of another revision where it has most of a group's functions. A patch then has the rest."""
        latest = {self._latest_key(program, group): group for group in groups}
        named = {hit.data: latest[key] for key, hit in cache.get(list(latest)).items() if len(hit.data) == KEY_SIZE}
        for key, hit in cache.get([key for key in named if key not in image.sizes]).items():
            if found := decode_or_none(hit.data, ObjectCode):
                wanted = group_functions(program.db, program.roots, named[key]).functions
                absent = {name for name, digest in wanted.items() if found.functions.get(name, [b""])[0] != digest}
                if not _is_most(program, named[key], absent):
                    image.add(key, found)
                    self.counts[hit.source] += 1

    def _add_patch(self, image: Image, patch: ObjectCode) -> None:
        data = msgspec.msgpack.encode(patch)
        key = self._key(sha256(data).digest())
        image.add(key, patch)
        self._patches.add(key)
        self._unsaved[key] = data
        self.counts["compiled"] += len(patch.functions)

    def save(self, cache: TieredCache) -> None:
        """Stores the new patches and the journal, and drops an image that has gathered too much."""
        if self._unsaved:
            cache.folder.write(self._unsaved)
            self._unsaved = {}
        if not self._image or not self._selected:
            return
        image = self._image
        unused = sum(size for key, size in image.sizes.items() if not image.selections[key])
        is_overgrown = len(self._patches) > MAX_PATCHES or unused > MAX_UNUSED_BYTES
        # A group can be found again by its digest, but a patch only through the journal.
        groups = [key for key in image.sizes if key not in self._patches and image.selections[key]]
        patches = [key for key in image.sizes if key in self._patches]
        objects = Objects(groups, _best_patches(image, patches) if is_overgrown else patches)
        if objects != self._journalled:
            self._journal.write(objects)
            self._journalled = objects
        if is_overgrown:
            self._image = None

    def close(self) -> None:
        self._compiler.close()


def _missing(image: Image, program: GroupedProgram, groups: Iterable[int]) -> dict[int, set[str]]:
    found = {group: image.missing(group_functions(program.db, program.roots, group).functions) for group in groups}
    return {group: names for group, names in found.items() if names}


def _is_most(program: GroupedProgram, group: int, names: set[str]) -> bool:
    return 2 * len(names) > len(group_functions(program.db, program.roots, group).functions)


def _is_worth_seeking(program: GroupedProgram, group: int, names: set[str]) -> bool:
    return len(names) > FEW_FUNCTIONS or _is_most(program, group, names)


def _best_patches(image: Image, patches: list[bytes]) -> list[bytes]:
    """Prefers those with the most functions in use, then the newest. What the rest had in use is compiled again."""
    kept, room = set(), MAX_UNUSED_BYTES // 2
    for key in sorted(patches, key=image.selections.__getitem__)[::-1][: MAX_PATCHES // 2]:
        room -= 0 if image.selections[key] else image.sizes[key]
        if room >= 0:
            kept.add(key)
    return [key for key in patches if key in kept]
