"""A project on disk, and a copy of the compiler, for tests to drive and to damage."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support import BIN

from zapd.protocol import INSTALLATION

SOURCES = {
    "zap.toml": '[project]\nname = "shop"\n',
    "lib/shop.zap": 'defmodule Shop do\n  def main() do\n    println("#{Shop.Prices.total(2)}")\n  end\nend\n',
    "lib/shop/prices.zap": """\
defmodule Shop.Prices do
  def total(count :: i64) :: i64 do
    count * each() + 1
  end

  defp each() :: i64 do
    100 / 5
  end
end
""",
}


class Project:
    """A small project on disk, driven through the installed commands."""

    def __init__(self, root):
        self.root = root
        self.environment = {}
        self.launcher = []
        for file, text in SOURCES.items():
            self.write(file, text)

    def write(self, file, text):
        (self.root / file).parent.mkdir(parents=True, exist_ok=True)
        # By rename, so that the watcher never counts the queries of a half-written file.
        (self.root / "saving").write_text(text)
        (self.root / "saving").replace(self.root / file)

    def edit(self, old, new, file="lib/shop/prices.zap"):
        text = (self.root / file).read_text()
        assert old in text
        self.write(file, text.replace(old, new, 1))

    def start(self, program, *words, **streams):
        command = [*self.launcher, BIN / program, *words]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        return subprocess.Popen(command, cwd=self.root, env=os.environ | self.environment, text=True, **streams)

    def output(self, *flags):
        done = self.call("zap", "run", *flags)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    def errors(self, command="check"):
        return [(found["code"], found["file"], found["line"]) for found in self.report(command)["diagnostics"]]

    def call(self, program, *words):
        with self.start(program, *words) as process:
            out, err = process.communicate(timeout=120)
        return subprocess.CompletedProcess(words, process.returncode, out, err)

    def report(self, command="build", *flags):
        done = self.call("zap", command, "--json", *flags)
        assert done.stdout, done.stderr
        return json.loads(done.stdout)

    def executed(self):
        report = self.report()
        assert report["ok"], report
        return report["stats"]["executed"]

    def binary(self):
        return subprocess.run([self.root / "build/shop"], capture_output=True, text=True, timeout=60)

    def pid(self):
        return json.loads(self.call("zapd", "status", "--json").stdout)["pid"]


@pytest.fixture
def project(tmp_path):
    made = Project(tmp_path / ".hidden" / "café")
    yield made
    made.call("zapd", "stop")


@pytest.fixture
def compiler(tmp_path, project):
    """A copy of the compiler, which the project's commands run and which a test may change."""
    copy = tmp_path / "compiler"
    for package in ("cache", "queries", "codegen", "zapd", "clients"):
        shutil.copytree(Path(INSTALLATION, package), copy / package, ignore=shutil.ignore_patterns("node_modules"))
    project.environment["PYTHONPATH"] = str(copy)
    return copy
