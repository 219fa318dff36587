"""The user's shared folder and the server behind it, with entries that mean nothing."""

import json
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
from hashlib import sha256

import pytest
from cache_server import cache_server
from support import ROOT, zap

from cache import remote
from cache.action_result import Digest, decode_action_result, encode_action_result
from cache.shared_folder import SharedFolder
from cache.tiers import TieredCache
from zapd.sharing.cache_settings import CommandCache, parse_size

ENTRIES = {sha256(bytes([n])).digest(): random.Random(n).randbytes(100 * n) for n in range(20)}
KEYS = list(ENTRIES)


def cache_in(folder, url="", may_upload=False, size=1 << 20):
    return TieredCache(SharedFolder(folder, size), url, may_upload)


def found_in(cache, source):
    hits = cache.get(KEYS)
    assert {hit.source for hit in hits.values()} <= {source}
    return {key: hit.data for key, hit in hits.items()}


def upload(folder, url):
    cache = cache_in(folder, url, may_upload=True)
    cache.put(ENTRIES)
    cache.finish_uploads()
    return cache.problem


@pytest.fixture
def server(tmp_path):
    with cache_server(tmp_path / "server") as running:
        yield running


def test_a_folder_works_when_it_is_copied_elsewhere(tmp_path):
    cache_in(tmp_path / "a").put(ENTRIES)
    shutil.copytree(tmp_path / "a", tmp_path / "b", copy_function=shutil.copyfile)
    assert found_in(cache_in(tmp_path / "b"), "local") == ENTRIES


def test_damaged_entries_are_absent_and_can_be_replaced(tmp_path):
    cache = cache_in(tmp_path)
    cache.put(ENTRIES)
    cut, changed, swapped, pipe, other = (tmp_path / key[:1].hex() / key.hex() for key in KEYS[1:6])
    cut.write_bytes(cut.read_bytes()[:-1])
    changed.write_bytes(changed.read_bytes()[:-1] + b"?")
    swapped.write_bytes(other.read_bytes())
    pipe.unlink()
    os.mkfifo(pipe)
    (tmp_path / "ledger").write_text("{")
    assert found_in(cache, "local") == {key: ENTRIES[key] for key in (KEYS[0], *KEYS[5:])}
    cache.put(ENTRIES)
    assert found_in(cache, "local") == ENTRIES


def test_a_folder_that_cannot_be_made_holds_nothing(tmp_path):
    (tmp_path / "file").touch()
    cache = cache_in(tmp_path / "file/below")
    cache.put(ENTRIES)
    assert cache.get(KEYS) == {}


def test_what_was_used_longest_ago_is_dropped(tmp_path):
    cache = cache_in(tmp_path, size=5500)
    for age, key in enumerate(KEYS[:5]):
        cache.put({key: bytes(1000)})
        os.utime(tmp_path / key[:1].hex() / key.hex(), (age, age))
    cache.get(KEYS[:1])
    cache.put({KEYS[5]: bytes(1000)})
    assert set(cache.get(KEYS)) == {KEYS[0], *KEYS[3:6]}


WRITER = """
import itertools, sys
from hashlib import sha256
from pathlib import Path
from cache.shared_folder import SharedFolder
folder = SharedFolder(Path(sys.argv[1]), 1_000_000)
for n in itertools.count():
    key = sha256(bytes([n % 20])).digest()
    folder.write({key: key * 3000})
    assert folder.read(key) in (None, key * 3000)
    if n == 100:
        print(flush=True)
"""


def test_writers_that_race_and_are_killed_leave_whole_entries_under_the_cap(tmp_path):
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, tmp_path], cwd=ROOT, stdout=-1) for _ in range(3)]
    try:
        assert [writer.stdout.readline() for writer in writers] == [b"\n"] * 3
    finally:
        for writer in writers:
            writer.kill()
            writer.communicate()
    assert [writer.returncode for writer in writers] == [-signal.SIGKILL] * 3
    folder = SharedFolder(tmp_path, 1_000_000)
    whole = [bytes.fromhex(name) for file in folder.files() if "." not in (name := os.path.basename(file.path))]
    assert 5 <= len(whole) < 20 and all(folder.read(key) == key * 3000 for key in whole)


def test_entries_cross_a_server_in_two_requests_and_are_then_local(tmp_path, server):
    assert upload(tmp_path / "a", server.url) == ""
    assert all(blob.name == sha256(blob.read_bytes()).hexdigest() for blob in (server.folder / "cas").iterdir())
    server.requests.clear()
    reader = cache_in(tmp_path / "b", server.url)
    assert found_in(reader, "remote") == found_in(reader, "local") == ENTRIES
    reader.put({bytes(32): b"not for the server"})
    reader.finish_uploads()
    assert server.requests == {"GET": 2 * len(ENTRIES)}


def test_a_writer_uploads_what_it_finds_in_its_folder(tmp_path, server):
    cache_in(tmp_path / "a").put(ENTRIES)
    writer = cache_in(tmp_path / "a", server.url, may_upload=True)
    writer.get(KEYS)
    writer.finish_uploads()
    assert found_in(cache_in(tmp_path / "b", server.url), "remote") == ENTRIES


