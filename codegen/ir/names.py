"""Name mangling. A symbol depends on nothing but its instance."""

import re
from functools import lru_cache

import msgspec
from xxhash import xxh3_64_hexdigest

from codegen.ir.instances import WHOLE, ConstantData, Dispatcher, Extern, Instance, Overload, origin

_ENCODER = msgspec.msgpack.Encoder(enc_hook=lambda type: type.digest)
_UNUSABLE = re.compile(r"[^A-Za-z0-9]+")


@lru_cache(maxsize=1 << 18)
def symbol(instance: Instance) -> str:
    """A readable identifier, which a digest makes unique."""
    source = origin(instance)
    stem = type(source).__name__.lower()
    if isinstance(source, Overload):
        stem = f"{source.function.module} {source.function.name} {'' if source.part == WHOLE else source.part}"
    elif isinstance(source, ConstantData):
        stem = f"{source.function.module} {source.function.name} data"
    elif isinstance(source, Extern):
        stem = f"extern {source.symbol}"
    elif isinstance(source, Dispatcher):
        stem = f"value {source.dispatch.name}"
    if stem[0].isdigit():  # A package may be named `3d`.
        stem = f" {stem}"
    return _UNUSABLE.sub("_", f"{stem} {xxh3_64_hexdigest(_ENCODER.encode(instance))}")
