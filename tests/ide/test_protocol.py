"""`zap lsp` against LSP 3.17, in raw messages, since a typed client cannot send the wrong ones."""

import json
import os
import queue
import subprocess
import sys
import threading
from itertools import count
from urllib.parse import quote

import pytest
from lsprotocol import types as lsp
from support import ZAP, zap

from clients.lsp.buffers import Buffer
from clients.lsp.uris import Spellings, path_of

BAD = "defmodule Bad do\n  def f() do\n    nope()\n  end\nend\n"
AT_START = {"line": 0, "character": 0}


def framed(message):
    body = message if isinstance(message, bytes) else json.dumps({"jsonrpc": "2.0", **message}).encode()
    return b"content-length: %d\r\nContent-Type: application/vscode-jsonrpc\r\n\r\n%b" % (len(body), body)


def messages(stream):
    while header := b"".join(iter(lambda: stream.readline().strip() + b" ", b" ")):
        yield json.loads(stream.read(int(header.split()[1])))


class Client:
    def __init__(self):
        self.process = subprocess.Popen([ZAP, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.shown, self._inbox, self._ids = {}, queue.Queue(), count()
        threading.Thread(target=lambda: [*map(self._inbox.put, messages(self.process.stdout))], daemon=True).start()

    def send(self, message):
        self.process.stdin.write(framed(message))
        self.process.stdin.flush()

    def notify(self, method, **params):
        self.send({"method": method, "params": params})

    def receive(self, is_wanted):
        while True:
            message = self._inbox.get(timeout=60)
            if message.get("method") == "textDocument/publishDiagnostics":
                self.shown[message["params"]["uri"]] = message["params"]["diagnostics"]
            if is_wanted(message):
                return message

    def request(self, method, **params):
        self.send({"id": (number := next(self._ids)), "method": method, "params": params})
        reply = self.receive(lambda message: message.get("id") == number and "method" not in message)
        return reply["error"]["code"] if "error" in reply else reply["result"]

    def start(self, folder, **capabilities):
        folders = [{"uri": folder, "name": "folder"}]
        found = self.request("initialize", processId=None, workspaceFolders=folders, capabilities=capabilities)
        self.notify("initialized")
        return found["capabilities"]

    def open(self, uri, text):
        self.notify("textDocument/didOpen", textDocument={"uri": uri, "languageId": "zap", "version": 1, "text": text})

    def shows(self, wanted):
        """Waits until exactly these documents have diagnostics, with these codes."""

        def is_shown(_message):
            return {uri: [one["code"] for one in found] for uri, found in self.shown.items() if found} == wanted

        self.receive(is_shown)


@pytest.fixture
def client(tmp_path):
    made = Client()
    yield made
    made.process.stdin.close()
    made.process.wait(30)
    for manifest in tmp_path.glob("*/zap.toml"):
        zap("stop", manifest, program="zapd")


def project(root, bad=BAD):
    (root / "lib").mkdir(parents=True)
    (root / "zap.toml").write_text('[project]\nname = "app"\n')
    (root / "lib/bad.zap").write_text(bad)
    return root.as_uri()


def test_each_wrong_message_gets_its_error_code(client):
    at = {"textDocument": {"uri": "untitled:1"}, "position": AT_START}
    assert client.request("textDocument/hover", **at) == -32002
    client.open("untitled:1", "dropped")
    assert client.request("initialize") == -32602
    future = {"textDocument": {"documentSymbol": {"symbolKind": {"valueSet": [99]}}, "hover": {"contentFormat": ["x"]}}}
    assert client.start("vscode-vfs://host/folder", **future)["positionEncoding"] == "utf-16"
    assert client.request("initialize", capabilities={}) == -32600
    for method in ("no/such", "$/no", "textDocument/selectionRange", "textDocument/didClose"):
        assert client.request(method) == -32601
        client.notify(method)
    assert client.request("textDocument/hover", textDocument={}) == -32602
    assert client.request("textDocument/hover", **at | {"position": {"line": -1, "character": 0}}) == -32602
    assert client.request("workspace/executeCommand", command="zap.none") == -32602
    for body, code in ((b"{", -32700), (b"\xff", -32700), (b"[]", -32600), (b'{"id": null}', -32600)):
        client.send(body)
        assert client.receive(lambda message: "error" in message)["error"]["code"] == code
    assert client.request("shutdown") is None
    assert client.request("textDocument/hover", **at) == -32600
    client.notify("exit")
    assert (client.process.wait(30), client.shown) == (0, {})


@pytest.mark.parametrize(
    ("given", "redirection", "status", "complaint"),
    [
        (framed({"method": "exit"}), "", 1, ""),
        (framed({"method": "exit"})[:-3], "", 1, ""),
        (b"Length: 1\r\n\r\n", "", 2, "Content-Length"),
        (b"", "<&-", 1, "standard input: Bad file descriptor"),
        (framed({"id": 1, "method": "shutdown"}), ">&-", 1, "standard output: Bad file descriptor"),
    ],
    ids=["exit without shutdown", "cut short", "no length", "closed input", "closed output"],
)
def test_how_a_session_ends(given, redirection, status, complaint):
    done = subprocess.run(["sh", "-c", f'"$0" lsp {redirection}', ZAP], input=given, capture_output=True, timeout=60)
    assert done.returncode == status and complaint in done.stderr.decode()
    assert done.stderr.count(b"\n") == bool(complaint)


def test_the_server_leaves_when_its_editor_has_gone(client):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as editor:
        client.request("initialize", processId=editor.pid, capabilities={})
        editor.communicate(b"\n")
    assert client.process.wait(30) == 1


def test_diagnostics_follow_the_editors_spelling_and_its_folders(client, tmp_path):
    project(tmp_path / "c++ é;(1)")
    first, second = f"{tmp_path.as_uri()}/c++%20%c3%a9;(1)", project(tmp_path / os.fsdecode(b"caf\xe9"))
    client.start(first)
    client.shows({f"{first}/lib/bad.zap": ["unknown-name"]})
    client.shown.clear()
    own = (tmp_path / "c++ é;(1)/lib/bad.zap").as_uri().replace("file://", "file://localhost")
    client.open(own, BAD)
    client.shows({own: ["unknown-name"]})
    assert list(client.shown) == [own]
    swap = {"added": [{"uri": second, "name": "2"}], "removed": [{"uri": first + "/", "name": "1"}]}
    client.notify("workspace/didChangeWorkspaceFolders", event=swap)
    client.shows({own: ["unknown-name"], f"{second}/lib/bad.zap": ["unknown-name"]})
    client.notify("textDocument/didClose", textDocument={"uri": own})
    client.shows({f"{second}/lib/bad.zap": ["unknown-name"]})
    assert {found["location"]["uri"] for found in client.request("workspace/symbol", query="Bad")} == {
        f"{second}/lib/bad.zap"
    }


def test_a_linked_source_is_the_projects_by_either_path(client, tmp_path):
    project(tmp_path / "app", BAD.replace("nope()", "1"))
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared/util.zap").write_text(text := BAD.replace("Bad", "More.Util").replace("nope", "Bad.f"))
    (tmp_path / "app/lib/more").symlink_to(tmp_path / "shared")
    (tmp_path / "alias").symlink_to(tmp_path / "app")
    client.start((tmp_path / "alias").as_uri())
    for path in ("alias/lib/more/util.zap", "shared/util.zap"):
        document = {"uri": (tmp_path / path).as_uri()}
        client.open(document["uri"], text.replace("Bad.f()", "Bad.f() + nope()"))
        client.shows({document["uri"]: ["unknown-name"]})
        at = {"line": 2, "character": 8}
        (found,) = client.request("textDocument/definition", textDocument=document, position=at)
        assert found["uri"] == (tmp_path / "alias/lib/bad.zap").as_uri()


def test_a_plain_client_gets_only_what_it_can_take(client, tmp_path):
    text = "\ufeffdefmodule Bad do # \u2028\x85\f\r\n  def f(n :: i64) do\r    1\r\n  end\nend\n"
    document = {"uri": project(tmp_path / "app") + "/lib/bad.zap"}
    wishes = {"general": {"positionEncodings": ["utf-7", "utf-8"]}, "workspace": {"applyEdit": True}}
    hover = {"hover": {"contentFormat": ["plaintext", "markdown"]}}
    assert client.start(tmp_path.as_uri(), **wishes, textDocument=hover)["positionEncoding"] == "utf-8"
    client.open(document["uri"], text)
    whole_line = {"start": {"line": 2, "character": 4}, "end": {"line": 2, "character": 999}}
    change = {"range": whole_line, "text": '{"é", inspct(1)}'}
    client.notify("textDocument/didChange", textDocument=document | {"version": 2}, contentChanges=[change])
    client.receive(lambda message: message.get("params", {}).get("version") == 2)
    found = next(one for one in client.shown[document["uri"]] if one["code"] == "unknown-name")
    assert found["range"]["start"] == {"line": 2, "character": 11}
    assert not any("tags" in one or "relatedInformation" in one for one in client.shown[document["uri"]])
    shown = client.request("textDocument/hover", textDocument=document, position={"line": 0, "character": 14})
    assert (shown["contents"]["kind"], shown["range"]["start"]["character"]) == ("plaintext", 13)
    assert client.request("textDocument/hover", textDocument=document, position={"line": 99, "character": 9}) is None
    assert client.request("textDocument/hover", textDocument={"uri": "git:/none"}, position=AT_START) is None
    fixes = client.request("textDocument/codeAction", textDocument=document, range=whole_line, context={})
    client.send({"id": "fix", "method": "workspace/executeCommand", "params": fixes[0]})
    edit = client.receive(lambda message: message.get("method") == "workspace/applyEdit")["params"]["edit"]
    assert edit["changes"][document["uri"]][0]["newText"] == "inspect"


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 9), ("utf-16", 4), ("utf-32", 3)])
def test_an_edit_counts_the_encodings_units_and_only_real_line_ends(encoding, column):
    buffer, at = Buffer("\x85\f\r\n\r\u2028é😀!\n", 0), lsp.Position(2, column)
    buffer.apply(lsp.TextDocumentContentChangePartial(lsp.Range(at, lsp.Position(9, 0)), "?"), encoding)
    assert buffer.text == "\x85\f\r\n\r\u2028é😀?"


def test_uris():
    for uri in ("file:///a%20b/c+d", "FILE://localhost/a b/c%2bd", "file:/a%20b/./c%2Bd/"):
        assert path_of(uri) == "/a b/c+d"
    assert [path_of(uri) for uri in ("file://host/a", "untitled:1", "file:///a%00", "file:a")] == [None] * 4
    spellings = Spellings()
    spellings.learn("file:///c++/%c3%a9/a.zap")
    assert spellings.uri("/c++/é/lib/é.zap") == f"file:///c++/%c3%a9/lib/{quote('é')}.zap"
    assert spellings.uri("/other/a b") == "file:///other/a%20b"
