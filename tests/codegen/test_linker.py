"""Programs run the same with their functions scattered over objects. ZAP_CASES=FOLDER picks other scripts."""

import os
import random
import re
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from support import with_sources

from codegen.linker.elf import LinkError
from codegen.linker.image import Image
from codegen.linker.object_code import FUNCTION_TABLE, extract
from codegen.objects.compiler import ObjectCompiler
from codegen.objects.groups import group_count, group_functions, group_sites
from codegen.objects.machine import this_machine
from codegen.objects.sources import Source, patch_source
from queries.program import project_diagnostics
from queries.scopes.roots import entry_point
from zapd.process.stack import on_big_stack

pytestmark = pytest.mark.skipif(not this_machine(), reason="objects are for x86-64 Linux")
FOLDER = Path(os.environ.get("ZAP_CASES") or Path(__file__).with_name("optimised"))
SCRIPTS = [
    script
    for script in sorted(FOLDER.rglob("*.zap"))
    if script.with_suffix(".out").exists() and b"# args:" not in script.read_bytes()
]
OBJECTS = 3


@pytest.fixture(scope="module")
def compiler(tmp_path_factory):
    with closing(ObjectCompiler(tmp_path_factory.mktemp("zig") / "objects", this_machine().object_flags, "")) as made:
        yield made


@pytest.fixture(scope="module")
def host(compiler):
    return compiler.compile_host()


def link(script, compiler, host):
    db = with_sources({script.name: script.read_bytes()})
    assert [found for found in project_diagnostics(db) if found.severity == "error"] == []
    roots, image, chooser = (entry_point(db),), Image(host), random.Random(script.name)
    groups = {group: group_functions(db, roots, group).functions for group in range(group_count(db, roots))}
    names = [name for functions in groups.values() for name in functions if not name.endswith("_group")]
    chooser.shuffle(names)
    for number in range(min(OBJECTS, len(names))):
        # The objects overlap, so some calls reach a version that is not the selected one.
        part = {*names[number::OBJECTS], *chooser.sample(names, len(names) // 8)}
        wanted = {group: part & functions.keys() for group, functions in groups.items()}
        image.add(bytes([number]), compiler.compile_patch(patch_source(db, roots, wanted, "")))
    for functions in groups.values():
        image.select(functions)
    return b"".join(image.executable([group_sites(db, roots, group) for group in groups]))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_script(script, compiler, host, tmp_path):
    (program := tmp_path / "program").write_bytes(on_big_stack(lambda: link(script, compiler, host)))
    program.chmod(0o700)
    given = script.with_suffix(".in").read_bytes() if script.with_suffix(".in").exists() else b""
    environment = os.environ | {"ZAP_LEAK_CHECK": "1"}
    done = subprocess.run([program], cwd=tmp_path, env=environment, input=given, capture_output=True, timeout=120)
    assert done.stdout == script.with_suffix(".out").read_bytes(), done.stderr
    source = script.read_bytes()
    status = 101 if b"# panic:" in source else int(found[1]) if (found := re.search(rb"# exit: (\d+)", source)) else 0
    assert done.returncode == status, done.stderr
    for number, line in enumerate(source.split(b"\n"), 1):
        assert b"# panic:" not in line or f"{script.name}:{number}:".encode() in done.stderr


def test_state_in_a_generic_type_is_refused(compiler):
    """Each object would have its own copy."""
    text = f"""
        fn Counter(comptime T: type) type {{ return struct {{ var count: T = 0; }}; }}
        fn bump_0123456789abcdef() void {{ Counter(u8).count +%= 1; }}
        export const {FUNCTION_TABLE} = [_]*const anyopaque{{&bump_0123456789abcdef}};
    """
    with pytest.raises(LinkError, match="count"):
        compiler.compile_patch(Source(text, {"bump_0123456789abcdef": b""}, set()))


@pytest.mark.parametrize("data", [b"", b"\x7fELF\x02\x01" + bytes(100), b"MZ" * 100])
def test_a_malformed_object_is_refused(data):
    with pytest.raises(LinkError):
        extract(data, {}, ())
