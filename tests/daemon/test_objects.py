"""A program that is large enough is linked from objects. They follow each edit, and outlive the daemon."""

import os
import random
import shutil
import signal
import subprocess
from contextlib import closing

import pytest
from cache_server import cache_server
from processes import zigs_of

from codegen.objects import builder
from codegen.objects.machine import this_machine
from codegen.zig import units
from zapd.builds import binaries
from zapd.session import Session

pytestmark = pytest.mark.skipif(not this_machine(), reason="objects are for x86-64 Linux")
MAIN, ITEM, PRICES = "lib/shop.zap", "lib/shop/item.zap", "lib/shop/prices.zap"
SOURCES = {
    MAIN: """\
defmodule Shop do
  def main() do
    tree = Shop.Item.tree()
    println("#{Shop.Prices.total(2)} #{Shop.Padding.f0(0)} #{Shop.Prices.parity(7)} #{Shop.Prices.adder(3)}")
    println(inspect(tree))
    println(inspect(Shop.Item.label()))
  end
end
""",
    ITEM: """\
defmodule Shop.Item do
  defstruct do
    price :: i64 = 4
    parts :: [Shop.Part] = []
  end

  def tree() :: [Shop.Item] do
    [%Shop.Item{parts: [%Shop.Part{}]}]
  end

  def label() :: i64 do
    5
  end
end
""",
    "lib/shop/part.zap": """\
defmodule Shop.Part do
  defstruct do
    whole :: Shop.Item | nil = nil
  end
end
""",
    PRICES: """\
defmodule Shop.Prices do
  def total(count :: i64) :: i64 do
    count * each() + 1
  end

  defp each() :: i64 do
    100 / 5
  end

  def parity(n :: i64) :: i64 do
    if n == 0 do
      0
    else
      other(n - 1)
    end
  end

  defp other(n :: i64) :: i64 do
    if n == 0 do
      1
    else
      parity(n - 1)
    end
  end

  def adder(n :: i64) :: i64 do
    m = n * 2
    List.foldl([1, 2], 0, fn x, sum -> sum + x * n + m * 0 end)
  end
end
""",
}
# Each is a file, a change, and what the output then has.
EDITS = [
    (PRICES, "+ 1\n", "+ 2\n", "42 "),
    ("lib/shop/part.zap", "    whole ::", '    name :: String = "bolt"\n    whole ::', 'name: "bolt"'),
    (ITEM, "price ::", "cost ::", "cost: 4"),
    (ITEM, "label() :: i64 do\n    5", 'label() :: String do\n    "five"', '"five"'),
    (PRICES, "      1\n", "      9\n", " 9 "),
    (PRICES, "parity(n - 1)", "n + 70", " 76 "),
    (PRICES, " + m * 0 end", " + m end", " 21\n"),
    (PRICES, "x * n + m end", "x * m end", " 18\n"),
    (MAIN, "Shop.Prices.adder(3)", "-1", " -1\n"),
]


def write_sources(project, padding):
    steps = "".join(f"  def f{n}(x :: i64) :: i64 do\n    1 + f{n + 1}(x)\n  end\n" for n in range(padding))
    last = f"  def f{padding}(x :: i64) :: i64 do\n    x\n  end\n"
    project.write("lib/shop/padding.zap", f"defmodule Shop.Padding do\n{steps}{last}end\n")
    for file, text in SOURCES.items():
        project.write(file, text)


def counts(project, *flags):
    report = project.report("build", *flags)
    assert report["ok"], report
    return report["stats"]["objects"]


