"""`zap lsp` and a real daemon, from an editor's side."""

import asyncio
import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities
from support import ZAP, zap

from clients.lsp.uris import path_of

APP = 'defmodule App do\n  def main() do\n    println("😀" <> App.Text.label(2))\n  end\nend\n'
TEXT = 'defmodule App.Text do\n  # Names a number.\n  def label(n :: i64) :: String do\n    "n#{n}"\n  end\nend\n'
ON_LABEL = lsp.Position(2, 29)  # Its first letter, in UTF-16 units.
pytestmark = pytest.mark.asyncio


class Editor:
    def __init__(self, client, root):
        self.client, self.root, self.version = client, root, 0

    def uri(self, file):
        return file if ":" in file else (self.root / file).as_uri()

    def open(self, file, text=None):
        item = lsp.TextDocumentItem(self.uri(file), "zap", 0, (self.root / file).read_text() if text is None else text)
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))

    def close(self, file):
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(lsp.TextDocumentIdentifier(self.uri(file))))

    def type(self, file, line, start, end, text):
        self.version += 1
        edit = lsp.TextDocumentContentChangePartial(lsp.Range(lsp.Position(line, start), lsp.Position(line, end)), text)
        document = lsp.VersionedTextDocumentIdentifier(self.version, self.uri(file))
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [edit]))

    async def shows(self, file, *codes):
        async with asyncio.timeout(60):
            while (found := self.client.diagnostics.get(self.uri(file))) is None or [d.code for d in found] != [*codes]:
                await asyncio.sleep(0.01)
        return found

    def ask(self, method, file, *arguments, id=None, **fields):
        method = f"textDocument/{method}"
        document = lsp.TextDocumentIdentifier(self.uri(file))
        fields |= {"position": arguments[0]} if arguments else {}
        params = lsp.METHOD_TO_TYPES[method][2](text_document=document, **fields)
        return self.client.protocol.send_request_async(method, params, id)

    def call(self, program, *words):
        return zap(*words, cwd=self.root, program=program)


@pytest_lsp.fixture(config=ClientServerConfig(server_command=[str(ZAP), "lsp"]))
async def client(lsp_client: LanguageClient, tmp_path):
    root = tmp_path / "my café"
    (root / "lib/app").mkdir(parents=True)
    for file, text in {"zap.toml": '[project]\nname = "app"\n', "lib/app.zap": APP, "lib/app/text.zap": TEXT}.items():
        (root / file).write_text(text)
    capabilities = client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities, root_uri=root.as_uri()))
    lsp_client.editor = Editor(lsp_client, root)
    yield
    await lsp_client.shutdown_session()
    for target in (".", *root.glob("*.zap")):
        lsp_client.editor.call("zapd", "stop", target)


def start(found):
    return found.range.start.line, found.range.start.character


async def test_diagnostics_follow_buffers_and_the_disk_and_builds_see_only_the_disk(client):
    editor = client.editor
    editor.open("lib/app/text.zap")
    await editor.shows("lib/app/text.zap")
    editor.call("zap", "check")
    editor.type("lib/app/text.zap", 2, 6, 11, "title")
    (dependent,) = await editor.shows("lib/app.zap", "unknown-name")
    assert start(dependent) == (2, 20)
    report = json.loads(editor.call("zap", "check", "--json").stdout)
    assert report["ok"] and not any(report["stats"]["executed"].values())
    assert editor.call("zap", "run", "--interpret").stdout == "😀n2\n"
    (editor.root / "lib/app.zap").write_text(APP.replace("label", "title"))
    await editor.shows("lib/app.zap")
    editor.close("lib/app/text.zap")
    await editor.shows("lib/app.zap", "unknown-name")
    (editor.root / "lib/app.zap").unlink()
    await editor.shows("lib/app.zap")
    (editor.root / "zap.toml").write_text("[project\n")
    await editor.shows("zap.toml", "manifest")


async def test_a_git_package_opens_as_a_part_of_its_user(client):
    editor, package = client.editor, client.editor.root.with_name("kit")
    editor.call("zap", "new", package)
    for words in (
        "init",
        "add --all",
        "-c user.name=A -c user.email=a@example.com -c commit.gpgsign=false commit -m A",
    ):
        subprocess.run(["git", *words.split()], cwd=package, check=True, capture_output=True)
    editor.call("zap", "add", "kit", "--git", package)
    editor.open("lib/app.zap", APP.replace("App.Text.label(2)", 'Kit.greeting("")'))
    (found,) = await editor.ask("definition", "lib/app.zap", lsp.Position(2, 26))
    path = Path(path_of(found.uri))
    editor.open(found.uri, path.read_text())
    assert "greeting" in (await editor.ask("hover", found.uri, found.range.start)).contents.value
    with pytest.raises(JsonRpcException, match="belongs to the package `kit`"):
        await editor.ask("rename", found.uri, found.range.start, new_name="other")
    assert not path.stat().st_mode & 0o222 and not (path.parents[1] / "build").exists()


