"""Drives the commands in a copy of `ledger`, and prints what a script would rely on."""

import json
import subprocess
from pathlib import Path

PLACE = ("severity", "code", "file", "line", "column", "end_line", "end_column")
QUERIES = ("parse", "signature", "family", "fallback_chain", "expand", "hir", "codegen_unit")


def call(line):
    done = subprocess.run(line.split(), capture_output=True, text=True)
    print(f"$ {line} -> {done.returncode}")
    return json.loads(done.stdout) if "--json" in line else done.stdout


def show(found, *keys):
    print([found[key] for key in keys])


try:
    print(call("zap run -- one two"), end="")
    print(call("zap run --interpret").splitlines()[0])
    built = call("zap build --json -o bin/ledger")
    print(built["ok"], Path(built["output"]).relative_to(Path.cwd()), {"front", "zig"} <= built["stats"]["ms"].keys())
    show(built["stats"]["executed"], *QUERIES)
    print("sum_with" in call("zap build --emit ir --json")["emitted"])
    for test in call("zap test --json -k test_")["tests"]:
        print(test["name"], test["ok"], "ledger_test.zap:7" in test["output"])
    print(call("zap query type lib/ledger.zap:8:5 --json")["type"])
    show(call("zap query definition lib/ledger.zap:9:16 --json")["locations"][0], "file", "line")
    print("total(entries :: [" in call("zap doc"))
    call("zap fmt --check")

    source = Path("lib/task.zap")
    source.write_text(source.read_text().replace("#{n}", "#{m}"))
    checked = call("zap check --json")
    for found in checked["diagnostics"]:
        if found["severity"] == "error":
            show(found, *PLACE)
            print(isinstance(found["message"], str), isinstance(found["notes"], list))
    print(all({"query", "cause"} <= step.keys() for step in call("zap why --json")["recomputed"]))
    call("zap build --no-such-flag")
    status = call("zapd status --json")
    print(status["running"], isinstance(status["pid"], int), Path(status["socket"]).is_socket())
finally:
    call("zapd stop")
