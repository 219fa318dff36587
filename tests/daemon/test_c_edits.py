"""Whatever C reads, a change to it reaches the next binary, and nothing else is compiled again.

For a long run: ZAP_FUZZ_SEEDS=1-5 ZAP_FUZZ_STEPS=200 pytest tests/daemon/test_c_edits.py -k random
"""

import json
import os
import random
import shutil
import subprocess
from contextlib import closing

import pytest

from codegen.driver.zig import zig_binary
from codegen.objects.machine import this_machine
from zapd.c import libraries
from zapd.kept_replies import kept_reply
from zapd.session import Session

STEPS = int(os.environ.get("ZAP_FUZZ_STEPS", "0"))
SEEDS = range(*map(int, os.environ.get("ZAP_FUZZ_SEEDS", "0-1").split("-")))
SOURCE = """\
#include "sub/value.h"
#include <stddef.h>
#if __has_include("optional.h")
#define OPTIONAL 1
#else
#define OPTIONAL 0
#endif
#ifndef SHADOWED
#define SHADOWED 0
#endif
int from_source(void) { return %d; }
int from_headers(void) { return VALUE * 100 + OPTIONAL * 10 + SHADOWED; }
"""
MAIN = """\
defmodule Shop do
  extern def from_source() :: i32
  extern def from_headers() :: i32
  extern def from_library() :: i32
  extern def {name}() :: i32

  def main() do
    println("{zap} #{{from_source()}} #{{from_headers()}} #{{from_library()}} #{{{name}()}}")
  end
end
"""


class Fuzzer:
    """Each edit returns how many sources it may make the next build compile."""

    def __init__(self, folder, seed):
        self.rng, self.root, self.library = random.Random(seed), folder / "shop", folder / "libraries"
        self.session = Session(self.root, resident=True)
        self.zap = self.source = self.archived = self.name = 0
        self.headers, self.include = {"second": 1}, ["first", "second"]
        self.is_optional = self.is_shadowed = False
        self.files = {}

    def save(self):
        table = f'sources = ["c/main.c", "c/other.c"]\ninclude = {json.dumps(self.include)}\nlibraries = ["archive"]'
        files = {
            "zap.toml": f'[project]\nname = "shop"\n[c]\n{table}\n',
            "lib/shop.zap": MAIN.format(zap=self.zap, name=f"named_{self.name}"),
            "c/main.c": SOURCE % self.source,
            "c/other.c": f"int named_{self.name}(void) {{ return {self.name}; }}\n",
            "first/empty.h": "",
            **{f"{folder}/sub/value.h": f"#define VALUE {value}\n" for folder, value in self.headers.items()},
            **({"second/optional.h": ""} if self.is_optional else {}),
            **({"first/stddef.h": "#define SHADOWED 1\n"} if self.is_shadowed else {}),
        }
        for name in self.files.keys() - files.keys():
            (self.root / name).unlink()
        for name, text in files.items() - self.files.items():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / name).write_text(text)  # In place, and mostly with the same size.
        self.files = files

    def expected(self):
        value = next(self.headers[folder] for folder in ("c", *self.include) if folder in self.headers)
        headers = value * 100 + self.is_optional * 10 + self.is_shadowed
        return f"{self.zap} {self.source} {headers} {self.archived} {self.name}\n"

    def check(self, most_compiled, release=False):
        self.save()
        request = {"command": "build", "json": True, "release": release}
        report = json.loads((kept_reply(self.root, request) or self.session.answer(request))["stdout"])
        assert report["ok"], report
        assert subprocess.run([report["output"]], capture_output=True, text=True).stdout == self.expected()
        assert report["stats"].get("c_compiled", 0) <= most_compiled
        self.session.save()
        self.session.keep_replies()
        return report["stats"]

    def edit_zap(self):
        self.zap += 1
        return 0

    def edit_source(self):
        self.source += 1
        return 1

    def edit_header(self):
        self.headers = {folder: value + 1 for folder, value in self.headers.items()}
        return 1

    def _toggle_header(self, folder):
        if self.headers.pop(folder, None) is None:
            self.headers[folder] = max(self.headers.values()) + 1
        return 1

    def shadow_in_an_earlier_folder(self):
        return self._toggle_header("first")

    def shadow_beside_the_source(self):
        return self._toggle_header("c")

    def shadow_a_standard_header(self):
        self.is_shadowed ^= True
        return 1

    def toggle_optional_header(self):
        self.is_optional ^= True
        return 1

    def reorder_folders(self):
        self.include.reverse()
        return 2

    def rename_function(self):
        self.name += 1
        return 1

    def rebuild_library(self):
        self.archived += 1
        self.library.mkdir(exist_ok=True)
        (self.library / "a.c").write_text(f"int from_library(void) {{ return {self.archived}; }}\n")
        for words in ("cc -c -O2 a.c -o a.o", "ar rcs libarchive.a a.o"):
            subprocess.run([zig_binary(), *words.split()], cwd=self.library, check=True)
        return 0

    def restart(self):
        self.session.close()
        self.session = Session(self.root, resident=True)
        return self.rng.choice([self.edit_zap, self.edit_header, self.shadow_beside_the_source])()

    def check_out_again(self):
        self.session.close()
        shutil.rmtree(self.root)
        self.root, self.files = self.root.with_name(f"{self.root.name}+"), {}
        self.save()
        self.session = Session(self.root, resident=True)
        return 0


