// Runs the extension with the real language client and the real server. Only VS Code itself is a stand-in.
const assert = require("node:assert");
const Module = require("node:module");
const test = require("node:test");

const TEXT = "def main() do\n  println(missing)\n  max(1, 2)\nend\n";
const uri = { scheme: "untitled", toString: () => "untitled:Untitled-1" };
const document = { uri, languageId: "zap", version: 1, getText: () => TEXT };
const commands = new Map();
let report, shown, provider;
const reported = new Promise((resolve) => (report = resolve));

// Whatever is not listed can be called, extended or looked into, and does nothing.
const lenient = (known = {}) =>
  new Proxy(class {}, {
    apply: () => lenient(),
    get: (target, name) => known[name] ?? target[name] ?? (typeof name === "symbol" || name === "then" ? undefined : idle()),
  });
const idle = () => new Proxy(function () { return lenient(); }, { get: (target, name) => target[name] ?? lenient()[name] });

const vscode = lenient({
  version: "1.85.0",
  env: { appName: "Stand-in", language: "en" },
  Diagnostic: class {
    constructor(range, message) {
      this.message = message;
    }
  },
  Uri: lenient({ from: (parts) => parts }),
  EventEmitter: require("vscode-jsonrpc").Emitter,
  CancellationTokenSource: require("vscode-jsonrpc").CancellationTokenSource,
  commands: lenient({ registerTextEditorCommand: (name, run) => commands.set(name, run) }),
  languages: lenient({
    match: () => 1,
    createDiagnosticCollection: () => lenient({ set: (_uri, found) => report(found) }),
  }),
  window: lenient({
    tabGroups: lenient({ all: [] }),
    visibleTextEditors: [],
    showTextDocument: (address) => (shown = provider.provideTextDocumentContent(address)),
  }),
  workspace: lenient({
    textDocuments: [document],
    registerTextDocumentContentProvider: (_scheme, given) => (provider = given),
    notebookDocuments: [],
    workspaceFolders: [],
    getConfiguration: () => ({ get: (name, fallback) => (name === "path" ? "zap" : fallback) }),
  }),
});
const load = Module._load;
Module._load = (name, ...rest) => (name === "vscode" ? vscode : load(name, ...rest));

test("shows diagnostics and a dispatch trace", { timeout: 60_000 }, async (context) => {
  const extension = require("./extension.js");
  context.after(extension.deactivate);
  await extension.activate({ subscriptions: [] });
  assert.match((await reported)[0].message, /`missing`/);
  const declared = require("./package.json").contributes.commands.map(({ command }) => command);
  assert.deepEqual([...commands.keys()], declared);
  await commands.get("zap.showDispatch")({ document, selection: { active: { line: 2, character: 3 } } });
  assert.match(shown, /the prelude: def max\(left :: i64/);
});
