"""The editor packages. `.ci/run` installs what they need; elsewhere, a test whose editor is missing is skipped."""

import json
import os
import shutil
import subprocess
import tomllib
import zipfile

from support import BIN, ROOT, require

CLIENTS = ROOT / "clients"
SESSION = """
local function await(what)
  assert(vim.wait(60000, what, 10))
end
local function ask(method, line, column)
  vim.api.nvim_win_set_cursor(0, { line, column })
  local at = vim.lsp.util.make_position_params(0, "utf-16")
  local replies = vim.lsp.buf_request_sync(0, "textDocument/" .. method, at, 60000)
  return select(2, next(replies)).result
end
local found = {}
vim.cmd("ZapFormat")
vim.cmd("write")
vim.cmd("silent make")
found.quickfix = vim.tbl_map(function(entry) return { entry.lnum, entry.col } end, vim.fn.getqflist())
found.highlight = vim.fn.synIDattr(vim.fn.synID(2, 5, 1), "name")
await(function() return #vim.diagnostic.get(0) == 1 and vim.diagnostic.get(0)[1].col == 2 end)
found.code = vim.diagnostic.get(0)[1].code
vim.api.nvim_buf_set_lines(0, 2, 3, true, { '  _ = {"😀", max(1, 2)}' })
await(function() return #vim.diagnostic.get(0) == 0 end)
found.hover = ask("hover", 3, 15).contents.value
vim.cmd("ZapDispatch")
await(function() return #vim.api.nvim_list_wins() == 2 end)
found.trace = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(vim.api.nvim_list_wins()[2]), 0, 1, true)
vim.fn.writefile({ vim.json.encode(found) }, "found")
"""


def run(*command, cwd):
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "XDG_CACHE_HOME": str(cwd)}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_neovim(tmp_path):
    (tmp_path := tmp_path / "c++ (é)").mkdir()
    require(shutil.which("nvim"), "Neovim")
    (tmp_path / "a.zap").write_text("def  main( ) do\n\tnil\n\tmissing\nend\n")
    (tmp_path / "session.lua").write_text(SESSION)
    options = ("--clean", "--headless", "-n", "--cmd", f"set rtp^={CLIENTS / 'neovim'}")
    try:
        messages = run("nvim", *options, "+luafile session.lua", "+quitall!", "a.zap", cwd=tmp_path)
    finally:
        run("zapd", "stop", "a.zap", cwd=tmp_path)
    assert (tmp_path / "found").exists(), messages
    found = json.loads((tmp_path / "found").read_text())
    assert "def max(left :: i64, right :: i64) :: i64" in found.pop("hover")
    assert found == {
        "quickfix": [[3, 3]],
        "highlight": "zapConstant",
        "code": "unknown-name",
        "trace": ["max(i64, i64)"],
    }
    assert (tmp_path / "a.zap").read_text() == "def main() do\n  nil\n  missing\nend\n"


def test_the_vscode_extension_packs_and_its_packed_form_works(tmp_path):
    package = CLIENTS / "vscode"
    require((package / "node_modules").exists(), "What `npm install` brings to clients/vscode")
    run("npm", "--prefix", package, "run", "package", "--", "--out", tmp_path / "zap.vsix", cwd=tmp_path)
    zipfile.ZipFile(tmp_path / "zap.vsix").extractall(tmp_path)
    shutil.copy(package / "extension.test.js", tmp_path / "extension")
    run("node", "--test", package / "grammar.test.js", tmp_path / "extension/extension.test.js", cwd=tmp_path)


def test_helix_names_a_server_that_starts(tmp_path):
    settings = tomllib.loads((CLIENTS / "helix/languages.toml").read_text())
    server = settings["language-server"][settings["language"][0]["language-servers"][0]]
    messages = [{"id": 1, "method": "initialize", "params": {"capabilities": {}}}, {"id": 2, "method": "shutdown"}]
    bodies = [json.dumps({"jsonrpc": "2.0", **message}) for message in (*messages, {"method": "exit"})]
    script = "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies)
    done = subprocess.run([BIN / server["command"], *server["args"]], input=script, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "") and '"hoverProvider": true' in done.stdout
