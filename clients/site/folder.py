"""Writing a site into a folder that may also hold the user's files.

Each file ends with a seal: a checksum of its path and its text. Only a file whose seal holds is replaced or removed, so
one that the user wrote, edited or copied is safe, and no list of files can go out of date.
"""

import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from xxhash import xxh3_64_hexdigest

from clients.site.addresses import DEPENDENCIES_FOLDER, LIBRARY_FOLDER
from zapd.folders import locked
from zapd.protocol import UsageError


def _sealed(name: str, text: bytes) -> bytes:
    """The path is in lower case, since a file system may find a page under another spelling."""
    note = f"Made by zap doc: {xxh3_64_hexdigest(os.fsencode(name.lower()) + text)}"
    return text + (f"<!-- {note} -->\n" if name.endswith(".html") else f"/* {note} */\n").encode()


def _is_ours(folder: Path, name: str) -> bool:
    with suppress(OSError):
        if stat.S_ISREG((folder / name).lstat().st_mode):
            data = (folder / name).read_bytes().replace(b"\r\n", b"\n")  # Git may have changed the line ends.
            return data == _sealed(name, data[: data.rfind(b"\n", 0, -1) + 1])
    return False


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _page_folders(folder: Path) -> Iterator[Path]:
    """Those that may hold pages, innermost first."""
    if _is_folder(packages := folder / DEPENDENCIES_FOLDER):
        yield from filter(_is_folder, [*packages.iterdir(), packages])
    yield from filter(_is_folder, [folder / LIBRARY_FOLDER])
    yield folder


def _obstacle(folder: Path, name: str, may_replace: bool) -> Path | None:
    for parent in (folder / parent for parent in reversed(Path(name).parents[:-1])):
        if os.path.lexists(parent) and not _is_folder(parent):
            return parent
    is_free = may_replace or not os.path.lexists(folder / name) or _is_ours(folder, name)
    return None if is_free else folder / name


def _remove_old_pages(folder: Path, kept: dict[str, str]) -> None:
    for inner in _page_folders(folder):
        for path in list(inner.glob("*.html")):
            if (name := path.relative_to(folder).as_posix()) not in kept and _is_ours(folder, name):
                path.unlink()
                with suppress(OSError):  # The folder is not empty yet.
                    for parent in Path(name).parents[:-1]:
                        (folder / parent).rmdir()


def _replace(path: Path, data: bytes) -> None:
    """A write that fails must leave no page with a broken seal."""
    if path.is_file() and not path.is_symlink() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
        draft.replace(path)
    except OSError as error:
        error.filename = os.fspath(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


def write_site(folder: Path, files: dict[str, str], may_replace: bool) -> None:
    """Unless it `may_replace` any file, it changes nothing if one of the user's is in the way."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise UsageError(f"{folder} is not a folder. Choose another place for the site with -o.")
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        for path in filter(None, (_obstacle(folder, name, may_replace) for name in files)):
            raise UsageError(
                f"The site would replace {path}, which `zap doc` did not write, or which has been edited. "
                "Move it away, or choose another folder with -o."
            )
        _remove_old_pages(folder, files)
        for name, text in files.items():
            _replace(folder / name, _sealed(name, text.encode("utf-8", "backslashreplace")))
