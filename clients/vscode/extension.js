// Formats with `zap fmt`, and shows what `zap check` reports when a file is opened or saved.
const { execFile } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const vscode = require("vscode");

function zap(words, input) {
  const command = vscode.workspace.getConfiguration("zap").get("path");
  return new Promise((resolve) => {
    const child = execFile(command, words, { maxBuffer: Infinity }, (error, stdout) => {
      if (error?.code === "ENOENT") vscode.window.showErrorMessage(`Cannot run ${command}. Set zap.path.`);
      resolve({ failed: Boolean(error), stdout });
    });
    child.stdin.on("error", () => {}).end(input);
  });
}

// The project that has this file under lib/ or test/; else the file is a script.
function projectOf(file) {
  for (let folder = file; folder !== path.dirname(folder); folder = path.dirname(folder)) {
    const parent = path.dirname(folder);
    const hasManifest = ["zap.toml", "zip.toml"].some((name) => fs.existsSync(path.join(parent, name)));
    if (hasManifest) return ["lib", "test"].includes(path.basename(folder)) ? parent : null;
  }
  return null;
}

function toDiagnostic(found, lines) {
  // Zap counts columns in code points, and VS Code in UTF-16 units.
  const position = (line, column) =>
    new vscode.Position(line - 1, [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length);
  const range = new vscode.Range(position(found.line, found.column), position(found.end_line, found.end_column));
  const severity = vscode.DiagnosticSeverity[found.severity === "error" ? "Error" : "Warning"];
  const diagnostic = new vscode.Diagnostic(range, [found.message, ...found.notes].join("\n"), severity);
  return Object.assign(diagnostic, { code: found.code, source: "zap" });
}

exports.activate = (context) => {
  const collections = new Map();

  async function check(document) {
    if (document.languageId !== "zap" || document.uri.scheme !== "file") return;
    const project = projectOf(document.fileName);
    const target = project ?? document.fileName;
    const { stdout } = await zap(["check", "--json", target], "");
    if (!stdout) return;
    if (!collections.has(target)) {
      collections.set(target, vscode.languages.createDiagnosticCollection("zap"));
      context.subscriptions.push(collections.get(target));
    }
    const entries = JSON.parse(stdout).diagnostics.map((found) => {
      const file = path.resolve(project ?? path.dirname(target), found.file);
      const lines = fs.existsSync(file) ? fs.readFileSync(file, "utf8").split("\n") : [];
      return [vscode.Uri.file(file), [toDiagnostic(found, lines)]];
    });
    collections.get(target).clear();
    collections.get(target).set(entries);
  }

  async function provideDocumentFormattingEdits(document) {
    const text = document.getText();
    const { failed, stdout } = await zap(["fmt", "-"], text);
    const whole = new vscode.Range(document.positionAt(0), document.positionAt(text.length));
    return failed ? [] : [vscode.TextEdit.replace(whole, stdout)];
  }

  context.subscriptions.push(
    vscode.workspace.onDidOpenTextDocument(check),
    vscode.workspace.onDidSaveTextDocument(check),
    vscode.languages.registerDocumentFormattingEditProvider("zap", { provideDocumentFormattingEdits }),
  );
  return Promise.all(vscode.workspace.textDocuments.map(check));
};
