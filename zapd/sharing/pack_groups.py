"""Which pack each memo goes in. A module's memos and those of its file share one, so that they can be summarised."""

from functools import lru_cache
from typing import Final
from zlib import crc32

from cache.memo import Memo
from queries.ids import LIBRARY, ModuleId, package_of, package_of_file
from queries.modules.index import module_key, path_key
from queries.types.graph import Type
from zapd.protocol import SOURCE_SUFFIXES

INSTANCE_SHARDS: Final = 16
KEY_SHARDS: Final = 64
OWNER_FIELDS: Final = ("module", "function", "file", "original", "owner", "home")


@lru_cache(maxsize=1 << 14)
def group_of_name(name: str) -> str:
    """The name is a file's or a module's. Each other kind of group starts with `/`."""
    if name.endswith(SOURCE_SUFFIXES):
        package, key = package_of_file(name), path_key(name)
    else:
        package, key = package_of(ModuleId(name)), module_key(ModuleId(name)) or name
    return "/library" if package == LIBRARY else package_group(package) + key


def package_group(package: str) -> str:
    """The group of the memos about a whole dependency. The names of its other groups start with this."""
    return f"{package}:" if package else ""


def package_group_of(group: str) -> str:
    """Empty for a group of the project's own."""
    return group[: group.find(":") + 1]


def _group_of(subject: object) -> str | None:
    if isinstance(subject, str):
        return group_of_name(subject)
    if isinstance(subject, Type):
        return f"/types {subject.digest[0]}"
    if members := getattr(subject, "members", None):  # A codegen unit's.
        return _group_of(members[0])
    if arguments := getattr(subject, "type_arguments", None):
        return f"/instances {int(arguments[0].digest[:4], 16) % INSTANCE_SHARDS}"
    for field in OWNER_FIELDS:
        if owner := getattr(subject, field, None):
            return _group_of(owner)
    return None


def group_of(memo: Memo) -> str:
    """Memos about many modules are spread by their keys, so that an edit does not rewrite them all."""
    key = memo.arguments()
    subject = key[0] if key else None
    if isinstance(subject, str) and "package" in memo.query.body.__annotations__:
        group = package_group(subject)
    elif isinstance(subject, tuple) and subject and isinstance(subject[0], str):  # A set of modules or files.
        group = group_of_name(subject[0]) if len(subject) == 1 else package_group_of(group_of_name(subject[0]))
    else:
        group = _group_of(subject) or ""
    return group or f"/{memo.query.name} {crc32(memo.encoded_key) % KEY_SHARDS}"
