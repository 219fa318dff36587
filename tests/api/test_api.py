"""`import zapd`, as its documentation promises it."""

import json
import os
import re
import subprocess
import sys

import pytest
from support import BIN, ROOT

import zapd
from zapd.ir_data import OPERATIONS

APP = """\
defmodule App do
  def main() do
    total = double(20) + 2
    println("#{total}")
  end

  defp double(n :: i64) :: i64 do
    n * 2
  end
end
"""


@pytest.fixture
def root(tmp_path):
    (tmp_path / "my_app/lib").mkdir(parents=True)
    (tmp_path / "my_app/zap.toml").write_text('[project]\nname = "app"\n')
    (tmp_path / "my_app/lib/app.zap").write_text(APP)
    return tmp_path / "my_app"


@pytest.fixture
def workspace(root):
    with zapd.Workspace(root) as opened:
        yield opened


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    return done.stdout + done.stderr


def double(program):
    return next(f for f in program["functions"].values() if f["source"] and f["source"]["name"] == "double")


def test_texts_are_seen_and_never_written(workspace, root):
    limit = sys.getrecursionlimit()
    assert workspace.diagnostics() == []
    assert [workspace.type_at("lib/app.zap", *at) for at in ((3, 5), (3, 13), (6, 1))] == ["i64", "(i64 -> i64)", None]
    workspace.set_text(root / "lib/app.zap", APP.replace("20", "Extra.word()"))
    workspace.set_text("lib/extra.zap", 'defmodule Extra do\n  def word() do\n    "a"\n  end\nend\n')
    with pytest.raises(zapd.CompileError, match=r"lib/app.zap:3:13: error\[no-matching-function\]") as failed:
        workspace.build()
    assert failed.value.diagnostics == workspace.diagnostics()
    with zapd.Workspace(root / "lib/app.zap") as other:
        assert other.diagnostics() == []
    workspace.set_text("lib/app.zap", None)
    assert workspace.diagnostics() == []
    (root / "lib/app.zap").write_text(APP.replace("n * 2", "m"))
    assert [found.code for found in workspace.diagnostics()] == ["unknown-name"]
    assert sorted(path.name for path in (root / "lib").iterdir()) == ["app.zap"]
    assert sys.getrecursionlimit() == limit


def test_wrong_calls(workspace, root):
    calls = [lambda: zapd.Workspace(root / "nowhere"), lambda: workspace.set_text("../a.zap", "")]
    calls += [lambda: workspace.type_at("lib/b.zap", 1, 1), lambda: workspace.type_at("lib/app.zap", 0, 1)]
    calls += [lambda: workspace.build(root / "lib/app.zap"), lambda: workspace.close() or workspace.diagnostics()]
    for call in calls:
        with pytest.raises(zapd.Error):
            call()


@pytest.mark.parametrize("release", [False, True])
def test_a_pass_changes_one_build(workspace, root, release):
    def triple(program):
        program = json.loads(json.dumps(program))
        double(program)["body"][0]["value"]["text"] = "3"
        return program

    workspace.set_text("lib/app.zap", APP.replace("+ 2", "+ 1"))
    assert run(workspace.build(release=release, passes=[triple])) == "61\n"
    if not release:
        assert run(workspace.build(root / "other")) == "41\n"
        workspace.close()
        assert run(BIN / "zap", "run", "--no-daemon", root) == "42\n"


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda program: double(program)["body"].reverse(), "invalid IR"),
        (lambda program: double(program)["body"][0].update(local=99), "invalid IR"),
        (lambda program: double(program)["body"][0].update(op="Jump"), "'Jump'"),
        (lambda program: double(program)["body"][0].update(value=[1]), "out of place"),
        (lambda program: double(program).update(result="String"), "parameters or result"),
        (lambda program: program["functions"].clear(), "add or remove"),
        (lambda program: "text", "not a program"),
        (lambda program: double(program)["body"][0]["value"].update(text="two"), "Zig rejected"),
    ],
)
def test_a_faulty_pass_is_named(workspace, spoil, complaint):
    with pytest.raises(zapd.Error, match=complaint):
        workspace.build(passes=[spoil])


def test_a_constant_is_ordinary_statements_that_a_pass_can_change(workspace):
    def raise_the_price(program):
        [data] = [function for name, function in program["functions"].items() if "prices_data" in name]
        values = [statement["value"] for statement in data["body"][:-1]]
        assert {value["op"] for value in values} == {"Constant", "MakeList", "Primitive"}
        next(value for value in values if value.get("text") == "42")["text"] = "43"

    constant = '  @prices %{"tea" => [6 * 7]}\n\n  def main() do\n    println(inspect(@prices))\n  end\n'
    workspace.set_text("lib/app.zap", f"defmodule App do\n{constant}end\n")
    assert run(workspace.build(passes=[raise_the_price])) == '%{"tea" => [43]}\n'


def test_real_programs_come_back_from_json_unchanged():
    from codegen.ir.instances import Overload
    from codegen.lower.reachability import reachable_instances
    from queries.scopes.roots import entry_point
    from zapd.ir_data import Codec

    names = ("protocol_values_hold_any_payload", "protocol_defaults_and_other_members", "variance_follows_the_fields")
    with_protocols = [ROOT / f"tests/language/run/protocols/{name}.zap" for name in names]
    for path in [*sorted((ROOT / "examples").glob("*.zap"))[:2], *with_protocols]:
        with zapd.Workspace(path) as workspace:
            data, db = json.loads(json.dumps(workspace.ir())), workspace._db
            codec = Codec(db, reachable_instances(db, [Overload(entry_point(db))])[0])
            assert codec.program() == data and codec.changed(data) == []


def test_the_example(root):
    example = ROOT / "examples/api/calls.py"
    assert run(sys.executable, example, "graph", root) == 'digraph {\n  "App.main/0" -> "App.double/1"\n}\n'
    assert run(sys.executable, example, "trace", root, root / "traced") == ""
    assert run(root / "traced") == "42\n-> App.main/0\n-> App.double/1\n"


def test_the_documented_operations_are_those_of_this_version():
    """A change of these nodes changes what callers are given: raise `IR_VERSION`, and the page with it."""
    page = (ROOT / "docs/api.md").read_text()
    documented = dict(re.findall(r"^\| `([A-Z]\w+)` \| ([a-z_, ]*) \|", page.partition("### Statements")[2], re.M))
    assert documented == {name: ", ".join(node.__struct_fields__) for name, node in OPERATIONS.items()}
    assert f"version {zapd.IR_VERSION}" in page


@pytest.mark.parametrize("page", ["api", "protocol"])
def test_the_pages_examples_print_what_they_say(root, page):
    code, printed = re.search(
        r"```python\n(.*?)```\s+```text\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.S
    ).groups()
    options = {"cwd": root.parent, "env": os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}}
    try:
        if page == "protocol":
            run(BIN / "zapd", "start", root)
        assert run(sys.executable, "-c", code, **options) == printed
    finally:
        run(BIN / "zapd", "stop", root)


def test_the_thin_client_does_not_load_the_compiler():
    code = (
        "import sys, clients.zap, clients.query; print([m for m in sys.modules if m.startswith(('queries', 'zapd.'))])"
    )
    assert run(sys.executable, "-c", code) == "['zapd.protocol']\n"
