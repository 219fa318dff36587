"""Uses every public name of `import zapd` on a copy of `ledger`."""

import subprocess

import zapd


def statements(body):
    for statement in body:
        yield statement
        yield from statements(statement.get("body", ()))


def rename_tea(program: zapd.Program) -> None:
    for function in program["functions"].values():
        for statement in statements(function["body"]):
            if statement["op"] == "Let" and statement["value"] == {"op": "Constant", "text": "tea"}:
                statement["value"]["text"] = "coffee"


with zapd.Workspace(".") as workspace:
    print(workspace.type_at("lib/ledger.zap", 8, 5))
    program = workspace.ir()
    entry = program["functions"][program["entry"]]
    print(program["version"], zapd.IR_VERSION, entry["arity"], entry["source"]["module"], entry["source"]["name"])
    sources = [function["source"] for function in program["functions"].values()]
    print(sorted({source["module"] for source in sources if source and not source["library"]}))
    print([(kind["label"], kind["fields"]) for kind in program["types"].values() if kind["kind"] == "struct"])
    print(sorted({statement["op"] for statement in statements(entry["body"])}))

    passes: list[zapd.Pass] = [rename_tea]
    binary = workspace.build("renamed", passes=passes)
    print(subprocess.run([binary.absolute()], capture_output=True, text=True).stdout.splitlines()[1])

    workspace.set_text("lib/c.zap", "defmodule C do\nend\n")
    try:
        workspace.build()
    except zapd.CompileError as error:
        found: zapd.Diagnostic = error.diagnostics[0]
        print(isinstance(error, zapd.Error), found.severity, found.code, found.file, found.line)
    workspace.set_text("lib/c.zap", None)
    print([found.code for found in workspace.diagnostics() if found.severity == "error"])
