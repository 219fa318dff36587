"""`zap new` and `zap clean`."""

import re
import shlex
import shutil
import sys
from pathlib import Path

from clients.connection import tell
from clients.terminal import show
from zapd.folders import RESERVED_NAMES, build_folder
from zapd.protocol import SUCCESS, UsageError, find_target, module_named_after

# The client may not import the compiler, so a test keeps this in step with the library.
STANDARD_MODULES = """
    Access Add Base Bitwise Bytes C CSV Channel Concat Date DateTime Divide Enum Enumerable File Hash IO Integer
    JSON Kernel List Map Math Multiply Negate OSError Ordered Path Random Range Regex Result Set Stream String
    Subtract Sum System TCP Task ToString Vector
"""
MAIN = """\
defmodule MODULE do
  def greeting(name :: String) :: String do
    "Hello, #{name}!"
  end

  def main() do
    println(greeting("world"))
  end
end
"""
TEST = """\
defmodule MODULETest do
  def test_greeting() do
    assert(MODULE.greeting("you") == "Hello, you!")
  end
end
"""


def new(path: str | None) -> int:
    root = Path(path or "")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", root.name) or root.name.lower() in RESERVED_NAMES:
        reserved = ", ".join(RESERVED_NAMES)
        raise UsageError(f"Name the project: a letter, then letters, digits, `_` and `-`, and none of {reserved}.")
    if root.exists() and not (root.is_dir() and not any(root.iterdir())):
        raise UsageError(f"{root} exists already.")
    stem = root.name.replace("-", "_").lower()
    module = module_named_after(root.name)
    if module in STANDARD_MODULES.split():
        warning = f"the project's module `{module}` hides the standard library's `{module}`"
        print(f"zap: warning: {warning}. To use both, name it otherwise, as in my_{stem}.", file=sys.stderr)
    files = {
        "zap.toml": f'[project]\nname = "{root.name}"\nversion = "0.1.0"\n',
        ".gitignore": "/build/\n",
        f"lib/{stem}.zap": MAIN.replace("MODULE", module),
        f"test/{stem}_test.zap": TEST.replace("MODULE", module),
    }
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return show({"status": SUCCESS, "stdout": f"Made {root}. Run it with: zap run {shlex.quote(str(root))}\n"})


def clean(path: str | None) -> int:
    target = find_target(path or ".")
    tell(target, "stop")
    folder = build_folder(Path(target))
    if folder.is_symlink():
        folder.unlink()
    elif folder.is_dir():
        shutil.rmtree(folder)
    return SUCCESS
