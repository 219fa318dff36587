"""Sources as real tools save them, on file systems as they really are."""

import json
import os
import shutil
import signal
import subprocess
import time
import zipfile

import pytest
from processes import eventually, needs_proc, zigs_of

from zapd.folders import user_cache
from zapd.workspace import SETTLING_NS

PRICES = "lib/shop/prices.zap"


def chain(project, length, step):
    for n in range(length):
        rest = f"Link{n + 1}.sum()" if n + 1 < length else "0"
        project.write(
            f"lib/link{n}.zap", f"defmodule Link{n} do\n  def sum() :: i64 do\n    {step} + {rest}\n  end\nend\n"
        )


def test_an_edit_that_keeps_size_and_mtime_or_ages_the_file_is_seen(project):
    path = project.root / PRICES
    saved = path.stat().st_mtime_ns
    for old, new, mtime in (("+ 1", "+ 7", saved), ("+ 7", "+ 8", saved - 10**15)):
        time.sleep(SETTLING_NS / 1e9)  # Until then, the file is read again whatever its stamp says.
        project.executed()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(mtime, mtime))
        assert project.output() == f"4{new[-1]}\n"


def test_a_checkout_across_hundreds_of_files(project):
    def git(*words):
        settings = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]
        subprocess.run(["git", *settings, *words], cwd=project.root, check=True, capture_output=True)

    project.edit("Shop.Prices.total(2)", "Link0.sum()", "lib/shop.zap")
    git("init")
    for branch, length, step in (("short", 200, 1), ("long", 240, 2)):
        git("checkout", "-b", branch)
        chain(project, length, step)
        git("add", "lib")
        git("commit", "-m", branch)
    for branch, total in (("long", 480), ("short", 200), ("long", 480)):
        git("checkout", branch)
        assert project.output() == f"{total}\n"


def test_watch_follows_a_swapped_folder_a_swapped_project_and_a_linked_source(project, tmp_path):
    def swap(folder, old, new):
        shutil.copytree(folder, tmp_path / new, ignore=shutil.ignore_patterns("build"))
        [prices] = (tmp_path / new).rglob("prices.zap")
        prices.write_text(prices.read_text().replace(old, new))
        folder.rename(tmp_path / f"before {new}")
        (tmp_path / new).rename(folder)

    with project.start("zapd", "watch", "--run") as watch:
        try:
            printed = iter(watch.stdout.readline, "")
            assert "41\n" in printed
            swap(project.root / "lib", "+ 1", "+ 2")
            assert "42\n" in printed
            swap(project.root, "+ 2", "+ 3")
            assert "43\n" in printed
            outside = tmp_path / "outside.zap"
            outside.write_text((project.root / PRICES).read_text().replace("+ 3", "+ 4"))
            (project.root / PRICES).unlink()
            (project.root / PRICES).symlink_to(outside)
            assert "44\n" in printed
            outside.write_text(outside.read_text().replace("+ 4", "+ 5"))
            assert "45\n" in printed
        finally:
            watch.terminate()


@needs_proc
def test_a_save_during_a_build_is_in_the_next(project):
    project.call("zapd", "start")
    pid = project.pid()
    with project.start("zap", "build", "--json") as build:
        eventually(lambda: zigs_of(pid))
        project.edit("+ 1", "+ 2")
        assert json.loads(build.stdout.read())["ok"]
    assert project.binary().stdout == "41\n"
    assert project.output() == "42\n"


@needs_proc
def test_build_deleted_during_a_build_comes_back(project):
    with project.start("zap", "run", "--no-daemon") as client:
        [zig] = eventually(lambda: zigs_of(client.pid))
        os.kill(zig, signal.SIGSTOP)
        (project.root / "build").rename(project.root / "trash")
        shutil.rmtree(project.root / "trash", ignore_errors=True)
        os.kill(zig, signal.SIGCONT)
        assert client.communicate(timeout=120) == ("41\n", "")


def test_droppings_archives_and_loops_are_no_sources(project):
    for dropping in ("#shop.zap#", "._shop.zap", "shop.zap~", ".shop.zap.swp", ".DS_Store", ".git/old.zap"):
        project.write(f"lib/{dropping}", "not Zap")
    project.write("test/shop_test.zap", "defmodule ShopTest do\nend\n")
    loops = {"here": ".", "up": "..", "top": "../..", "above": "../../..", "self.zap": "self.zap"}
    for link, target in (loops | {".#shop.zap": "me@host.1"}).items():
        (project.root / "lib/shop" / link).symlink_to(target)
    os.mkfifo(project.root / "lib/pipe.zap")
    with zipfile.ZipFile(project.root / "lib/backup.zip", "w") as archive:
        archive.writestr("shop.zap", "not Zap")
    assert project.errors() == []