EDITS = [
    *(Fuzzer.edit_zap, Fuzzer.edit_source, Fuzzer.edit_header, Fuzzer.shadow_in_an_earlier_folder),
    *(Fuzzer.reorder_folders, Fuzzer.shadow_beside_the_source, Fuzzer.shadow_a_standard_header),
    *(Fuzzer.toggle_optional_header, Fuzzer.rename_function, Fuzzer.rebuild_library, Fuzzer.restart),
    Fuzzer.check_out_again,
]
MAY_COMPILE_ZAP = (Fuzzer.edit_zap, Fuzzer.rename_function, Fuzzer.restart, Fuzzer.check_out_again)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_edit_and_then_random_ones(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(libraries, "FOLDERS", [str(tmp_path / "libraries"), *libraries.FOLDERS])
    (tmp_path / "shop").mkdir()
    fuzzer = Fuzzer(tmp_path, seed)
    try:
        fuzzer.rebuild_library()
        assert fuzzer.check(2)["c_compiled"] == 2
        for edit in (*EDITS, *fuzzer.rng.choices(EDITS, k=STEPS)):
            stats = fuzzer.check(edit(fuzzer))
            was_kept = "c_compiled" not in stats  # A header that is shadowed may change to no effect.
            if this_machine() and not was_kept and edit not in MAY_COMPILE_ZAP:
                assert stats["objects"]["compiled"] == 0, edit
        fuzzer.check(0, release=True)
        fuzzer.check(fuzzer.rebuild_library(), release=True)
    finally:
        fuzzer.session.close()


def test_watch_sees_c(project):
    project.write("zap.toml", '[project]\nname = "shop"\n[c]\nsources = ["c/each.c"]\ninclude = ["include"]\n')
    project.write("c/each.c", '#include "each.h"\nlong long each(void) { return EACH; }\n')
    project.write("include/each.h", "#define EACH 1\n")
    project.edit("defp each() :: i64 do\n    100 / 5\n  end", "extern defp each() :: i64")
    saves = [
        ("include/each.h", "#define EACH 2\n", "5\n"),
        ("c/each.h", '#include "later.h"\n', "c"),
        ("include/later.h", "#define EACH 3\n", "7\n"),
        ("c/each.c", "int renamed;\n", "link"),
        ("c/each.c", "long long each(void) { return 4; }\n", "9\n"),
    ]
    with project.start("zapd", "watch", "--json") as watch, closing(watch.stdout):
        try:
            assert json.loads(watch.stdout.readline())["ok"]
            for file, text, outcome in saves:
                project.write(file, text)
                report = json.loads(watch.stdout.readline())
                assert (project.binary().stdout if report["ok"] else report["diagnostics"][0]["code"]) == outcome
        finally:
            watch.terminate()
