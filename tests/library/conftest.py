"""Running a test module's `SOURCE`, as a binary and in the interpreter."""

import pytest
from support import ZAP, zap


@pytest.fixture(scope="module")
def binary(request, tmp_path_factory):
    source = request.module.SOURCE
    folder = tmp_path_factory.mktemp(source.stem)
    done = zap("build", "--no-daemon", source, cwd=folder)
    assert done.returncode == 0, done.stderr
    return [folder / source.stem]


@pytest.fixture(params=["binary", "interpreter"])
def program(request, binary, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ZAP_LEAK_CHECK", "1")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    return binary if request.param == "binary" else [ZAP, "run", "--interpret", request.module.SOURCE, "--"]
