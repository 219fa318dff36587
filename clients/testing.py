"""Running the tests in a binary that the daemon has built."""

import json
import os
import subprocess
import textwrap
from typing import Any

from clients.terminal import show
from zapd.protocol import FAILURE, SUCCESS


def _run_one(binary: str, number: int, name: str) -> dict[str, Any]:
    environment = os.environ | {"ZAP_ROOT": str(number)}
    pipe = subprocess.PIPE
    done = subprocess.run([binary], env=environment, stdin=subprocess.DEVNULL, stdout=pipe, stderr=subprocess.STDOUT)
    return {"name": name, "ok": done.returncode == 0, "output": done.stdout.decode(errors="replace")}


def run_tests(request: dict[str, Any], reply: dict[str, Any]) -> int:
    if reply["status"] != SUCCESS:
        return show(reply)
    chosen = [(number, name) for number, name in enumerate(reply["tests"]) if request.get("keyword", "") in name]
    results = [_run_one(reply["output"], number, name) for number, name in chosen]
    failed = [result for result in results if not result["ok"]]
    if request.get("json"):
        text = json.dumps(json.loads(reply["stdout"]) | {"ok": not failed, "tests": results})
    else:
        text = "".join(f"FAILED {test['name']}\n{textwrap.indent(test['output'], '  ')}\n" for test in failed)
        text += f"{len(results) - len(failed)} passed, {len(failed)} failed"
    return show(reply | {"status": FAILURE if failed else SUCCESS, "stdout": text + "\n"})
