"""The examples in the library's comments hold in a user's program."""

import json
import re

from support import zap

from cache import Database
from queries.library import LIBRARY_MODULES, library_files
from queries.syntax.files import file_doctests


def test_every_example_passes(tmp_path):
    comments = [
        (f"{name.replace('.', '_').lower()}_{number}", re.sub(r"(?m)^ +", "", comment))
        for name, file in LIBRARY_MODULES.items()
        for number, comment in enumerate(re.findall(r"(?m)(?:^ *#.*\n)+", library_files()[file]))
        if "zap>" in comment
    ]
    (tmp_path / "examples.zap").write_text("".join(f"{text}def {name}() do\n  nil\nend\n" for name, text in comments))
    report = json.loads(zap("test", "--json", "--no-daemon", tmp_path / "examples.zap").stdout)
    assert report["diagnostics"] == []
    assert [test for test in report["tests"] if not test["ok"]] == []
    db = Database()
    assert len(report["tests"]) == sum(len(file_doctests(db, file).doctests) for file in LIBRARY_MODULES.values()) > 100
