// Starts `zap lsp`, runs tests, and shows the answers to the questions that the protocol has no request for.
const fs = require("node:fs");
const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const INSPECTIONS = { showOverloads: "overloads", showDispatch: "dispatch", expandMacro: "expand", showCaptures: "captures" };
const ANSWER_SCHEME = "zap-answer";
const answers = new Map(); // The last text of each kind, by the path of its read-only document.
let client;

const zapPath = () => vscode.workspace.getConfiguration("zap").get("path");

// The server could run it too, but a terminal shows the output as it comes, with links, and can be interrupted.
async function runTest(target, name) {
  await vscode.workspace.saveAll();
  const cwd = fs.statSync(target).isDirectory() ? target : path.dirname(target);
  const execution = new vscode.ProcessExecution(findCommand(), ["test", target, "--only", name], { cwd });
  const scope = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(cwd)) ?? vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: "zap", test: name }, scope, name, "zap", execution, []);
  task.presentationOptions = { clear: true, echo: false, showReuseMessage: false };
  await vscode.tasks.executeTask(task);
}

// The clauses that a `case` has are not at fault, so only its first line is underlined.
function narrowed(diagnostic) {
  const { code, range } = diagnostic;
  if ((code?.value ?? code) === "non-exhaustive" && !range.isSingleLine) {
    diagnostic.range = range.with({ end: range.start.with({ character: 10_000 }) });
  }
  return diagnostic;
}

const middleware = {
  executeCommand: (command, args, next) => (command === "zap.runTest" ? runTest(...args) : next(command, args)),
  handleDiagnostics: (uri, diagnostics, next) => next(uri, diagnostics.map(narrowed)),
};

// An editor that is started from the desktop often lacks the PATH of the user's shell.
function findCommand() {
  const base = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? "";
  const folders = zapPath().includes("/") ? [base] : (process.env.PATH ?? "").split(path.delimiter).filter(path.isAbsolute);
  const isFile = (file) => fs.existsSync(file) && fs.statSync(file).isFile();
  return folders.map((folder) => path.resolve(folder, zapPath())).find(isFile);
}

async function askForPath() {
  const message = `Cannot run \`${zapPath()}\`. Set zap.path to the full path that \`which zap\` prints.`;
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "zap.path");
  }
}

async function start(fileEvents) {
  await client?.dispose().catch(() => {}); // One that failed to start cannot be stopped.
  const command = findCommand();
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "zap" }));
  const options = { documentSelector, middleware, synchronize: { fileEvents } };
  client = command ? new LanguageClient("zap", "Zap", { command, args: ["lsp"] }, options) : undefined;
  if (client) await client.start().catch(() => void askForPath());
  else askForPath();
}

async function inspect(kind, editor, changes) {
  if (!client) return askForPath();
  const at = client.code2ProtocolConverter.asTextDocumentPositionParams(editor.document, editor.selection.active);
  try {
    const { text } = await client.sendRequest("workspace/executeCommand", { command: `zap.${kind}`, arguments: [at] });
    const uri = vscode.Uri.from({ scheme: ANSWER_SCHEME, path: kind === "expand" ? "/expansion.zap" : `/${kind}` });
    answers.set(uri.path, text);
    changes.fire(uri);
    await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  } catch (error) {
    vscode.window.showInformationMessage(error.message);
  }
}

exports.activate = (context) => {
  const changes = new vscode.EventEmitter();
  const manifests = vscode.workspace.createFileSystemWatcher("**/{zap,zip}.toml");
  context.subscriptions.push(
    changes,
    manifests,
    vscode.workspace.registerTextDocumentContentProvider(ANSWER_SCHEME, {
      onDidChange: changes.event,
      provideTextDocumentContent: (uri) => answers.get(uri.path) ?? "",
    }),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("zap.path") && start(manifests)),
    ...Object.entries(INSPECTIONS).map(([name, kind]) =>
      vscode.commands.registerTextEditorCommand(`zap.${name}`, (editor) => inspect(kind, editor, changes)),
    ),
  );
  return start(manifests);
};

exports.deactivate = () => client?.dispose();
