"""The fuzzer's oracle: a process that answers each line of JSON with a build from nothing, which touches no cache.

From one build to the next it keeps only memos that read no input. Those are the library's, and most of a small build.
"""

import gc
import json
import signal
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

from cache import Store
from zapd import parallel_build, workspace
from zapd.process.stack import on_big_stack
from zapd.session import Session

PATIENCE_SECONDS = 300  # A hang on either side then fails the run.


def _interpret(session):
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        with redirect_stdout(out), redirect_stderr(err):
            status = session.interpret([])
        out.seek(0)
        err.seek(0)
        return [status, out.read(), err.read()]


def _keep_constants(db, constants):
    @cache
    def is_constant(memo):
        if memo.id in constants:
            return True
        is_on_a_cycle = memo in memo.reads
        return not (memo.state or memo.query.is_input or is_on_a_cycle) and all(map(is_constant, memo.reads))

    constants.update({memo.id: memo for memo in db.graph.by_id.values() if is_constant(memo)})
    for memo in constants.values():
        memo.readers.clear()


def _serve(target):
    constants = {}
    workspace.Version = cache(workspace.Version)
    Store.attach = lambda _store: None
    parallel_build.spare_cores = lambda: 0
    for count, line in enumerate(sys.stdin):
        signal.alarm(PATIENCE_SECONDS)
        request, session = json.loads(line), Session(target, resident=False)
        session.workspace.db.packs = None
        session.workspace.db.graph.by_id.update(constants)
        reply = session.answer(request)
        if request.get("and_run") and not reply["status"]:
            reply["ran"] = _interpret(session)
        print(json.dumps(reply), flush=True)
        _keep_constants(session.workspace.db, constants)
        if count % 20 == 19:
            gc.collect()


if __name__ == "__main__":
    on_big_stack(lambda: _serve(Path(sys.argv[1])))