def test_restarts_kills_and_a_second_checkout(project, tmp_path):
    project.environment["ZAP_CACHE_DIR"] = str(tmp_path / "cache")
    write_sources(project, binaries.FEWEST_FUNCTIONS_FOR_OBJECTS)
    assert counts(project)["compiled"] > binaries.FEWEST_FUNCTIONS_FOR_OBJECTS
    project.edit("+ 1\n", "+ 2\n")
    report = project.report()["stats"]
    assert (report["objects"]["compiled"], report["executed"]["codegen_unit"]) == (1, 1)
    assert project.binary().stdout.startswith("42 ")

    for zig in zigs_of(project.pid()):
        os.kill(zig, signal.SIGKILL)
    project.edit("100 / 5", "100 / 0")
    assert counts(project)["compiled"] == 1
    project.edit("defmodule", "# Moved.\ndefmodule")
    assert counts(project)["compiled"] == 0
    trace = f"  at {PRICES}:8:5\n  from Shop.Prices.total/1 at {PRICES}:4:13\n  from Shop.main/0 at {MAIN}:4:16\n"
    assert project.binary().stderr.endswith(trace)

    project.call("zapd", "stop")
    project.edit("100 / 0", "100 / 4")
    assert counts(project) == {"compiled": 1, "local": 1, "remote": 0}
    os.kill(project.pid(), signal.SIGKILL)
    project.edit("100 / 4", "100 / 5")
    assert counts(project, "--no-daemon")["compiled"] == 0
    assert project.binary().stdout.startswith("42 ")

    project.edit("+ 2\n", "+ 1\n")
    project.root = shutil.copytree(project.root, tmp_path / "second", ignore=shutil.ignore_patterns("build"))
    assert counts(project, "--no-daemon") == {"compiled": 0, "local": 1, "remote": 0}
    assert project.binary().stdout.startswith("41 ")
    shutil.rmtree(project.root / "build")
    project.edit("+ 1\n", "+ 3\n")
    assert counts(project, "--no-daemon") == {"compiled": 1, "local": 1, "remote": 0}
    assert project.binary().stdout.startswith("43 ")


class Builds:
    """Builds in this process, where a small program can be made to use objects, and several groups."""

    def __init__(self, project):
        self.project = project
        self.session = Session(project.root, resident=True)

    def restart(self):
        self.close()
        self.session = Session(self.project.root, resident=True)

    def build(self, **flags):
        reply = self.session.answer({"command": "build", "cwd": str(self.project.root), **flags})
        assert reply["status"] == 0, reply
        self.session.save()
        self.counts = reply["stats"].get("objects")
        environment = {"ZAP_LEAK_CHECK": "1", "ZAP_ROOT": "1"}
        done = subprocess.run([reply["output"]], capture_output=True, text=True, env=environment, timeout=60)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    def close(self):
        self.session.close()