def test_what_cannot_be_read_or_written_is_named_and_can_be_mended(project):
    if os.getuid() == 0:
        project.launcher = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"]
        if not shutil.which("setpriv") or project.call("zap", "--version").returncode:
            pytest.skip("root can read everything")
    project.root.chmod(0o500)
    assert project.errors() == []
    assert project.errors("build") == [("io", "build", 1)]
    project.root.chmod(0o700)
    for path, code in ((PRICES, "unreadable"), ("lib/shop", "unreadable"), ("zap.toml", "manifest")):
        (project.root / path).chmod(0)
        assert project.errors() == [(code, path, 1)]
        done = project.call("zap", "build")
        assert done.returncode == 1 and "Permission denied" in done.stderr
        (project.root / path).chmod(0o700)
        assert project.errors() == []


def test_a_user_with_no_account_and_no_home_folder_has_a_cache_path(monkeypatch):
    monkeypatch.delenv("HOME", raising=False)
    monkeypatch.setattr(os, "getuid", lambda: 54321)
    assert str(user_cache({})) == "/.cache/zap"


def test_a_manifest_may_change_and_break_under_the_daemon(project):
    project.executed()
    broken = {'[project]\nname = "../out"\n': 2, '[project]\n\nname = "zig"\n': 3, "\n[project\n": 2, "": 1}
    for text, line in broken.items():
        project.write("zap.toml", text)
        assert project.errors() == [("manifest", "zap.toml", line)]
    project.write("zap.toml", '[project]\nname =\xa0"shop"\n')
    assert "U+00A0 (no-break space)" in project.call("zap", "check").stderr
    project.write("zap.toml", '[project]\nname = "till"\nmain = "Shop"\n')
    assert project.report()["output"].endswith("build/till")
    (project.root / "zap.toml").unlink()
    (project.root / "zap.toml").symlink_to(os.devnull)
    assert project.errors() == [("manifest", "zap.toml", 1)]


def test_a_long_path_and_an_unusable_runtime_folder(project, tmp_path):
    deep = tmp_path.joinpath(*["日本語 folder " * 8] * 6)
    shutil.copytree(project.root, deep)
    project.root, project.environment["XDG_RUNTIME_DIR"] = deep, str(deep)
    assert project.output() == "41\n"


def test_whatever_is_deleted_or_altered_in_build_comes_back(project):
    build = project.root / "build"

    def unit():
        return next(path for path in build.glob("zig/debug/*.zig") if "100" in path.read_text())

    project.edit("100 / 5", "100 / (count() + 3)")
    project.edit("  defp each", "  defp count() :: i64 do\n    2\n  end\n\n  defp each")
    damages = [
        lambda: (build / "shop").unlink(),
        lambda: (build / "shop").write_text("not a program"),
        lambda: (build / "zig/debug/main.zig").unlink(),
        lambda: unit().write_text(unit().read_text().replace("100", "900")),
        lambda: next(build.glob("zig/debug/.zig-cache/o/*/program")).write_text("not a program"),
        lambda: shutil.rmtree(build),
    ]
    for number, damage in enumerate(damages):
        project.executed()
        damage()
        assert project.output() == f"{41 + number}\n"
        project.edit('"#{', '"#{1 + ', "lib/shop.zap")
        assert project.output() == f"{42 + number}\n"
        assert (build / "zig/debug/main.zig").exists()
    project.call("zapd", "stop")
    assert not any(project.executed().values())


def test_sources_and_manifests_as_people_save_them(project):
    project.edit("100 / 5", "100 / 0")
    texts = {file: (project.root / file).read_text() for file in ("zap.toml", "lib/shop.zap", PRICES)}
    clean = project.call("zap", "build", "--emit", "zig").stdout
    assert clean
    styles = [
        lambda text: text.encode("utf-8-sig"),
        lambda text: ("\ufeff" + text).encode("utf-16-le"),
        lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.rstrip().encode(),
    ]
    for style in styles:
        for file, text in texts.items():
            (project.root / file).write_bytes(style(text))
        assert project.call("zap", "build", "--emit", "zig").stdout == clean
    (project.root / PRICES).write_bytes(texts[PRICES].replace("  defp", "  # café\n  defp").encode("latin-1"))
    assert project.errors() == [("encoding", PRICES, 6)]
