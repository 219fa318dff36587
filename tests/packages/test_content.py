"""The same lock gives the same program, whatever is done to the repository, to git's settings or to the store."""

import os
import re
import shutil
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from threading import Thread

import pytest

from zapd.packages.listing import Listing, content_hash
from zapd.packages.lock import Lock, lock_text
from zapd.packages.locking import FetchOptions, fetch_and_lock
from zapd.problems import ManifestError, PackageErrors

PARSER = 'parser = { git = "$ROOT/parser" }'
# A lock of the first format, and the hash of a listing. Neither may ever change its meaning.
FIRST_LOCK = """\
# The commit and the content of each git package. zap writes this file; keep it in version control.
version = 1

[packages.parser]
git = "https://example.com/parser.git"
tag = "v1.2.0"
commit = "0123456789abcdef0123456789abcdef01234567"
hash = "sha256:HASH"
"""
HOSTILE_SETTINGS = """
[core]
autocrlf = true
hooksPath = $ROOT/hooks
[init]
templateDir = $ROOT
[filter "spy"]
smudge = touch $ROOT/ran
[fetch]
recurseSubmodules = yes
"""


def overwrite(path, old, new):
    text = path.read_text()
    assert old in text
    path.unlink()
    path.write_text(text.replace(old, new))


def fetch(world, **options):
    fetch_and_lock(world.app, FetchOptions(**options))


def test_the_first_format_still_opens(tmp_path):
    listing = Listing({"zap.toml": "00" * 32, "lib/é.zap": "11" * 32}, {"lib/b.zap": "é.zap"})
    expected = f"link c3a92e7a6170 lib/b.zap\0file {'11' * 32} lib/é.zap\0file {'00' * 32} zap.toml\0"
    assert listing.encode() == expected.encode()
    text = FIRST_LOCK.replace("sha256:HASH", content_hash(listing.encode()))
    for saved in (text, text.replace("\n", "\r\n"), text + 'signature = "of a later release"\n'):
        (tmp_path / "zap.lock").write_text(saved, newline="")
        assert lock_text(Lock(tmp_path).pins) == text


@pytest.mark.parametrize(
    ("old", "new", "line", "advice"),
    [
        ("tag =", "<<<<<<< HEAD\ntag =", 6, "merge conflict. Keep either side"),
        ("version = 1", "version = 2", 2, "newer format"),
        ("version = 1", "version = true", 2, "delete it"),
        ('"0123456789abcdef0123456789abcdef01234567"', '"../../elsewhere"', 7, "no valid `commit`"),
        ("[packages.parser]", "[packages.parser", 4, "delete it"),
    ],
)
def test_a_bad_lock_says_what_to_do(tmp_path, old, new, line, advice):
    (tmp_path / "zap.lock").write_text(FIRST_LOCK.replace("HASH", "0" * 64).replace(old, new))
    with pytest.raises(ManifestError) as raised:
        Lock(tmp_path)
    assert raised.value.problem.line == line and advice in raised.value.problem.message


def test_content_that_differs_from_its_hash_is_refused(world):
    first = world.repository("parser", value=1)
    world.package("app", PARSER, value="Parser.value()")
    assert world.output() == "1"
    locked, source = world.lock(), world.store / first / "files/lib/parser.zap"
    assert not source.stat().st_mode & 0o222
    for damage in (partial(overwrite, source, "1", "7"), source.unlink, (world.store / first / "listing").unlink):
        damage()
        assert "does not match its hash" in world.error("build", "--no-daemon", "--offline")
        assert world.output() == "1"
    world.source("parser", 2)
    for wrong in (locked.replace(first, world.commit("parser")), re.sub("sha256:.{8}", "sha256:00000000", locked)):
        world.write("app/zap.lock", wrong)
        assert world.error("deps").startswith("zap.lock:7: The content of `parser` does not match its hash")
    world.write("app/zap.lock", f"<<<<<<< HEAD\n{locked}")
    assert "merge conflict" in world.error("build", "--no-daemon")
    world.write("app/zap.lock", locked)
    assert "which --packages frees" in world.succeeds("cache", "prune") and world.output("--offline") == "1"
    assert '"package_bytes": 0' in world.succeeds("cache", "prune", "--packages", "--json")
    shutil.rmtree(world.root / "parser/.git")
    world.commit("parser")
    assert "no longer has the locked commit" in world.error("deps")


