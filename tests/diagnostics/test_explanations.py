"""`zap explain`. Set ZAP_UPDATE_SNAPSHOTS=1 to rewrite the tables of docs/diagnostics.md from the explanations."""

import ast
import json
import os
import pty
import re
import shutil
import subprocess
import sys
from contextlib import closing

import pytest
from support import BIN, ROOT, ZAP, zap

from clients.explanations import codes, explanation
from clients.terminal import parse_words
from clients.zap import COMMANDS
from zapd.process.stack import on_big_stack
from zapd.session import Session

SCRIPT = "example.zap"
MANIFEST = {"zap.toml": '[project]\nname = "shop"\n'}
OF_FILE_MODES = ("io", "unreadable")
OF_ZIG = ("c", "link", "renamed-export")  # The others are found before Zig would start, so their builds stop there.


@pytest.fixture(scope="module")
def script_session(tmp_path_factory):
    """Most examples are one script to check, and sharing a session saves loading the library for each."""
    (script := tmp_path_factory.mktemp("explained") / SCRIPT).touch()
    with closing(Session(script, resident=False)) as session:
        yield session


def shell(commands, folder, launcher=()):
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run([*launcher, "bash", "-ec", commands], cwd=folder, env=environment, capture_output=True).stdout


def obeying_modes():
    if os.getuid() == 0 and not shutil.which("setpriv"):
        pytest.skip("root needs setpriv to obey modes")
    return ["setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"] if os.getuid() == 0 else []


def report_of(code, example, folder, script_session):
    if list(example.files) == [SCRIPT] and not example.commands:
        script_session.workspace.target.write_text(example.files[SCRIPT])
        return on_big_stack(lambda: script_session.answer({"command": "check", "json": True}))["stdout"]
    folder.mkdir()
    for name, text in (example.files if SCRIPT in example.commands else MANIFEST | example.files).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    *setup, command = example.commands.splitlines() or ["zap check"]
    if code in OF_FILE_MODES:
        return shell("\n".join([*setup, f"{command} --no-daemon --json"]), folder, obeying_modes())
    shell("\n".join(setup), folder)
    request = parse_words(command.split()[1:], "zap", COMMANDS) | {"json": True, "cwd": str(folder)}
    if code not in OF_ZIG and request["command"] != "check" and not request.get("interpret"):
        request["emit"] = "zig"
    with closing(Session(folder / request.get("path", ""), resident=False)) as session:
        return on_big_stack(lambda: session.answer(request))["stdout"]


@pytest.mark.parametrize("code", codes())
def test_the_wrong_example_gives_its_code_and_the_right_one_is_clean(code, tmp_path, script_session):
    found = explanation(code)
    wrong = json.loads(report_of(code, found.wrong, tmp_path / "wrong", script_session))["diagnostics"]
    assert {(each["severity"], each["code"]) for each in wrong} == {(found.severity, code)}, wrong
    assert json.loads(report_of(code, found.right, tmp_path / "right", script_session))["diagnostics"] == []


def test_the_page_lists_each_code():
    tables = ""
    for severity in ("error", "warning"):
        tables += f"\n## {severity.capitalize()}s\n\n| Code | Means |\n|---|---|\n"
        for each in (each for each in map(explanation, codes()) if each.severity == severity):
            tables += f"| [`{each.code}`](../clients/explanations/{each.code}.md) | {each.summary} |\n"
    page = ROOT / "docs/diagnostics.md"
    expected = page.read_text().partition("\n## Errors")[0] + tables
    if os.environ.get("ZAP_UPDATE_SNAPSHOTS"):
        page.write_text(expected)
    assert page.read_text() == expected


def test_the_command(tmp_path):
    text = zap("explain", "error[Literal_Range]:", cwd=tmp_path).stdout
    assert text.startswith("error[literal-range]\n\nA number does not fit its type.\n")
    assert "Wrong:\n\n    def port() :: u8 do\n" in text and "Right:\n\n    def port() :: u16 do\n" in text
    found = json.loads(zap("explain", "--json", "link").stdout)
    assert (found["code"], found["wrong"]["commands"]) == ("link", "zap build example.zap\n")
    assert [each["code"] for each in json.loads(zap("explain", "--json").stdout)["codes"]] == codes()
    assert sorted(re.findall(r"(?m)^  (\S+)", zap("explain").stdout)) == codes()
    for given, hint in (("type-mismach", "Did you mean `type-mismatch`?"), ("../site/x", "lists them all")):
        refused = zap("explain", given)
        assert (refused.returncode, refused.stdout) == (2, "") and hint in refused.stderr


def test_it_does_not_load_the_compiler():
    command = [sys.executable, "-X", "importtime", ZAP, "explain", "syntax"]
    imported = subprocess.run(command, capture_output=True, text=True).stderr
    assert "clients.explanations" in imported and not re.search(r"\| +(queries|codegen|cache)\b", imported)


def test_only_a_terminal_is_pointed_to_it(tmp_path):
    (tmp_path / SCRIPT).write_text(explanation("layout").wrong.files[SCRIPT])
    ours, theirs = pty.openpty()
    command = ("check", "--no-daemon", SCRIPT)
    subprocess.run([ZAP, *command], cwd=tmp_path, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    assert os.read(ours, 1 << 16).endswith(b"run `zap explain layout`.\r\n")
    for descriptor in (ours, theirs):
        os.close(descriptor)
    assert "explain" not in zap(*command, cwd=tmp_path).stderr


def reported_codes():
    """The literals that the compiler gives to a parameter, a field or an attribute named `code`."""
    found = set()
    for packages in (("queries", "codegen"), ("zapd",)):
        sources = (path.read_text() for package in packages for path in (ROOT / package).rglob("*.py"))
        nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
        positions = {"Diagnostic": 0}
        for node in nodes:
            match node:
                case ast.FunctionDef(name, ast.arguments(args=parameters)):
                    names = [each.arg for each in parameters if each.arg != "self"]
                case ast.ClassDef(name, body=body):
                    names = [each.target.id for each in body if isinstance(each, ast.AnnAssign)]
                    found |= {x.value.value for x in body if ast.unparse(x).startswith("code = '")}
                case _:
                    continue
            positions |= {name: names.index("code")} if "code" in names else {}
        for call in (node for node in nodes if isinstance(node, ast.Call)):
            at = positions.get(getattr(call.func, "id", getattr(call.func, "attr", "")), len(call.args))
            given = [*call.args[at : at + 1], *(each.value for each in call.keywords if each.arg == "code")]
            found |= {each.value for each in given if isinstance(each, ast.Constant)}
    return {code for code in found if re.fullmatch("[a-z-]+", str(code))}


def test_every_code_has_an_explanation():
    assert reported_codes() == set(codes()), "Each code needs a file in clients/explanations/."
