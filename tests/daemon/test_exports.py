"""The builds for other languages as commands: where they write, and that what they write is never stale."""

import shutil
import subprocess
import sys

import pytest
from support import ROOT, require

from zapd.version import Version

CALLERS = {
    "--lib": [sys.executable, "-c", "import ctypes, glob; print(ctypes.CDLL(*glob.glob('build/lib/lib*')).total(2))"],
    "--target=js": ["node", "-e", "import('./build/js/index.js').then((shop) => console.log(`${shop.total(2)}`))"],
}


@pytest.mark.parametrize(("flag", "text_file"), [("--lib", "lib/shop.h"), ("--target=js", "js/index.d.ts")])
def test_never_stale(project, flag, text_file):
    require(shutil.which(CALLERS[flag][0]), "Node")
    text_file = project.root / "build" / text_file

    def total(*flags):
        report = project.report("build", flag, *flags)
        assert report["ok"] and report["output"].startswith(str(text_file.parent)), report
        return subprocess.check_output(CALLERS[flag], cwd=project.root, text=True)

    def stamps():
        return {file: file.stat().st_ctime_ns for file in text_file.parent.iterdir()}

    assert [found["code"] for found in project.report("build", flag)["diagnostics"]] == ["no-entry-point"]
    (project.root / "lib/shop.zap").unlink()
    project.edit("  def total", "  # In cents.\n  export def total")
    assert "give --lib or --target js" in project.call("zap", "build").stderr
    assert total() == "41\n" and "/** In cents. */" in text_file.read_text()
    before = stamps()
    project.edit("In cents", "In euros")
    assert total() == "41\n" and "/** In euros. */" in text_file.read_text()
    assert [file for file, stamp in stamps().items() if stamp != before[file]] == [text_file]

    project.call("zapd", "stop")
    before = stamps()
    assert project.report("build", flag, "--no-daemon")["stats"]["ms"] == {"front": 0, "zig": 0}  # A kept reply.
    assert stamps() == before
    text_file.write_text("damaged")
    project.edit("+ 1", "+ 2")
    assert total("--no-daemon") == "42\n" and "total" in text_file.read_text()
    text_file.unlink()
    assert total("--no-daemon") == "42\n" and text_file.exists()


def test_wrong_calls_and_the_users_own_files(project):
    project.edit("  def total", "  export def total")
    project.write("mine/package.json", "{}")
    project.write("mine/shop.h", "int mine;")
    refused = {
        ("--lib", "--target", "js"): "Give one of them",
        ("--lib", "--target", "wasm"): "use --target js",
        ("--target", "js", "-o", "mine"): "package.json was not made by `zap build`",
        ("--lib", "-o", "mine/libshop.so"): "shop.h was not made by `zap build`",
        ("-o", "mine/shop.h"): "a source or a manifest",
        ("--lib", "-o", "zap.toml"): "is not a folder",
    }
    for flags, words in refused.items():
        done = project.call("zap", "build", *flags)
        assert done.returncode == 2 and words in done.stderr
    assert [file.read_text() for file in sorted((project.root / "mine").iterdir())] == ["{}", "int mine;"]


def test_a_project_with_the_name_of_the_folder_keeps_its_binary(project):
    project.write("zap.toml", '[project]\nname = "lib"\nmain = "Shop"\n')
    project.edit("  def total", "  export def total")
    assert project.report("build", "--lib")["output"] == str(project.root / "build/lib.d/liblib.so")
    assert project.output() == "41\n"


def test_a_check_finds_endless_instances_that_only_an_export_reaches(project):
    nest = "  def nest(x :: a) :: i64 do\n    1 + nest([x])\n  end\n"
    project.edit("  def total", f"{nest}  export def deep() do\n    nest(1)\n  end\n  def total")
    assert [code for code, _, _ in project.errors()] == ["limit"]


def test_the_javascript_that_a_package_is_made_of_is_part_of_the_compilers_version():
    assert str(ROOT.resolve() / "codegen/exports/bridge.js") in Version().identities