def test_an_action_result_has_the_bytes_that_protobuf_gives_it():
    key, digest = bytes(32), Digest("ab" * 32, 300)
    body = b"\x12\x89\x01\x0a\x40" + b"0" * 64 + b"\x12\x45\x0a\x40" + b"ab" * 32 + b"\x10\xac\x02"
    assert encode_action_result(key, digest) == body
    assert decode_action_result(key, body + b"\x4a\x06\x0a\x04host") == digest  # bazel-remote adds the worker.
    for wrong in (*(body[:size] for size in range(len(body))), body.replace(b"abab", b"/../"), b"<html>"):
        with pytest.raises(ValueError):
            decode_action_result(key, wrong)


@pytest.mark.parametrize("kind", ["ac", "cas"])
@pytest.mark.parametrize(
    "damage", [lambda data: data[:-1], lambda data: data.swapcase(), lambda data: data + b"\xff" * 99_999]
)
def test_damage_on_the_server_is_noticed_and_an_upload_repairs_it(tmp_path, server, kind, damage):
    upload(tmp_path / "a", server.url)
    entry = server.folder / kind / (KEYS[9].hex() if kind == "ac" else sha256(ENTRIES[KEYS[9]]).hexdigest())
    entry.write_bytes(damage(entry.read_bytes()))
    cache = cache_in(tmp_path / "b", server.url, may_upload=True)
    assert found_in(cache, "remote") == {key: data for key, data in ENTRIES.items() if key != KEYS[9]}
    assert cache.problem == "sent damaged data"
    cache.put({KEYS[9]: ENTRIES[KEYS[9]]})
    cache.finish_uploads()
    assert found_in(cache_in(tmp_path / "c", server.url), "remote") == ENTRIES


def answering(status, headers=(), drip=False):
    def fault(server, _environment, start_response):
        start_response(status, list(headers))
        yield b"x"
        while drip and not server.stopping.wait(0.02):
            yield b"x"

    return fault


FAULTS = {
    "refused a download (403 Forbidden)": answering("403 No"),
    "refused a download (302 Found)": answering("302 Moved", [("Location", "/elsewhere")]),
    "refused a download (503 Service Unavailable)": answering("503 Busy", [("Retry-After", "100")]),
    "is too slow": answering("200 OK", drip=True),
}


@pytest.mark.parametrize("problem", FAULTS)
def test_a_failing_server_is_left_alone_until_the_next_command(tmp_path, server, monkeypatch, problem):
    upload(tmp_path / "a", server.url)
    server.fault = lambda *arguments: FAULTS[problem](server, *arguments)
    server.requests.clear()
    cache = CommandCache({"ZAP_CACHE_DIR": str(tmp_path / "b"), "ZAP_REMOTE_CACHE": server.url})
    with monkeypatch.context() as patch:
        patch.setattr(remote, "WAIT_BUDGET_SECONDS", 0.2 if problem == "is too slow" else 60)
        assert cache.get(KEYS) == cache.get(KEYS) == {}
    assert server.requests.total() <= remote.CONNECTIONS
    assert problem in cache.take_warning() and cache.take_warning() == ""
    server.fault = None
    server.stopping.set()
    cache.begin_command()
    assert found_in(cache, "remote") == ENTRIES and cache.take_warning() == ""


def test_a_server_that_is_full_or_down(tmp_path, server):
    server.fault = lambda *arguments: answering("507 Full")(server, *arguments)
    assert upload(tmp_path / "a", server.url) == "refused an upload (507 Insufficient Storage)"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert upload(tmp_path / "a", f"http://127.0.0.1:{deaf.getsockname()[1]}") == "cannot be reached"
    assert found_in(cache_in(tmp_path / "a"), "local") == ENTRIES


def test_credentials_are_sent_and_never_shown(tmp_path):
    with cache_server(tmp_path / "server", ada="s3/cr@t") as server:
        assert upload(tmp_path / "a", server.url.replace("//", "//ada:s3%2Fcr%40t@")) == ""
        assert upload(tmp_path / "a", server.url.replace("//", "//ada:s3@")) == "refused an upload (401 Unauthorized)"
        for url in (server.url.replace("//", "//ada:s3/cr@t@"), server.url.replace("http://", "ada:s3@"), "http://"):
            assert upload(tmp_path / "a", url).startswith("needs a URL such as")


def test_sizes():
    texts = ("4096", "500M", " 1.5 gb", "2KiB", "", "-1", "lots", "1e9")
    assert list(map(parse_size, texts)) == [4096, 500 << 20, 3 << 29, 2048, None, None, None, None]


def test_stats_and_prune(tmp_path, monkeypatch):
    def report(*words):
        return json.loads(zap("cache", *words, "--json").stdout)

    monkeypatch.setenv("ZAP_CACHE_DIR", str(tmp_path))
    cache = cache_in(tmp_path / "shared")
    cache.put(ENTRIES)
    cache.get([*KEYS[:3], bytes(32)])
    stats = report("stats")
    assert (stats["entries"], stats["bytes"], stats["hits"]["local"], stats["misses"]) == (20, 19640, 3, 1)
    assert 8000 < report("prune", "--keep", "10K")["bytes"] <= 10240
    assert zap("cache", "prune").stdout.endswith("and kept 0 bytes.\n") and cache.get(KEYS) == {}
    assert [zap("cache", *words).returncode for words in ([], ["prune", "--keep", "some"])] == [2, 2]
