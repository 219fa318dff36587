"""Which pack each memo goes in. A module's memos and those of its file share one, so that they can be summarised."""

from functools import lru_cache
from typing import Final
from zlib import crc32

from cache.memo import Memo
from queries.ids import ModuleId, in_library
from queries.modules.index import module_key, path_key
from queries.types.graph import Type
from zapd.protocol import SOURCE_SUFFIXES

INSTANCE_SHARDS: Final = 16
KEY_SHARDS: Final = 64
OWNER_FIELDS: Final = ("module", "function", "file", "original", "owner", "home")


@lru_cache(maxsize=1 << 14)
def group_of_name(name: str) -> str:
    """The name is a file's or a module's. Each other kind of group starts with `/`."""
    if in_library(ModuleId(name)):
        return "/library"
    return path_key(name) if name.endswith(SOURCE_SUFFIXES) else module_key(ModuleId(name))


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
    if isinstance(subject, tuple) and len(subject) == 1 and isinstance(subject[0], str):  # A set of one module.
        subject = subject[0]
    return _group_of(subject) or f"/{memo.query.name} {crc32(memo.encoded_key) % KEY_SHARDS}"
