"""A C function that is not found is no error to the WebAssembly linker, which leaves it as an import from `env`."""

from io import BytesIO
from pathlib import Path
from typing import Final

_MAGIC: Final = b"\0asm"
_HEADER_SIZE: Final = 8
_IMPORT_SECTION: Final = 2


def _number(stream: BytesIO) -> int:
    """Reads an unsigned LEB128."""
    byte = stream.read(1)[0]
    return byte if byte < 0x80 else byte & 0x7F | _number(stream) << 7


def _vector(stream: BytesIO) -> bytes:
    return stream.read(_number(stream))


def undefined_functions(binary: Path) -> list[str]:
    """There are none in a binary of another kind. Ours import nothing but functions."""
    with open(binary, "rb") as file:
        if not file.read(_HEADER_SIZE).startswith(_MAGIC):
            return []
        sections = BytesIO(file.read())
    while identifier := sections.read(1):
        section = BytesIO(_vector(sections))
        if identifier[0] == _IMPORT_SECTION:
            count = _number(section)
            imports = [(_vector(section), _vector(section), section.read(1), _number(section)) for _ in range(count)]
            return [name.decode() for module, name, _kind, _type in imports if module == b"env"]
    return []
