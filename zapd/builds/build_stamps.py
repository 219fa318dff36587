"""Remembering what each binary was built from, so that a new process need not run Zig to find it up to date."""

from contextlib import suppress
from pathlib import Path

from xxhash import xxh3_64_digest, xxh3_128, xxh3_128_digest

from cache import Store
from codegen.driver.builder import Identity, identity_of
from codegen.options import Options


def _stamp(files: dict[str, str], options: Options, output: Path, umask: int | None) -> bytes:
    sizes = [(name, len(text)) for name, text in files.items()]
    digest = xxh3_128(repr((options, identity_of(output), umask, sizes)).encode())
    for text in files.values():
        digest.update(text.encode())
    return digest.digest()


def _contents(output: Path) -> bytes:
    """A crash of the machine can leave a new file's name without its contents."""
    return xxh3_128_digest(output.read_bytes())


def _key(options: Options) -> bytes:
    return xxh3_64_digest(options.folder_name().encode())


class BuildStamps:
    """One for each kind of binary, kept in the store, whose checksums tie them to this user and this compiler."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._unsaved: dict[Options, tuple[dict[str, str], Path, int | None, Identity | None]] = {}

    def record(self, files: dict[str, str], options: Options, output: Path, umask: int | None) -> None:
        self._unsaved[options] = (files, output, umask, identity_of(output))

    def is_fresh(self, files: dict[str, str], options: Options, output: Path, umask: int | None) -> bool:
        if self._unsaved.get(options) == (files, output, umask, identity_of(output)):
            return True
        with suppress(OSError):
            kept = self._store.get(_key(options))
            stamp = kept and _stamp(files, options, output, umask)
            if kept and stamp and kept.startswith(stamp) and kept == stamp + _contents(output):
                self.record(files, options, output, umask)
                return True
        return False

    def save(self) -> None:
        """Reads each binary, which is too slow for every edit."""
        for options, (files, output, umask, identity) in self._unsaved.items():
            with suppress(OSError):
                stamp = _stamp(files, options, output, umask) + _contents(output)
                if identity_of(output) == identity:
                    self._store.put({_key(options): stamp})
        self._unsaved.clear()
