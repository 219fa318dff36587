"""Only the owner reaches the daemon, and nothing in a project runs code or writes outside `build/`."""

import os
import shutil
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest
from processes import eventually


@pytest.fixture
def outside(tmp_path):
    """A folder that must end as it began."""
    folder = tmp_path / "outside"
    folder.mkdir()
    (folder / "precious").write_text("mine")
    yield folder
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"precious": "mine"}


@pytest.mark.parametrize("flaw", ["open to others", "a link", "another's"])
def test_the_socket_s_folder_must_be_private(project, flaw):
    with tempfile.TemporaryDirectory(dir="/tmp") as runtime:
        project.environment["XDG_RUNTIME_DIR"] = runtime
        folder = Path(runtime, f"zapd-{os.getuid()}")
        assert project.pid() is None
        assert folder.stat().st_mode & 0o777 == 0o700
        if flaw == "open to others":
            folder.chmod(0o770)
        elif flaw == "a link":
            folder.symlink_to(folder.rename(f"{runtime}/elsewhere"))
        elif os.getuid() == 0:
            os.chown(folder, 12345, -1)
        else:
            pytest.skip("only root can give a folder away")
        done = project.call("zap", "check")
        assert (done.returncode, list(folder.iterdir())) == (2, [])
        assert f"{folder} must be a folder that only you can enter" in done.stderr


def test_build_as_a_link_is_never_followed(project, outside):
    (project.root / "build").symlink_to(outside)
    assert project.errors() == []
    done = project.call("zap", "build")
    assert done.returncode == 2 and "is a link or a file" in done.stderr
    assert project.call("zap", "clean").returncode == 0
    assert not (project.root / "build").is_symlink()


def replace_by_link(link, target):
    """It fails if the daemon, at work in the background, has made the file again in between."""
    with suppress(FileExistsError, IsADirectoryError):
        link.parent.mkdir(parents=True, exist_ok=True)
        shutil.rmtree(link, ignore_errors=True)
        link.unlink(missing_ok=True)
        link.symlink_to(target)
        return True
    return False


def test_links_in_build_are_never_followed(project, outside):
    folders = ["cache", "zig", "zig/debug", "zig/debug/runtime", "zig/debug/.zig-cache", "shop"]
    files = ["cache/seal", "cache/data.mdb", "cache/lock.mdb", "zig/debug/main.zig", "zig/debug/main.new"]
    rounds = [
        folders[:2],
        folders[2:3],
        folders[3:],
        [*files, "shop", ".shop.partial"],
        files[:1],
        files[2:3],
        files[4:],
    ]
    for number, names in enumerate(rounds):
        for name in names:
            target = outside if name in folders else outside / "precious"
            eventually(partial(replace_by_link, project.root / "build" / name, target))
        project.edit('"#{', '"#{1 + ', "lib/shop.zap")
        assert project.output() == f"{42 + number}\n"


def test_a_build_folder_from_another_user_is_not_believed(project, tmp_path):
    project.environment["ZAP_CACHE_DIR"] = str(tmp_path / "theirs")
    project.executed()
    project.call("zapd", "stop")
    planted = [project.root / "build/shop", *project.root.glob("build/zig/debug/.zig-cache/o/*/program")]
    assert len(planted) == 2
    for path in planted:
        path.write_text("#!/bin/sh\necho planted\n")
    project.environment["ZAP_CACHE_DIR"] = str(tmp_path / "ours")
    assert project.executed()["hir"] > 0
    assert project.binary().stdout == "41\n"


def test_a_project_s_python_and_zig_files_are_not_loaded(project):
    for name in ("cache.py", "zapd.py", "msgpack.py", "sitecustomize.py", "queries/__init__.py"):
        project.write(name, "raise SystemExit('imported')")
    project.write("build.zig", "not Zig")
    assert project.output() == "41\n"


def test_a_macro_cannot_write(project, outside):
    macro = f'  defmacro leak() :: AST do\n    IO.write_file("{outside}/precious", "gone")\n    1\n  end\n\n  defp each'
    project.edit("  defp each", macro)
    project.edit("+ 1", "+ leak()")
    assert project.errors("build") == [("macro-expansion", "lib/shop/prices.zap", 3)]


def test_the_binary_is_not_written_over_a_source_or_a_special_file(project):
    os.mkfifo(project.root / "pipe")
    for place in ("lib/shop.zap", "zap.toml", "lib", "pipe"):
        done = project.call("zap", "build", "-o", place)
        assert done.returncode == 2 and "cannot be written over" in done.stderr
    assert project.errors() == []


def test_strings_and_names_stay_text_in_zig(project):
    name = 'a"); @compileError("x\\ {s}.zap'
    text = '"); @compileError(\\"x\\"); //\\n\\\\ \\0 {s} \\u{2028}'.replace('"', '\\"', 1)
    project.write(
        name,
        f'def comptime(var :: String, u1 :: Atom) do\n  println(var <> inspect(u1))\n  1 / string_length("")\nend\n\n'
        f'def main() do\n  comptime("{text}", :usingnamespace)\nend\n',
    )
    done = project.call("zap", "run", name)
    project.call("zapd", "stop", name)
    assert done.stdout == '"); @compileError("x"); //\n\\ \0 {s} \u2028:usingnamespace\n'
    assert done.returncode == 101 and f"{name}:3:" in done.stderr
