"""Times `zap lsp` on the generated project, from an editor's side of its pipes, and checks each answer."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from generate import SHAPES, Program, write
from tools import BIN, compile_bytecode

# The open module of each shape but the plain one ends with this, and the typing is done here.
NEWER_FORMS = """
  @limit 40

  # The weights of the parts that a text asks for.
  #
  #     zap> report("3", [1, 2])
  #     {:ok, 2}
  def report(text :: String, seeds :: s, least :: i64 \\\\ 0) :: Result(i64, String) where s: Enumerable(i64) do
    count = string_to_i64(text)?
    parts = for seed <- seeds, step <- 1..count, seed + step < @limit do
      make(seed * 17 + step)
    end
    weights = parts |> Enum.filter(&(&1.rank >= least)) |> Enum.map(fn part -> part.weight * count end)
    ranks = Enum.frequencies_by(parts, & &1.rank)
    with {:ok, extra} if extra > 0 <- string_to_i64("#{Enum.sum(weights) + 1}") do
      {:ok, min(2, (ranks[least] || 0) + extra)}
    else
      _ ->
        {:error, "nothing weighs"}
    end
  end
"""


class Places(NamedTuple):
    """Where the typing is done and the questions are asked. Each place is the text before it."""

    number: str
    name: str
    operand: str
    parameter_type: str
    field: tuple[str, str]  # With the first field that is offered there.
    hovers: tuple[tuple[str, str], ...]  # Each with some of what is shown.


IN_PLAIN_CODE = Places(
    "(x * 31",
    "side * side",
    "width * height",
    "def mix(x :: i64",
    ("List.foldl(part.", "name"),
    (("sum + ar", "def area(shape"), ("List.fo", "def foldl"), ("width * he", "height :: i64")),
)
IN_NEWER_FORMS = Places(
    "(seed * 17",
    "part.weight * count",
    "(ranks[least] || 0) + extra",
    "def mix{n}(x :: i64",
    ("&(&1.", "rank"),
    (("Enum.fil", "def filter"), ("step < @li", "@limit"), ("frequencies_by(par", "parts :: [")),
)


class Editor:
    """An LSP client with one document open."""

    def __init__(self, root: Path, file: Path) -> None:
        self._server = subprocess.Popen([BIN / "zap", "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._numbers = count(1)
        self._uri, self.text = file.as_uri(), file.read_text()
        self.request("initialize", {"rootUri": root.as_uri(), "capabilities": {}})
        self._send("initialized", {})

    def _send(self, method: str, params: Any, **extra: int) -> None:
        assert self._server.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **extra}).encode()
        self._server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self._server.stdin.flush()

    def _await(self, wanted: Callable[[Any], bool]) -> Any:
        assert self._server.stdout
        while True:
            headers = list(iter(lambda: self._server.stdout.readline().strip(), b""))
            message = json.loads(self._server.stdout.read(int(headers[0].partition(b":")[2])))
            if wanted(message):
                return message

    def request(self, method: str, params: Any) -> Any:
        self._send(method, params, id=(number := next(self._numbers)))
        return self._await(lambda message: message.get("id") == number)["result"]

    def position(self, before: str) -> dict[str, int]:
        """The position after the first occurrence of this text."""
        lines = self.text[: self.text.index(before) + len(before)].split("\n")
        return {"line": len(lines) - 1, "character": len(lines[-1])}

    def ask(self, method: str, before: str, **params: Any) -> Any:
        at = {"textDocument": {"uri": self._uri}, "position": self.position(before)}
        return self.request(f"textDocument/{method}", at | params)

    def _codes(self, version: int) -> list[str]:
        report = self._await(lambda message: message.get("params", {}).get("version") == version)
        return [found["code"] for found in report["params"]["diagnostics"]]

    def open(self) -> list[str]:
        document = {"uri": self._uri, "languageId": "zap", "version": 0, "text": self.text}
        self._send("textDocument/didOpen", {"textDocument": document})
        return self._codes(0)

    def type(self, before: str, old: str, new: str) -> list[str]:
        """Returns the codes of the diagnostics for the new text."""
        change = {"range": {"start": self.position(before), "end": self.position(before + old)}, "text": new}
        self.text, version = self.text.replace(before + old, before + new, 1), next(self._numbers)
        document = {"uri": self._uri, "version": version}
        self._send("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})
        return self._codes(version)

    def close(self) -> None:
        self.request("shutdown", None)
        self._send("exit", None)
        self._server.communicate()


def timed(name: str, is_right: Callable[[int], bool], turn: int) -> float:
    time.sleep(0.05)  # As between keystrokes.
    started = time.perf_counter()
    if not is_right(turn):
        sys.exit(f"{name}: a wrong answer")
    return (time.perf_counter() - started) * 1000


def report(name: str, times: list[float]) -> None:
    print(f"| {name} | {len(times)} | {statistics.median(times):,.1f} ms | {max(times):,.1f} ms |", flush=True)


def write_project(root: Path, shape: str, modules: int) -> tuple[Path, Places]:
    """Returns the file to open."""
    files, name = Program(shape, modules).files("zap"), f"lib/large/part{modules // 5}.zap"
    places = IN_PLAIN_CODE if shape == "plain" else IN_NEWER_FORMS
    if places is IN_NEWER_FORMS:
        files[name] = files[name].removesuffix("end\n") + NEWER_FORMS + "end\n"
    write(root, files)
    return root / name, places._replace(parameter_type=places.parameter_type.format(n=modules // 5))


def measure(root: Path, shape: str, modules: int, runs: int) -> None:
    file, at = write_project(root, shape, modules)
    editor = Editor(root, file)
    print(f"{modules} modules, {shape}\n\n| Case | Runs | Median | Slowest |\n|---|---|---|---|")

    def case(name: str, count: int, is_right: Callable[[int], bool], prepare: Callable[[], None] | None = None) -> None:
        times = []
        for turn in range(count):
            if prepare:
                prepare()
            times.append(timed(name, is_right, turn))
        report(name, times)

    def toggling(before: str, stray: str, code: str) -> Callable[[int], bool]:
        """Makes a mistake and takes it back, in turn."""
        return lambda turn: editor.type(before, stray, "") == [] if turn % 2 else code in editor.type(before, "", stray)

    def hover(turn: int) -> bool:
        before, shown = at.hovers[turn % len(at.hovers)]
        return shown in editor.ask("hover", before)["contents"]["value"]

    def digit(turn: int) -> bool:
        return editor.type(at.number, str(turn - 1) if turn else "", str(turn)) == []

    def completion(_turn: int) -> bool:
        return [item["label"] for item in editor.ask("completion", at.field[0])["items"]][:1] == [at.field[1]]

    def references(_turn: int) -> bool:
        return len(editor.ask("references", "def ru", context={"includeDeclaration": False})) == 1

    def while_running(what: str, *words: str) -> None:
        """Takes turns at three requests for as long as the command runs."""
        kinds = {"Keystroke": toggling(at.name, "s", "unknown-name"), "Hover": hover, "Completion": completion}
        times: dict[str, list[float]] = {name: [] for name in kinds}
        with subprocess.Popen([BIN / "zap", *words, root], stdout=subprocess.DEVNULL) as command:
            for turn in count():
                if turn and turn % 2 == 0 and command.poll() is not None:
                    break
                for name, is_right in kinds.items():
                    times[name].append(timed(name, is_right, turn))
        if command.returncode:
            sys.exit(f"{what} failed")
        for name in kinds:
            report(f"{name} during {what}", times[name])

    def leave() -> None:
        editor.close()
        subprocess.run([BIN / "zapd", "stop", root], check=True)

    def reopen(_turn: int) -> bool:
        """From the start of `zap lsp` to the diagnostics, with no daemon running."""
        nonlocal editor
        editor = Editor(root, file)
        return editor.open() == []

    try:
        case("Opening, with no cache, to the open file's diagnostics", 1, lambda _: editor.open() == [])
        while_running("the first check", "check")
        time.sleep(3)  # The daemon writes its cache, and reads again the files that changed in the last two seconds.
        case("First keystroke to diagnostics", 1, lambda _: editor.type(at.operand, "", " ") == [])
        case("Keystroke to diagnostics, in a body", runs, digit)
        case("The same, making or mending a name", runs * 2, toggling(at.name, "s", "unknown-name"))
        case("The same, breaking or mending the syntax", runs * 2, toggling(at.operand, ")", "syntax"))
        case("The same, in a public signature", runs * 2, toggling(at.parameter_type, "x", "type-mismatch"))
        case("Hover", runs * len(at.hovers), hover)
        case("Completion of a field", runs, completion)
        case("References of a name that every module has", 5, references)
        while_running("a cold build", "build")
        while_running("a release build", "build", "--release")
        case("Opening a project that was checked before", 5, reopen, leave)
        case("The first keystroke after that", 1, lambda _: editor.type(at.operand, "", " ") == [])
    finally:
        leave()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modules", type=int, default=500)
    parser.add_argument("--shape", choices=SHAPES, default="plain")
    parser.add_argument("--runs", type=int, default=11)
    options = parser.parse_args()
    compile_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder), options.shape, options.modules, options.runs)
