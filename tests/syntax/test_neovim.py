"""The Neovim package, driven in a real headless Neovim."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "clients/neovim"


@pytest.mark.skipif(not shutil.which("nvim"), reason="Neovim is not installed")
def test_formats_highlights_and_lists_errors(tmp_path):
    (tmp_path / "a.zap").write_text("def  main( ) do\n\t:ok\n\tmissing\nend\n")
    found = "[synIDattr(synID(2, 4, 1), 'name')] + map(getqflist(), {_, q -> q.lnum . ':' . q.col . q.type})"
    commands = ("ZapFormat", "write", "silent make --no-daemon", f"call writefile({found}, 'found')", "quitall!")
    subprocess.run(
        ["nvim", "--clean", "--headless", "-n", "--cmd", f"set rtp^={PACKAGE}", *(f"+{c}" for c in commands), "a.zap"],
        cwd=tmp_path,
        env=os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"},
        check=True,
        timeout=120,
    )
    assert (tmp_path / "a.zap").read_text() == "def main() do\n  :ok\n  missing\nend\n"
    assert (tmp_path / "found").read_text().lower().split() == ["zapconstant", "3:3e"]