def test_gits_settings_change_nothing_and_run_nothing(world, monkeypatch):
    world.write("parser/.gitattributes", "* filter=spy ident export-ignore\n*.zap text eol=crlf\n")
    world.package("parser")
    world.repository("parser/inner")
    commit = world.commit("parser")
    world.manifest("app", PARSER)
    fetch(world)
    plain = world.lock()
    shutil.rmtree(world.store)
    (world.app / "zap.lock").unlink()
    world.write("gitconfig", HOSTILE_SETTINGS)
    for hook in ("reference-transaction", "post-checkout"):
        world.write(f"hooks/{hook}", "#!/bin/sh\ntouch $ROOT/ran\n")
        (world.root / "hooks" / hook).chmod(0o755)
    monkeypatch.setenv("GIT_OBJECT_DIRECTORY", str(world.root / "gone"))  # As in a hook of the user's own repository.
    fetch(world)
    assert world.lock() == plain and not (world.root / "ran").exists()
    files = world.store / commit / "files"
    assert b"\r" not in (files / "lib/parser.zap").read_bytes() and not (files / "inner").exists()


def test_a_link_stays_inside_its_repository(world):
    world.package("secret")
    world.package("parser", value="Extra.value() + More.Thing.value()")
    world.write(
        "parser/shared/extra.zap", (world.root / "secret/lib/secret.zap").read_text().replace("Secret", "Extra")
    )
    world.write("parser/more/thing.zap", "defmodule More.Thing do\n  def value() :: i64 do\n    2\n  end\nend\n")
    links = {"lib/extra.zap": "../shared/extra.zap", "lib/more": "../more", "notes": "../secret", "loop": "loop"}
    for link, target in links.items():
        (world.root / "parser" / link).symlink_to(target)
    world.commit("parser")
    world.package("app", PARSER, value="Parser.value()")
    assert world.output() == "3" and not any(path.is_symlink() for path in world.store.rglob("*"))
    (world.root / "parser/lib/secret.zap").symlink_to(world.root / "secret/lib/secret.zap")
    world.commit("parser")
    assert "`lib/secret.zap` in the repository of `parser` is a link that leads outside" in world.error("update")


def test_a_tree_cannot_write_outside_the_store(world):
    world.repository("parser")
    blob = world.git("parser", "rev-parse", "HEAD:zap.toml")
    tree = world.git("parser", "mktree", input=f"100644 blob {blob}\tescaped\n")
    tree = world.git("parser", "mktree", input=f"040000 tree {tree}\t..\n")
    world.git("parser", "update-ref", "HEAD", world.git("parser", "commit-tree", "-m", "Escape", tree))
    world.manifest("app", PARSER)
    with pytest.raises(PackageErrors) as raised:
        fetch(world)
    assert "a file that no checkout may hold" in raised.value.problems[0].message and not list(world.store.iterdir())


def test_a_plain_web_server_and_a_sha256_repository_serve_too(world):
    world.repository("parser")
    world.git("parser", "update-server-info")
    world.package("lexer")
    world.git("lexer", "init", "--object-format=sha256")
    long_commit = world.commit("lexer")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=world.root)) as server:
        Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            url = f"http://me:hunter2@127.0.0.1:{server.server_port}/parser/.git"
            world.manifest("app", f'parser = {{ git = "{url}", tag = "v1" }}', 'lexer = { git = "../lexer" }')
            announced = []
            fetch(world, announce=announced.append, show_progress=announced.append)
            shutil.rmtree(world.store)
            fetch(world, is_locked=True)
        finally:
            server.shutdown()
    assert long_commit in world.lock() and any(line.startswith("Fetching parser (git http://127") for line in announced)
    assert "hunter2" not in f"{announced} {world.lock()} {world.succeeds('deps')} {world.report('deps')}"


def test_other_files_in_the_cache_folder_are_kept(world):
    """`ZAP_CACHE_DIR` may name a folder that already has a `packages/`, a `scripts/` or a `secret`."""
    files = ["packages/web/notes.txt", "scripts/deploy/notes.txt", f"packages/{'a' * 40}/x", f"scripts/{'a' * 24}/x"]
    for file in files:
        world.write(f"cache/{file}", "text")
        os.utime((world.root / "cache" / file).parent, (0, 0))
    world.write("cache/secret", "text")
    world.write("new.zap", "")
    world.succeeds("check", "--no-daemon", "new.zap", cwd=".")
    assert '"package_bytes": 0' in world.succeeds("cache", "prune", "--packages", "--json")
    assert [file for file in files if (world.root / "cache" / file).exists()] == files[:2]
    assert (world.root / "cache/secret").read_text() == "text"