async def test_protocols(client):
    editor, text = client.editor, "lib/app/text.zap"
    header = "defprotocol App.Text do\n  def label(n :: Self) :: String\n\n  defimpl App.Text, for: i64 do\n"
    editor.open(text, header + "  end\nend\n")
    await editor.shows(text, "incomplete-implementation")
    (protocol,) = await editor.ask("documentSymbol", text)
    assert (protocol.kind, protocol.children[1].name) == (lsp.SymbolKind.Interface, "App.Text for i64")
    editor.type(text, 4, 0, 0, '    def label(_) do\n      "n"\n    end\n')
    await editor.shows(text)
    (found,) = await editor.ask("implementation", "lib/app.zap", ON_LABEL)
    assert (found.uri, start(found)) == (editor.uri(text), (4, 8))
    assert await editor.ask("implementation", "lib/app.zap", lsp.Position(1, 7)) is None


async def test_reading_and_writing_in_utf16_positions(client):
    editor, app, text = client.editor, "lib/app.zap", "lib/app/text.zap"
    editor.open(app)
    hover = await editor.ask("hover", app, ON_LABEL)
    assert start(hover) == (2, 29) and "def label(n :: i64) :: String\n```\n\nNames a number." in hover.contents.value
    (declared,) = await editor.ask("definition", app, ON_LABEL)
    assert (declared.uri, start(declared)) == (editor.uri(text), (2, 6))
    (used,) = await editor.ask("references", text, declared.range.start, context=lsp.ReferenceContext(False))
    assert (used.uri, start(used)) == (editor.uri(app), (2, 29))
    assert [start(found) for found in await editor.ask("documentHighlight", app, ON_LABEL)] == [(2, 29)]

    (standard,) = await editor.ask("definition", app, lsp.Position(2, 5))
    library = Path(standard.uri.removeprefix("file://")).read_text()
    assert library.split("\n")[standard.range.start.line].startswith("  def println(")
    editor.open(standard.uri, library)
    assert "standard output" in (await editor.ask("hover", standard.uri, standard.range.start)).contents.value

    renamed = await editor.ask("rename", app, ON_LABEL, new_name="title")
    assert [start(edits[0]) for edits in renamed.changes.values()] == [(2, 29), (2, 6)]
    moved = (await editor.ask("rename", app, lsp.Position(2, 25), new_name="Words")).document_changes[-1]
    assert (moved.old_uri, moved.new_uri) == (editor.uri(text), editor.uri("lib/app/words.zap"))
    with pytest.raises(JsonRpcException, match="standard library"):
        await editor.ask("prepareRename", app, lsp.Position(2, 5))
    assert await editor.ask("prepareRename", app, lsp.Position(3, 3)) is None

    (module,) = await editor.ask("documentSymbol", app)
    assert [module.name, module.children[0].name] == ["App", "main"]
    (found,) = await client.workspace_symbol_async(lsp.WorkspaceSymbolParams("lbl"))
    assert (found.container_name, found.name) == ("App.Text", "label")
    everything = lsp.Range(lsp.Position(0, 0), lsp.Position(9, 0))
    assert [(hint.position, hint.label) for hint in await editor.ask("inlayHint", app, range=everything)] == [
        (lsp.Position(1, 12), ":: nil")
    ]
    assert list((await editor.ask("semanticTokens/full", app)).data[-10:]) == [0, 16, 8, 0, 0, 0, 9, 5, 1, 0]
    at = {"textDocument": {"uri": editor.uri(app)}, "position": {"line": 2, "character": 29}}
    trace = await client.workspace_execute_command_async(lsp.ExecuteCommandParams("zap.dispatch", [at]))
    assert trace["chains"][0]["scopes"][0]["outcome"] == "matches"

    editor.type(app, 2, 29, 38, "")
    assert [item.label for item in (await editor.ask("completion", app, ON_LABEL)).items] == ["label"]
    assert await editor.ask("formatting", app, options=lsp.FormattingOptions(2, True)) is None
    editor.type(app, 2, 29, 29, "label(")
    signature = await editor.ask("signatureHelp", app, lsp.Position(2, 35))
    assert signature.signatures[0].parameters[signature.active_parameter].label == "n :: i64"
    editor.type(app, 2, 29, 35, "labl( 2))")
    (tidied,) = await editor.ask("formatting", app, options=lsp.FormattingOptions(2, True))
    assert tidied.new_text == APP.replace("label", "labl")
    (fix,) = await editor.ask("codeAction", app, range=everything, context=lsp.CodeActionContext([]))
    assert fix.edit.changes[editor.uri(app)][0].new_text.endswith("label")


