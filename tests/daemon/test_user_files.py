"""Outputs and the formatter leave users' files as they should, and builds work in odd environments."""

import os
import shutil
import stat
import sys

import pytest
from support import zap

UNTIDY, TIDY = 'def main() do\n    println( "é")\nend\n', 'def main() do\n  println("é")\nend\n'


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_no_output_replaces_a_source(project):
    root = project.root
    for name in ("other.zap", "OTHER.ZAP", "script", "elsewhere/zap.toml"):
        project.write(name, TIDY)
    project.write("extra.txt", "defmodule Extra do\nend\n")
    (root / "lib/extra.zap").symlink_to("../extra.txt")
    (root / "link.md").symlink_to("other.zap")
    os.link(root / "lib/shop.zap", root / "hard.md")
    names = ["other.zap", "OTHER.ZAP", "script", "elsewhere/zap.toml", "extra.txt", "link.md", "hard.md", "lib/new.zap"]
    for name in names:
        for command in ("build", "doc"):
            done = project.call("zap", command, "-o", name)
            assert done.returncode == 2 and "written over" in done.stderr, (command, name)
    project.write("script.zap", TIDY)
    assert project.call("zap", "build", "script.zap", "--no-daemon").returncode == 2
    os.link(root / "other.zap", root / "manual.md")
    assert project.call("zap", "doc", "-o", "manual.md").returncode == 0
    assert (root / "other.zap").read_text() == (root / "script").read_text() == TIDY


def test_a_binary_follows_the_umask_of_its_command(project):
    for umask, expected in (("077", 0o700), ("002", 0o775)):
        project.launcher = ["/bin/sh", "-c", f'umask {umask}; exec "$@"', "sh"]
        assert mode(project.root / project.report()["output"]) == expected


def test_formatting_keeps_modes_owners_and_links(tmp_path):
    plain, linked, hard = (tmp_path / f"{name}.zap" for name in ("plain", "linked", "hard"))
    for path in (plain, tmp_path / "real", hard):
        path.write_text(UNTIDY)
    owner = (12, 34) if os.getuid() == 0 else (os.getuid(), plain.stat().st_gid)
    os.chown(plain, *owner)
    plain.chmod(0o751)
    linked.symlink_to("real")
    os.link(hard, tmp_path / "twin")
    assert zap("fmt", tmp_path).returncode == 0
    assert [path.read_text() for path in tmp_path.iterdir()] == [TIDY] * 5
    assert (mode(plain), plain.stat().st_uid, plain.stat().st_gid, linked.is_symlink()) == (0o751, *owner, True)


def test_formatting_reports_what_it_may_not_touch_and_goes_on(project):
    if os.getuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("root needs setpriv to obey modes")
        project.launcher = ["setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"]
    for name, bits in (("a", 0o444), ("b", 0), ("c", 0o644)):
        project.write(f"closed/{name}.zap", UNTIDY)
        (project.root / f"closed/{name}.zap").chmod(bits)
    (project.root / "closed").chmod(0o555)
    done = project.call("zap", "fmt", "closed")
    (project.root / "closed").chmod(0o755)
    assert done.returncode == 1
    assert done.stderr == "zap: closed/a.zap: Permission denied.\nzap: closed/b.zap: Permission denied.\n"
    assert [(project.root / f"closed/{name}.zap").read_text() for name in "ac"] == [UNTIDY, TIDY]


def test_formatting_reads_text_as_people_save_it():
    for data in (UNTIDY.encode("utf-8-sig"), UNTIDY.encode("utf-16"), ("\ufeff" + UNTIDY).encode("utf-16-be")):
        assert zap("fmt", "-", stdin=data).stdout == TIDY
    done = zap("fmt", "-", stdin=UNTIDY.encode("latin-1"))
    assert (done.returncode, done.stdout) == (1, "") and "error[encoding]" in done.stderr


def test_zig_ignores_the_user_s_environment(project):
    project.environment = dict.fromkeys(["ZIG_LIB_DIR", "ZIG_LIBC", "ZIG_GLOBAL_CACHE_DIR", "TMPDIR"], "/dev/null/x")
    assert project.output() == "41\n"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_the_compiler_works_under_a_limit_on_address_space(project):
    project.launcher = ["/bin/sh", "-c", 'ulimit -v 1000000; exec "$@"', "sh"]
    assert project.call("zap", "fmt", "--check").returncode == 0
    assert project.report()["ok"] and project.binary().stdout == "41\n"