@pytest.fixture
def builds(project, tmp_path, monkeypatch):
    monkeypatch.setenv("ZAP_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(binaries, "FEWEST_FUNCTIONS_FOR_OBJECTS", 1)
    monkeypatch.setattr(units, "FUNCTIONS_PER_GROUP", 24)
    write_sources(project, 20)
    with closing(Builds(project)) as made:
        yield made


def test_each_kind_of_edit_and_its_undoing(builds, project):
    outputs = [builds.build()]
    for number, (file, old, new, shown) in enumerate(EDITS):
        project.edit(old, new, file)
        if number % 4 == 3:
            builds.restart()
        outputs.append(builds.build())
        assert shown in outputs[-1] and shown not in outputs[-2] and builds.counts["compiled"] > 0
    builds.restart()
    for (file, old, new, _), output in zip(EDITS[::-1], outputs[-2::-1], strict=True):
        project.edit(new, old, file)
        assert (builds.build(), builds.counts["compiled"]) == (output, 0)


def test_patches_do_not_gather_without_end(builds, project, monkeypatch):
    monkeypatch.setattr(builder, "MAX_PATCHES", 4)
    builds.build()
    sizes = []
    for number in range(15):
        project.edit(f"1 + f{number + 1}(", f"2 + f{number + 1}(", "lib/shop/padding.zap")
        assert builds.build().split()[1] == str(21 + number)
        sizes.append((project.root / "build/shop").stat().st_size)
    assert max(sizes[5:]) < sizes[4] + sizes[1] - sizes[0]


def test_damage_to_the_cache_and_to_the_build_folder(builds, project, tmp_path):
    chooser = random.Random(1)
    builds.build()
    for number in range(1, 4):
        project.edit(f"each() + {number}\n", f"each() + {number + 1}\n")
        assert builds.build().startswith(f"{41 + number} ")
        if number > 1:
            builds.restart()
        files = [*(tmp_path / "cache/shared").glob("??/*"), *(project.root / "build/zig").rglob("*")]
        for file in sorted(filter(os.path.isfile, files)):
            if data := bytearray(file.read_bytes()) if number != 2 or chooser.random() < 0.5 else None:
                data[chooser.randrange(len(data))] ^= 1
                file.write_bytes(data)
        (project.root / "build/shop").write_text("damaged")
    assert builds.build().startswith("44 ") and builds.counts["compiled"] > 20


def test_trouble_falls_back_to_a_whole_build(builds, project, monkeypatch):
    builds.build()
    monkeypatch.setattr("codegen.linker.image.ADDRESS_LIMIT", 0)
    for number in (1, 2):
        project.edit(f"each() + {number}\n", f"each() + {number + 1}\n")
        assert builds.build().startswith(f"{41 + number} ") and builds.counts is None


def test_tests_have_objects_of_their_own(builds, project):
    cases = "".join(
        f'  def test_{name}() do\n    println("{name} #{{Shop.Prices.total(2)}}")\n  end\n' for name in "ab"
    )
    project.write("test/shop_test.zap", f"defmodule ShopTest do\n{cases}end\n")
    assert builds.build(command="test", test=True) == "b 41\n"
    project.edit("+ 1\n", "+ 2\n")
    assert (builds.build(command="test", test=True), builds.counts["compiled"]) == ("b 42\n", 1)


def test_an_edit_that_first_reaches_task_changes_the_mode_of_every_object(builds, project):
    plain, in_a_task = "count * each()", "Task.await(Task.async(fn -> count * each() end))"
    assert builds.build().startswith("41 ")
    functions = builds.counts["compiled"]
    project.edit(plain, in_a_task)
    assert builds.build().startswith("41 ") and builds.counts["compiled"] > functions
    project.edit("100 / 5", "100 / 4")
    assert (builds.build()[:3], builds.counts["compiled"]) == ("51 ", 1)
    project.edit(in_a_task, plain)
    assert builds.build().startswith("51 ") and builds.counts["compiled"] < functions


def test_a_binary_that_is_built_whole_is_shared_by_content(project, tmp_path):
    project.environment["ZAP_CACHE_DIR"] = str(tmp_path / "cache")
    write_sources(project, 100)
    first = project.output("--no-daemon", "--atomic-rc")
    project.root = shutil.copytree(project.root, tmp_path / "second", ignore=shutil.ignore_patterns("build"))
    assert project.output("--no-daemon", "--atomic-rc") == first and first.startswith("41 ")
    assert not (project.root / "build/zig/debug-atomic").exists()
    project.edit("+ 1\n", "+ 2\n")
    assert project.output("--no-daemon", "--atomic-rc").startswith("42 ")
    assert (project.root / "build/zig/debug-atomic").exists()


def test_another_machine_takes_objects_from_a_server(project, tmp_path):
    write_sources(project, binaries.FEWEST_FUNCTIONS_FOR_OBJECTS)
    with cache_server(tmp_path / "server") as server:
        remote = {"ZAP_REMOTE_CACHE": server.url}
        project.environment = remote | {"ZAP_CACHE_DIR": str(tmp_path / "first"), "ZAP_REMOTE_CACHE_WRITE": "1"}
        assert counts(project, "--no-daemon")["remote"] == 0
        shutil.rmtree(project.root / "build")
        project.environment = remote | {"ZAP_CACHE_DIR": str(tmp_path / "second")}
        project.edit("+ 1\n", "+ 2\n")
        assert counts(project, "--no-daemon") == {"compiled": 1, "local": 0, "remote": 1}
    assert project.binary().stdout.startswith("42 ")