async def test_scripts_and_text_that_is_in_no_file(client):
    editor = client.editor
    (editor.root / "tool.zap").write_text("")
    for file in ("tool.zap", "unsaved.zap", "untitled:Untitled-1"):
        editor.open(file, "# \u2028\r\ndef main() do\r\n  1\r\nend\r\n")
        editor.type(file, 2, 2, 3, "missing")
        assert [start(found) for found in await editor.shows(file, "unknown-name")] == [(2, 2)]
        editor.close(file)
        await editor.shows(file)
    editor.open("lib/app/new.zap", "defmodule App.Wrong do\nend\n")
    await editor.shows("lib/app/new.zap", "module-path")


async def test_a_request_can_be_cancelled_and_the_daemon_can_die(client):
    editor = client.editor
    editor.open("lib/app.zap", APP.replace("(2)", "(:two)"))
    await editor.shows("lib/app.zap", "no-matching-function")
    daemon = json.loads(editor.call("zapd", "status", "--json").stdout)["pid"]
    os.kill(daemon, signal.SIGSTOP)
    try:
        stuck = asyncio.ensure_future(editor.ask("hover", "lib/app.zap", ON_LABEL, id="stuck"))
        await asyncio.sleep(0.1)
        client.cancel_request(lsp.CancelParams("stuck"))
        with pytest.raises(JsonRpcException) as cancelled:
            await asyncio.wait_for(stuck, 30)
    finally:
        os.kill(daemon, signal.SIGKILL)
    assert cancelled.value.code == lsp.LSPErrorCodes.RequestCancelled
    assert "two" in (await editor.ask("hover", "lib/app.zap", lsp.Position(2, 37))).contents.value
    (editor.root / "lib/app/text.zap").write_text(TEXT.replace("i64", "Atom"))
    await editor.shows("lib/app.zap")


async def test_a_lens_runs_its_own_test_alone(client):
    editor, file = client.editor, "test/app_test.zap"
    (editor.root / "test").mkdir()
    tests = "".join(f"  def test_{name}() do\n    assert({name == 'a'})\n  end\n".lower() for name in ("a", "ab"))
    doctests = "  # zap> 1 + 1\n  # 2\n  # zap> 1\n  # 3\n  defp test_private() do\n    nil\n  end\n"
    (editor.root / file).write_text(f"defmodule AppTest do\n{tests}{doctests}end\n")
    editor.open(file)
    lenses = await editor.ask("codeLens", file)
    titles = [(1, "Run test"), (4, "Run test"), (7, "Run doctest"), (9, "Run doctest")]
    assert [(lens.range.start.line, lens.command.title) for lens in lenses] == titles
    commands = (lsp.ExecuteCommandParams(lens.command.command, arguments=lens.command.arguments) for lens in lenses)
    results = [await client.workspace_execute_command_async(command) for command in commands]
    assert [result["ok"] for result in results] == [True, False, True, False]
    assert results[1]["text"].endswith("0 passed, 1 failed") and client.messages[0].message == "AppTest.test_a passed."
    assert editor.call("zap", "test", "--only", "test_a").returncode == 2
    assert not await editor.ask("codeLens", "lib/app.zap")


async def test_an_end_is_indented_as_it_is_typed(client):
    client.editor.open("lib/app.zap", "def f() do\r\n\tcase 1 do\r\n\t\t_ ->\r\n\t\t\t1\r\n\t\tend")
    options = lsp.FormattingOptions(4, insert_spaces=False)
    (edit,) = await client.editor.ask("onTypeFormatting", "lib/app.zap", lsp.Position(4, 5), ch="d", options=options)
    assert (edit.range, edit.new_text) == (lsp.Range(lsp.Position(4, 0), lsp.Position(4, 2)), "\t")
