"""After any edits, a daemon's diagnostics, Zig and binary are those of a clean build under another hash seed.

For a long run: ZAP_FUZZ_SEEDS=100-120 ZAP_FUZZ_STEPS=300 pytest -s tests/incremental/test_random_edits.py
"""

import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import edits
import pytest
from cache_server import cache_server
from support import ZAP, zap

from clients.connection import replies, tell
from zapd.folders import build_folder, user_cache

STEPS = int(os.environ.get("ZAP_FUZZ_STEPS", "20"))
SEEDS = range(*map(int, os.environ.get("ZAP_FUZZ_SEEDS", "0-7").split("-")))
EMIT = {"command": "build", "emit": "zig", "json": True}
CHECK = {"command": "check", "json": True}


@contextmanager
def clean_builds(fuzzer, seed):
    """Edits are often taken back, so each answer is remembered with the files that it was for."""
    command = [sys.executable, "-P", Path(__file__).with_name("clean_builds.py"), fuzzer.target]
    pipe, environment = subprocess.PIPE, os.environ | {"PYTHONHASHSEED": str(seed)}
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, text=True) as process:

        @cache
        def answer(line, _files):
            print(line, file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield lambda request: answer(json.dumps(request), frozenset(fuzzer.files.items()))


def outcome(reply):
    assert reply["status"] in (0, 1), reply
    report = json.loads(reply["stdout"])
    return report["diagnostics"], report.get("emitted")


class Fuzzer:
    def __init__(self, seed, root, server):
        self.server = server
        self.rng, self.root, self.tally = random.Random(seed), root, Counter()
        self.habit = edits.HABITS[seed % len(edits.HABITS)]
        self.target = str(root / "main.zap" if self.habit.start is edits.other_script else root)
        self.has_choices = edits.choose in self.habit.edits
        # In a calm run the daemon lives long, and so reaches states that restarts would cut short.
        self.calmness = 1 if seed < len(edits.HABITS) else self.rng.choice([1, 4, 8, 16, 32])
        self.model, self.files = {}, {}
        self.become(self.habit.start({}, self.rng))
        self.good = [self.model]

    def become(self, model):
        files = edits.contents(model)
        edits.save(self.root, self.files, files, self.rng)
        self.tally["edits"] += files != self.files
        self.model, self.files = model, files

    def ask(self, request):
        return next(replies(self.target, request | {"cwd": str(self.root)}))

    def edit(self):
        rng, broken = self.rng, self.model is not self.good[-1]
        if rng.random() < (self.habit.mending if broken else 0.05):
            self.tally["mend" if broken else "go back"] += 1
            self.become(self.good[-1] if broken else rng.choice(self.good))
            if rng.random() < 0.5:
                return
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            [edit] = rng.choices(list(self.habit.edits), self.habit.edits.values())
            if edited := edit(self.model, rng):
                self.tally[edit.__name__] += 1
                self.become(edited)

    def type_in_an_editor(self, clean, first="diagnostics"):
        """Unsaved text must give an editor the right answers, and leave no trace for the build that follows."""
        rng, model = self.rng, self.model
        self.tally["editor"] += 1
        for _ in range(rng.randint(1, 2)):
            model = (edits.choose if self.has_choices else edits.scribble)(model, rng)
            texts = {file: edits.text_of(source, edits.parts_of(model)) for file, source in model.items()}
            texts = {file: text for file, text in texts.items() if not file.startswith(("zap.toml", "deps/"))}
            buffers = {file: text for file, text in texts.items() if model[file] is not self.model[file]}
            file = rng.choice(list(buffers or texts))
            line = rng.randint(1, texts[file].count("\n") + 1)
            for kind in (first, rng.choice(["hover", "references", "completion", "hints", "dispatch"])):
                place = {"file": file, "line": line, "column": rng.randint(1, 30)}
                request = {"command": "query", "kind": kind, "buffers": buffers, **place}
                found = json.loads(json.dumps(self.ask(request)))
                assert found == clean(request) and found["status"] != 70, request

    def type_during_a_build(self, clean):
        """A build that takes long enough leaves the editor's questions to a replica."""
        self.tally["editor during a build"] += 1
        self.start_afresh()
        self.ask({"command": "status"})
        with ThreadPoolExecutor(1) as pool:
            building = pool.submit(self.ask, EMIT)
            self.type_in_an_editor(clean, first="outline")
        assert outcome(building.result()) == outcome(clean(EMIT))

    def kill_while_saving(self):
        """The save follows the reply, and takes some milliseconds."""
        self.tally["kill"] += 1
        pid = self.ask({"command": "status"})["pid"]
        self.edit()
        self.ask(self.rng.choice([EMIT, CHECK]))
        time.sleep(self.rng.random() ** 3 * 0.03)
        os.kill(pid, signal.SIGKILL)

    def check_around_an_edit_with_no_daemon(self, clean):
        """The second command may be given the reply that the first one left."""
        self.tally["kept reply"] += 1
        for _ in range(2):
            done = zap("check", "--json", self.target)
            assert outcome({"status": done.returncode, "stdout": done.stdout}) == outcome(clean(CHECK))
            tell(self.target, "stop")
            if self.rng.random() < 0.7:
                self.edit()

    def build_a_second_checkout(self, clean):
        """It differs from all that was built before, and works at the same time as the first, perhaps on its folder."""
        self.tally["second checkout"] += 1
        self.edit()
        with tempfile.TemporaryDirectory() as folder:
            edits.save(Path(folder, "copy"), {}, self.files, self.rng)
            target = Path(folder, "copy", os.path.relpath(self.target, self.root))
            environment = os.environ | ({"ZAP_CACHE_DIR": f"{folder}/cache"} if self.rng.random() < 0.4 else {})
            command = [ZAP, "build", "--emit=zig", "--json", "--no-daemon", target]
            with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as second:
                first, expected = outcome(self.ask(EMIT)), outcome(clean(EMIT))
                printed, _ = second.communicate()
        assert first == outcome({"status": second.returncode, "stdout": printed}) == expected
        self.tally["reused modules"] += sum(json.loads(printed)["stats"]["reused"].values())

    def start_afresh(self):
        """The edits that follow are made to results that came from the folder or the server."""
        self.tally["fresh checkout"] += 1
        tell(self.target, "stop")
        shutil.rmtree(build_folder(Path(self.target)), ignore_errors=True)
        if self.rng.random() < 0.5:
            shutil.rmtree(user_cache() / "shared", ignore_errors=True)

    def damage_what_is_shared(self):
        self.tally["damage"] += 1
        rng = random.Random(self.rng.random())  # Which entries there are depends on the daemon.
        for entry in [*self.server.folder.glob("*/*"), *user_cache().glob("shared/*/*")]:
            with suppress(OSError):
                if (roll := rng.random()) < 0.1:
                    entry.unlink()
                elif roll < 0.2:
                    os.truncate(entry, entry.stat().st_size // 2)

    def disturb(self, clean):
        """Does, before or after an edit, one of the things that leave the daemon in another state.

        No draw depends on the daemon or the clock, so a seed always gives the same edits and requests.
        """
        roll = self.rng.random() * self.calmness
        if roll < 0.02:
            self.tally["restart"] += 1
            tell(self.target, "stop")
            if self.rng.random() < 0.2:
                shutil.rmtree(self.root / "build", ignore_errors=True)
        elif roll < 0.04:
            self.kill_while_saving()
        elif roll < 0.047:
            assert self.ask({"command": "test", "test": True})["status"] in (0, 1)
        elif roll < 0.057:
            assert self.ask({"command": "check", "verify": True})["status"] in (0, 1)
        elif roll < 0.063:
            self.tally["no daemon"] += 1
            done = zap("build", "--emit=zig", "--json", "--no-daemon", self.target)
            assert outcome({"status": done.returncode, "stdout": done.stdout}) == outcome(clean(EMIT))
        elif roll < 0.075:
            self.check_around_an_edit_with_no_daemon(clean)
        elif roll < 0.085:
            self.type_during_a_build(clean)
        elif roll < 0.12:
            self.type_in_an_editor(clean)
        elif roll < 0.135:
            self.build_a_second_checkout(clean)
        elif roll < 0.16:
            self.start_afresh()
        elif roll < 0.165:
            self.damage_what_is_shared()

    def compare(self, clean):
        if self.rng.random() < 0.15:  # The back end then falls several edits behind.
            found = outcome(self.ask(CHECK))
            assert found == outcome(clean(CHECK))
            return all(diagnostic["severity"] != "error" for diagnostic in found[0])
        # Scribbled code and borrowed programs may run for ever.
        tame = self.has_choices and not any(source.scribbles for source in self.model.values())
        run = tame and self.rng.random() < 0.4
        found, expected = outcome(self.ask(EMIT)), clean(EMIT | {"and_run": run})
        assert found == outcome(expected)
        self.tally["emitted"] += found[1] is not None
        if found[1] and (run or self.rng.random() < 0.3):
            built = self.ask({"command": "run"})
            is_wrong_c = re.search(r"^error\[(c|link)\]", built["stderr"], re.MULTILINE)  # Only a build can tell.
            assert built["status"] == 0 or (is_wrong_c and not run), built
            self.tally["linked from objects"] += "objects" in built.get("stats", {})
            if run:
                self.tally["ran"] += 1
                ran = subprocess.run([built["output"]], capture_output=True, text=True, timeout=60)
                assert [ran.returncode, ran.stdout, ran.stderr] == expected["ran"]
        return found[1] is not None

    def step(self, clean):
        self.disturb(clean)
        self.edit()
        self.disturb(clean)
        if self.compare(clean):
            self.good.append(self.model)
        self.tally["steps"] += 1


@pytest.fixture
def server(tmp_path_factory):
    with cache_server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.mark.parametrize("seed", SEEDS)
def test_incremental_equals_clean(seed, tmp_path, monkeypatch, server):
    monkeypatch.setenv("PYTHONHASHSEED", str(seed + 1))  # For the daemon.
    if seed % 5 < 3:  # Each habit meets both cases, since their number is no multiple of five.
        monkeypatch.setenv("ZAP_REMOTE_CACHE", server.url)
        monkeypatch.setenv("ZAP_REMOTE_CACHE_WRITE", "1")
    if seed % 9 in (0, 3, 5, 7):
        monkeypatch.setenv("ZAP_ALWAYS_LINK_OBJECTS", "1")
    fuzzer = Fuzzer(seed, tmp_path.resolve(), server)
    try:
        with clean_builds(fuzzer, seed) as clean:
            assert fuzzer.compare(clean) or not fuzzer.has_choices
            for _ in range(STEPS):
                fuzzer.step(clean)
    finally:
        tell(fuzzer.target, "stop")
        print(f"\nseed {seed}: {dict(fuzzer.tally.most_common())}")
