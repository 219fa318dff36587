"""A mistake in C, in `[c]` or in an extern's name is a diagnostic with a place."""

import json
from contextlib import closing

import pytest

import zapd
from zapd.session import Session

MAIN = """\
defmodule App do
  extern def answer() :: i32
  extern def never_called() :: i32

  def main() do
    println("#{answer()}")
  end
end
"""
ANSWER = "int answer(void) { return 42; }\n"


def write(root, table, files):
    for name, text in {"zap.toml": f'[project]\nname = "app"\n[c]\n{table}\n', "lib/app.zap": MAIN, **files}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def diagnostics(root, command="build", **options):
    with closing(Session(root, resident=False)) as session:
        reply = session.answer({"command": command, "json": True, "cwd": str(root), **options})
    assert reply["status"] in (0, 1), reply
    return json.loads(reply["stdout"])["diagnostics"]


def places(found):
    return [(each["code"], each["file"], each["line"], each["column"]) for each in found]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('sources = ["../a.c"]', "outside the project"),
        ('sources = ["c/../../a.c"]', "outside the project"),
        ('include = ["/usr/include"]', "outside the project"),
        ('include = ["away"]', "through a link"),
        ('sources = ["away/a.c"]', "through a link"),
        ('sources = ["-fplugin=a.c"]', "looks like a flag"),
        ('sources = ["c/@flags.c"]', "looks like a flag"),
        ('include = ["@flags"]', "looks like a flag"),
        ('sources = ["c/*.c"]', "List each source"),
        ('sources = ["a.s"]', "not a C source"),
        ('sources = ["a\\u0000.c"]', "not a path"),
        ('sources = ["none.c"]', "no file `none.c`"),
        ('include = ["none"]', "no folder `none`"),
        ('sources = "a.c"', "a list of strings"),
        ('libraries = ["-lz"]', 'as in "z"'),
        ('libraries = ["/usr/lib/libz.so.1"]', 'as in "z"'),
        ('libraries = ["@flags"]', "not the name of a library"),
        ('libraries = ["m -Wl,-z"]', "not the name of a library"),
        ('flags = ["-O3"]', "takes no flags"),
    ],
)
def test_a_bad_table(table, words, tmp_path):
    write(root := tmp_path / "app", table, {"../a.c": ANSWER})
    (root / "away").symlink_to(tmp_path)
    [found] = diagnostics(root, "check")
    assert (found["code"], found["file"], found["line"]) == ("manifest", "zap.toml", 4) and words in found["message"]


def test_errors_in_c(tmp_path):
    files = {
        "c/a.c": '#include "bad.h"\nconst char *s = "é"; int n = nope;\n',
        "c/bad.h": "int twice;\nfloat twice;\n",
        "c/b b.c": '\n#include "absent.h"\n',
    }
    write(tmp_path, 'sources = ["c/a.c", "c/b b.c"]', files)
    found = diagnostics(tmp_path)
    assert places(found) == [("c", "c/bad.h", 2, 7), ("c", "c/a.c", 2, 30), ("c", "c/b b.c", 2, 10)]
    assert found[0]["notes"] == ["c/bad.h:1:5: previous definition is here"]


@pytest.mark.parametrize("options", [{}, {"release": True}, {"target": "macos"}], ids=str)
def test_missing_symbols(options, tmp_path):
    uses = "int absent(void);\n__attribute__((constructor)) void start(void) { absent(); }\n"
    write(tmp_path, 'sources = [\n  "c/fine.c",\n  "c/uses.c",\n]', {"c/fine.c": "int fine;\n", "c/uses.c": uses})
    assert places(diagnostics(tmp_path, **options)) == [("link", "zap.toml", 6, 1), ("link", "lib/app.zap", 2, 14)]


def test_a_missing_function_is_not_left_as_an_import_of_webassembly(tmp_path):
    write(tmp_path, "", {})
    assert places(diagnostics(tmp_path, target="wasm")) == [("link", "lib/app.zap", 2, 14)]


def test_a_symbol_that_is_defined_twice(tmp_path):
    write(tmp_path, 'sources = ["a.c", "b.c"]', {"a.c": ANSWER + "int main(void) { return 0; }\n", "b.c": ANSWER})
    assert sorted(each["message"] for each in diagnostics(tmp_path)) == [
        "`a.c` defines `main`, and so does the program or a library.",
        "`b.c` defines `answer`, and so does `a.c`.",
    ]


@pytest.mark.parametrize("options", [{}, {"target": "macos"}], ids=str)
def test_a_missing_library(options, tmp_path):
    write(tmp_path, 'sources = ["a.c"]\nlibraries = [\n  "m",\n  "no_such_library",\n]', {"a.c": ANSWER})
    assert places(diagnostics(tmp_path, **options)) == [("link", "zap.toml", 7, 1)]


def test_in_a_dependency_and_through_the_api(tmp_path):
    write(tmp_path / "app", '[dependencies]\nmeter = { path = "../meter" }', {})
    (tmp_path / "meter").mkdir()
    (tmp_path / "meter/zap.toml").write_text('[project]\nname = "meter"\n[c]\nsources = ["a.c"]\nunknown = 1\n')
    (tmp_path / "meter/a.c").write_text("int answer(void) { return nope; }\n")
    with zapd.Workspace(tmp_path / "app") as workspace:
        with pytest.raises(zapd.CompileError) as raised:
            workspace.build()
        [found] = raised.value.diagnostics
        assert (found.code, found.file, found.line) == ("c", "meter:a.c", 1)
        (tmp_path / "meter/a.c").write_text(ANSWER)
        assert workspace.build().exists()
