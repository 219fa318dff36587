"""`zap build --target js`, called from Node, checked by TypeScript and loaded in a browser."""

import json
import os
import re
import shutil
import signal
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from queue import Queue

import pytest
from support import ROOT, require, zap

HERE = Path(__file__).parent
BROWSER_FLAGS = """
    --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update
    --disable-sync
"""
TYPIST = """
import "./preview.js";
const source = document.getElementById("source");
source.value = "# Café\\n*a* <b>";
source.dispatchEvent(new Event("input", { bubbles: true }));
navigator.sendBeacon("/", document.getElementById("preview").innerHTML);
"""
TINY = """\
defmodule Tiny do
  export def say(items :: [f64]) do
    println(inspect(items))
    print("end")
  end
end
"""


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(folder, *words):
    done = zap("build", "--no-daemon", "--target", "js", *words, cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")


def test_every_type_from_node_and_typescript(tmp_path):
    require(shutil.which("node"), "Node")
    for name in ("values.zap", "values.test.js", "caller.ts", "package.json"):
        shutil.copy(HERE / name, tmp_path)
    build(tmp_path, "values.zap")
    assert re.search(r"pass [1-9]", run("node", "--expose-gc", "values.test.js", cwd=tmp_path))
    tsc = shutil.which("tsc", path=HERE / "node_modules/.bin") or shutil.which("tsc")
    require(tsc, "TypeScript")
    run(tsc, "--strict", "--noEmit", "--target", "es2022", "--module", "nodenext", "caller.ts", cwd=tmp_path)


@pytest.mark.parametrize("flags", [[], ["--release"]], ids=str)
def test_a_small_package_is_imported_by_its_name(flags, tmp_path):
    require(shutil.which("node"), "Node")
    (tmp_path / "zap.toml").write_text('[project]\nname = "Tiny"\nversion = "1.2.3"\n')
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/tiny.zap").write_text(TINY)
    package = tmp_path / "node_modules/tiny"
    build(tmp_path, "-o", package, *flags)
    assert sum(file.stat().st_size for file in package.iterdir()) < 100_000
    assert json.loads((package / "package.json").read_text())["version"] == "1.2.3"
    script = 'import { say } from "tiny"; say([0.5]); say([]);'
    assert run("node", "--input-type=module", "-e", script, cwd=tmp_path) == "[0.5]\nend[]\nend"


def test_the_markdown_page_in_a_browser(tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    require(browser, "Chromium")
    site = shutil.copytree(ROOT / "examples/markdown", tmp_path / "site", ignore=shutil.ignore_patterns("build"))
    build(site)
    (site / "typist.js").write_text(TYPIST)
    with open(site / "index.html", "a") as page:
        page.write('<script type="module" src="typist.js"></script>')
    previews = Queue()

    class Handler(SimpleHTTPRequestHandler):
        def do_POST(self):
            previews.put(self.rfile.read(int(self.headers["Content-Length"])).decode())

    flags = [*BROWSER_FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with subprocess.Popen([browser, *flags, f"http://127.0.0.1:{server.server_port}/"], process_group=0) as opened:
            try:
                assert previews.get(timeout=120) == "<h1>Café</h1>\n<p><em>a</em> &lt;b&gt;</p>\n"
            finally:
                os.killpg(opened.pid, signal.SIGKILL)
                server.shutdown()
