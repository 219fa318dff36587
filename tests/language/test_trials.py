"""How often the checker goes through a `fn`, which must not multiply as folds nest."""

import pytest
from support import with_sources

from queries.hir import lambdas
from queries.program import project_diagnostics
from zapd.process.stack import on_big_stack

DEPTH = 12


@pytest.mark.parametrize(
    ("start", "read", "result"),
    [("[]", "length(a{})", "[{} | a0]"), ("%{}", "(a{}[1] || 0)", "Map.put(a0, 1, {})"), ("nil", "(a{} || 0)", "{}")],
)
def test_nested_folds_that_read_every_accumulator(monkeypatch, start, read, result):
    checked, define = [], lambdas.define
    monkeypatch.setattr(lambdas, "define", lambda *arguments: checked.append(1) or define(*arguments))
    body = result.format(" + ".join(map(read.format, range(DEPTH))))
    for level in range(DEPTH):
        body = f"Enum.reduce([1], {start}, fn _, a{level} -> {body} end)"
    db = with_sources({"folds.zap": f"def folds() do\n  {body}\nend\n"})
    assert list(on_big_stack(lambda: project_diagnostics(db))) == []
    assert DEPTH < len(checked) < 2**DEPTH / 4
