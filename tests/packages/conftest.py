"""Packages and local git repositories in a temporary folder, with a cache folder of their own."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from fork_server import forked_zap

from clients.connection import tell
from zapd.protocol import module_named_after

MODULE = "defmodule {} do\n  def value() :: i64 do\n    {}\n  end\nend\n"
MAIN = 'defmodule App do\n  def main() do\n    println("#{{{}}}")\n  end\nend\n'


class World:
    def __init__(self, root):
        self.root = root
        self.app = root / "app"
        self.store = root / "cache/packages"
        self.package("app")

    def write(self, file, text):
        (self.root / file).parent.mkdir(parents=True, exist_ok=True)
        (self.root / "saving").write_text(text.replace("$ROOT", str(self.root)))
        (self.root / "saving").replace(self.root / file)

    def manifest(self, folder, *dependencies, name=None):
        table = "".join(f"{line}\n" for line in ("[dependencies]", *dependencies)) if dependencies else ""
        self.write(f"{folder}/zap.toml", f'[project]\nname = "{name or Path(folder).name}"\n{table}')

    def source(self, folder, value):
        name = Path(folder).name
        text = MAIN.format(value) if name == "app" else MODULE.format(module_named_after(name), value)
        self.write(f"{folder}/lib/{name}.zap", text)

    def package(self, folder, *dependencies, value=1):
        """`app` prints the value, and any other package has a function that returns it."""
        self.manifest(folder, *dependencies)
        self.source(folder, value)

    def git(self, folder, *words, **options):
        done = subprocess.run(["git", *words], cwd=self.root / folder, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def commit(self, folder, tag=None):
        if not (self.root / folder / ".git").exists():
            self.git(folder, "init", "--initial-branch=main")
        self.git(folder, "add", "--all")
        self.git(folder, "commit", "--message=Change")
        if tag:
            self.git(folder, "tag", "--annotate", "--force", "--message=Release", tag)
        return self.git(folder, "rev-parse", "HEAD")

    def repository(self, folder, *dependencies, value=1):
        self.package(folder, *dependencies, value=value)
        return self.commit(folder, "v1")

    def zap(self, *words, cwd="app"):
        return forked_zap(*(word.replace("$ROOT", str(self.root)) for word in words), cwd=self.root / cwd)

    def succeeds(self, *words, cwd="app"):
        done = self.zap(*words, cwd=cwd)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    def output(self, *flags):
        return self.succeeds("run", "--interpret", *flags).strip()

    def report(self, *words, cwd="app"):
        done = self.zap(*words, "--json", cwd=cwd)
        assert done.returncode in (0, 1) and json.loads(done.stdout)["ok"] != done.returncode, done.stderr
        return json.loads(done.stdout)

    def error(self, *words):
        """The command's one error, as `FILE:LINE: MESSAGE`. It must leave the manifest and the lock alone."""
        before = self.project_files()
        (found,) = (each for each in self.report(*words)["diagnostics"] if each["severity"] == "error")
        assert self.project_files() == before
        return f"{found['file']}:{found['line']}: {found['message']}"

    def project_files(self):
        return {path.name: path.read_bytes() for path in self.app.iterdir() if path.is_file()}

    def lock(self):
        return (self.app / "zap.lock").read_text()

    def fake_git(self, monkeypatch, script):
        """Puts a shell script before the real git, which it can run as $GIT."""
        self.write("bin/git", f"#!/bin/sh\nGIT={shutil.which('git')}\n{script}\n")
        (self.root / "bin/git").chmod(0o755)
        monkeypatch.setenv("PATH", f"{self.root}/bin:{os.environ['PATH']}")


@pytest.fixture
def world(tmp_path, monkeypatch):
    made = World(tmp_path.resolve())
    made.write("gitconfig", "[user]\nname = Tester\nemail = tester@example.com\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(made.root / "gitconfig"))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("GIT_TERMINAL_PROMPT", "0")
    monkeypatch.setenv("no_proxy", "*")
    shutil.copytree(os.environ["ZAP_CACHE_DIR"], made.root / "cache", ignore=_all_but_the_library)
    monkeypatch.setenv("ZAP_CACHE_DIR", str(made.root / "cache"))
    yield made
    tell(str(made.app), "stop")


def _all_but_the_library(folder, names):
    return set(names) - {"shared"} if folder == os.environ["ZAP_CACHE_DIR"] else ()
