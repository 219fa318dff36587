"""Links, oddly named files and the manifest's keys, through the commands."""

import json
import os

import pytest
from support import zap

import zapd
from clients.projects import STANDARD_MODULES
from queries.library import LIBRARY_MODULES
from zapd.disk.manifest import Manifest
from zapd.problems import ManifestError
from zapd.protocol import UsageError, find_target, project_source

UTIL = "defmodule NAME do\n  def cost() :: i64 do\n    Shop.Prices.total(1)\n  end\nend\n"
HEAD = '[project]\nname = "shop"\n'
LATIN_1 = os.fsdecode(b"caf\xe9")


def test_a_linked_source_belongs_to_the_project_that_links_it(project, tmp_path, monkeypatch):
    root, shared = project.root.resolve(), tmp_path / "shared"
    (shared / "more").mkdir(parents=True)
    (shared / "util.zap").write_text(UTIL.replace("NAME", "Util"))
    (shared / "more/extra.zap").write_text(UTIL.replace("NAME", "More.Extra").replace("(1)", "( 1)"))
    (root / "lib/util.zap").symlink_to(shared / "util.zap")
    (root / "lib/more").symlink_to(shared / "more")
    (shared / "more/loop").symlink_to(root)
    (tmp_path / "alias").symlink_to(root)
    for name in ("lib/util.zap", "lib/more/extra.zap"):
        assert project.call("zap", "check", name).returncode == 0
        assert project.call("zap", "query", "definition", f"{name}:3:18").stdout.startswith("lib/shop/prices.zap:2:7")
        assert project_source(f"{tmp_path}/alias/{name}") == (str(root), name)
    with zapd.Workspace(root / "lib/util.zap") as workspace:
        workspace.set_text("lib/util.zap", UTIL.replace("NAME", "Util").replace("total", "gone"))
        workspace.set_text(shared / "more/extra.zap", UTIL.replace("NAME", "More.Extra").replace("total", "gone"))
        assert {found.file for found in workspace.diagnostics()} == {"lib/util.zap", "lib/more/extra.zap"}
    assert project.call("zap", "fmt", "--check").stderr == "lib/more/extra.zap is not formatted.\n"
    assert find_target(str(shared / "util.zap")) == str(shared.resolve() / "util.zap")
    monkeypatch.chdir(root / "lib/more")
    monkeypatch.setenv("PWD", str(root / "lib/more"))
    assert find_target(".") == find_target("extra.zap") == str(root)
    assert find_target("../util.zap") == str(root)
    assert find_target("../more/extra.zap") == str(root)


def test_a_name_that_keeps_a_source_out_is_named(project):
    for name in ("lib/App.ZAP", "lib/old.zap.txt", f"lib/{LATIN_1}.zap", "lib/a\xa0b/c.zap", "Test/a.zap", "LIB/notes"):
        project.write(name, "def main() do\nend\n")
    is_case_sensitive = not (project.root / "LIB/shop.zap").exists()
    report = project.report("check")
    assert report["ok"] and {found["code"] for found in report["diagnostics"]} == {"ignored-file"}
    assert [found["message"] for found in report["diagnostics"]] == [
        *["Test is not compiled: the folder must be named `test`, in lower case."] * is_case_sensitive,
        "lib/App.ZAP is not compiled: a source's name ends in `.zap`, in lower case.",
        "lib/a\\xa0b is not compiled: its name holds an invisible character.",
        "lib/caf\\xe9.zap is not compiled: its name is not valid UTF-8.",
        "lib/old.zap.txt is not compiled: a source's name ends in `.zap`, in lower case.",
    ]
    for command in ("fmt", "doc"):
        done = project.call("zap", command)
        assert done.returncode == 0 and "lib/App.ZAP is not compiled" in done.stderr
    assert "its folder is named `Test`" in project.call("zap", "check", "--no-daemon", "Test/a.zap").stderr
    asked = project.call("zap", "query", "type", f"lib/{LATIN_1}.zap:1:1")
    assert asked.returncode == 2 and "lib/caf\\xe9.zap is not among the sources" in asked.stderr


