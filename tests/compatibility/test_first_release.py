"""A project, a script and a Python client that were written for the first release give what they gave with it.

The `.out` files are that release's output, so nothing in `first_release/` may be changed to make a test pass.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import BIN

RELEASED = Path(__file__).with_name("first_release")


@pytest.mark.parametrize("name", ["script", "client"])
def test_it_prints_what_it_did(name, tmp_path):
    project = shutil.copytree(RELEASED / "ledger", tmp_path.resolve() / "ledger")
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    command = [sys.executable, "-P", RELEASED / f"{name}.py"]
    done = subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ((RELEASED / f"{name}.out").read_text(), "")
