"""Files, folders and commands. A binary, the interpreter and WebAssembly must behave alike."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import run_wasm, zap

SOURCE = Path(__file__).with_name("files.zap")
PORTABLE = SOURCE.with_suffix(".out").read_text()


def run(program, *words, given=b"", shell='exec "$@"'):
    """A handle that leaks soon reaches the limit."""
    command = ["sh", "-c", f"umask 022; ulimit -n 64; {shell}", "sh", *program, *words]
    done = subprocess.run(command, input=given, capture_output=True, timeout=120)
    return done.returncode, done.stdout.decode(errors="surrogateescape"), done.stderr.decode()


def make(path, text="", mode=0o644):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    Path(path).chmod(mode)


def test_files_and_folders(program):
    assert run(program, "portable") == (0, PORTABLE, "")


def test_webassembly(tmp_path):
    done = zap("build", "--no-daemon", SOURCE, "--target", "wasm", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    lacking = [
        f"enotsup: cannot {what}: Operation not supported\n" for what in ("run true", "set the permissions of site")
    ]
    expected = "".join([PORTABLE, ":wasi\n", *lacking])
    assert run_wasm(tmp_path / "files.wasm", ["portable", "limited"], {"ZAP_LEAK_CHECK": "1"}) == (0, expected, "")


@pytest.mark.parametrize("target", ["macos", "windows"])
def test_a_target_builds(target, tmp_path):
    done = zap("build", "--no-daemon", SOURCE, "--target", target, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


def test_links_are_not_followed(program):
    make("outside/kept")
    make("tree/run", mode=0o770)
    os.utime("tree/run", (0, 951_782_400.9))
    for path, target in {"tree/out": "../outside", "tree/loop": ".", "tree/broken": "none", "door": "outside"}.items():
        os.symlink(target, path)
    listed = '["tree/broken", "tree/loop", "tree/out", "tree/run"]\n["door/kept"]\n"../outside"\n'
    assert run(program, "links") == (0, f'{listed}{{{0o750}, "2000-02-29T00:00:00Z", {0o700}}}\nnil\nnil\nnil\n', "")
    assert os.listdir("outside") == ["kept"] and not any(map(os.path.lexists, ["tree", "door", "copy"]))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a file system that takes any name")
def test_a_name_that_is_not_utf8_is_listed_and_opens(program):
    spelling = {
        b"a": "a",
        b"d\xe8": "d\U0010fee8",
        b"d\xe9/in": "d\U0010fee9/in",
        "e\U0010fee8".encode(): "e\U0010fef4\U0010fe8f\U0010febb\U0010fea8",
    }
    for number, name in enumerate(spelling):
        make(os.fsdecode(b"odd/" + name), str(number))
    rows = [f'{{{list(map(ord, "odd/" + name))}, "{n}", "{n}"}}\n' for n, name in enumerate(spelling.values())]
    assert run(program, "names") == (0, "".join(rows) + "nil\n", "")
    assert not os.path.exists("odd")


def test_lines_as_people_save_them(program):
    lines = ["one", "", "\xe9\U0001f600 two", "last"]
    saved = [
        (mark + end.join(lines) + last).encode(encoding)
        for mark, encoding in [("", "utf-8"), *(("\ufeff", name) for name in ("utf-8", "utf-16-le", "utf-16-be"))]
        for end, last in [("\n", "\n"), ("\r\n", "\r\n"), ("\r\n", "")]
    ]
    for number, data in enumerate([*saved, b"", b"\xef\xbb\xbf"]):
        Path(str(number)).write_bytes(data)
    expected = '{["one", "", "\xe9\U0001f600 two", "last"], true}\n' * len(saved) + "{[], true}\n" * 2
    assert run(program, "read", *map(str, range(len(saved) + 2))) == (0, expected, "")


def test_lines_of_a_pipe_until_one_is_not_text(program):
    long = "a" + "\xe9" * 40_000
    Path("saved").write_bytes(f"{long}\ntwo\n".encode() + b"caf\xe9\n")
    os.mkfifo("pipe")
    status, output, errors = run(program, "once", "pipe", shell='cat saved >pipe & exec "$@"')
    assert (status, output) == (101, f'"{long}"\n"two"\n')
    assert errors.startswith("panic: cannot read pipe: it is not UTF-8 text (line 3)\n  at ") and "files.zap:" in errors


COMMANDS = """\
{0, "two words|$HOME|*|a;b||", ""}
{3, "out", "err"}
{143, "", ""}
{0, "", ""}
{0, "new kept\\nplain\\ntext\\ntool\\n", ""}
{0, "tool\\n", ""}
{0, "a\ufffd", ""}
enoent: cannot run no such program: No such file or directory
enoent: cannot run : No such file or directory
eacces: cannot run bin/plain: Permission denied
enoexec: cannot run bin/text: Exec format error
eacces: cannot run ./bin: Permission denied
einval: cannot run true: Invalid argument
enoent: cannot run true in none: No such file or directory
einval: cannot run true: a variable's name is empty or holds `=`
[{:error, :enoent}]
{true, 300000, 600000}
{"bin/tool", nil, true}
"""


def test_commands(program):
    make("bin/tool", "#!/bin/sh\necho tool", 0o755)
    make("bin/text", "echo a shell ran this", 0o755)
    make("bin/plain")
    make("long", "0123456789" * 30_000)
    warning = "warning: the output of printf is not UTF-8 text; each bad byte is read as U+FFFD\n"
    done = run(program, "commands", given=b"not for a child", shell='A=a B=kept exec "$@"')
    assert done == (0, COMMANDS, warning)


def test_a_path_expands_from_the_current_folder_or_home(program):
    expected = f'["{os.getcwd()}/b", "/b", "/home/kit", "/home/b", "{os.getcwd()}/~b"]\n'
    done = run(program, "expand", "a/../b", "/a/../b/", "~", "~/../b", "~b", shell='HOME=/home/kit exec "$@"')
    assert done == (0, expected, "")


def test_output_is_flushed_before_a_command(program):
    assert run(program, "flush", "printed", shell='exec "$@" >printed') == (0, "", "first\n")


@pytest.mark.parametrize(
    ("read", "lines", "rest"),
    [
        (b"", 0, b"\xef\xbb\xbf\xff\r\n"),
        (b"\xef\xbb\xbfa\r\na\n", 2, b"\n\xff\xfe\0" * 20_000 + b"\xc3"),
        ("a\r\n".encode("utf-16"), 1, "\u0a00\u0100\n\U0001f600".encode("utf-16-le") * 9000 + b"\0\xd8!"),
    ],
    ids=["nothing read", "utf-8", "utf-16"],
)
def test_bytes_go_on_from_the_last_line(program, read, lines, rest):
    expected = '"a"\n' * lines + rest.decode(errors="surrogateescape") + '{:eof, "", <<>>}\n'
    assert run(program, "input", *["line"] * lines, given=read + rest) == (0, expected, "")
