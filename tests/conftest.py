"""What every test needs."""

import os
import signal
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest

from cache.library_cache import library_key
from zapd.version import Version

# A shell's background job ignores Ctrl-C, and `nohup` ignores hang-ups. The commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory):
    """Keeps the tests away from the user's own cache and daemons."""
    os.environ["ZAP_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))
    with tempfile.TemporaryDirectory(prefix="zap", dir="/tmp") as short:  # A socket's path must be short.
        os.environ["XDG_RUNTIME_DIR"] = short
        yield


@pytest.fixture(scope="session")
def library_entry():
    """The name of the library's facts in the shared folder."""
    return library_key(Version().digest).hex()


@pytest.fixture(autouse=True)
def nothing_shared_between_tests(private_folders, library_entry):
    """A test that counts queries must not find another's results. The library's stay, which saves time."""
    for entry in Path(os.environ["ZAP_CACHE_DIR"], "shared").glob("*/*"):
        if entry.name != library_entry:
            with suppress(OSError):
                entry.unlink()
                entry.parent.rmdir()