def test_a_misnamed_manifest_or_script_is_named(project, tmp_path):
    (project.root / "zap.toml").rename(project.root / "Zap.toml")
    (tmp_path / f"{LATIN_1}.zap").touch()
    for path in (project.root, project.root / "lib", project.root / "Zap.toml"):
        with pytest.raises(UsageError, match=r"Rename .*Zap\.toml to zap\.toml"):
            find_target(str(path))
    assert "the manifest is named `Zap.toml`" in project.call("zap", "check", "--no-daemon", "lib/shop.zap").stderr
    with pytest.raises(UsageError, match=r"caf\\xe9\.zap is not valid UTF-8"):
        find_target(str(tmp_path / f"{LATIN_1}.zap"))


def test_a_project_works_in_a_folder_whose_name_is_not_utf8(project, tmp_path):
    project.root = project.root.rename(tmp_path / LATIN_1)
    assert project.output() == "41\n"
    assert zap("fmt", "--check", project.root / "lib", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("text", "line", "advice"),
    [
        (HEAD + '\nmian = "Other"\n', 4, "Did you mean `main`?"),
        (HEAD + '"Main" = "Other"\n', 3, "Did you mean `main`?"),
        (HEAD + 'authors = ["a"]\n', 3, "Its keys are name, version, main."),
        ('# main = 1\nmain = "Other"\n' + HEAD, 2, "Move it below the line [project]."),
        (HEAD + '[build]\nmain = "Other"\n', 3, "`main` belongs under [project]."),
        (HEAD + "[project.tools]\na = 1\n", 3, "no key `tools`"),
        ('project.name = "shop"\nproject.mian = "Other"\n', 2, "Did you mean `main`?"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_ignored_key_gets_a_warning(tmp_path, text, line, advice, encoding):
    (tmp_path / "zap.toml").write_text(text, encoding, newline="\r\n")
    manifest = Manifest(tmp_path)
    settings, (warning,) = manifest.settings, manifest.warnings
    assert (settings.name, settings.main, warning.severity, warning.line) == ("shop", "", "warning", line)
    assert advice in warning.message


@pytest.mark.parametrize(
    ("data", "line", "cause"),
    [
        (b'\n[package]\nname = "shop"\n', 2, "Did you mean [project]?"),
        (b'[project]\nName = "shop"\n', 2, "Did you mean `name`?"),
        (b'[other]\nname = "a"\n[project]\nname = 1\n', 4, "ASCII letters"),
        (b"[project]\r# caf\xe9\r", 2, "not valid UTF-8"),
        (HEAD.encode("utf-16-le"), 1, "no byte order mark"),
        ("[project]\nname = “shop”\n".encode(), 2, "left double quotation mark"),
    ],
)
def test_a_broken_manifest_names_the_cause(tmp_path, data, line, cause):
    (tmp_path / "zap.toml").write_bytes(data)
    with pytest.raises(ManifestError) as raised:
        Manifest(tmp_path)
    assert raised.value.problem.line == line and cause in raised.value.problem.message


def test_a_manifests_warning_is_shown_and_stops_nothing(project):
    project.write("zap.toml", HEAD + 'mian = "Other"\n')
    done = project.call("zap", "run", "--interpret")
    assert (done.returncode, done.stdout) == (0, "41\n")
    assert done.stderr.startswith("warning[manifest]") and '--> zap.toml:3\n3 | mian = "Other"' in done.stderr
    assert json.loads(project.call("zap", "check", "--json", "--no-daemon").stdout)["diagnostics"][0]["line"] == 3


def test_a_new_project_that_hides_a_standard_module_is_told(tmp_path):
    assert STANDARD_MODULES.split() == [name for name in LIBRARY_MODULES if "." not in name]
    done = zap("new", "math", cwd=tmp_path)
    assert done.returncode == 0 and "hides the standard library's `Math`" in done.stderr
    assert zap("new", "maths", cwd=tmp_path).stderr == ""
