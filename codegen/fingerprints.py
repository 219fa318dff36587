"""A fingerprint of all the code that a test can reach, for `zap test --changed`.

It is a Merkle digest over the call graph, so an edit recomputes it only for the callers of what changed. It is taken
from the generated text, which holds the values of constants and the expansions of macros, and no line numbers.
"""

from xxhash import xxh3_128_digest

from cache import Database, query
from cache.record import Record
from codegen.ir.instances import Extern, Instance, Overload
from codegen.objects.digests import function_digest
from codegen.passes.pipeline import Roots
from codegen.zig.functions import zig_function
from queries.graphs import breadth_first


class CodeDigest(Record, frozen=True):
    digest: bytes
    calls_c: bool


def _joined(parts: list[CodeDigest]) -> CodeDigest:
    return CodeDigest(xxh3_128_digest(b"".join([part.digest for part in parts])), any(part.calls_c for part in parts))


@query
def own_code(db: Database, instance: Instance) -> CodeDigest:
    return CodeDigest(function_digest(db, zig_function(db, instance, ()), {}), isinstance(instance, Extern))


def _digest_by_walking(db: Database, instance: Instance) -> CodeDigest:
    """For a function on a cycle of calls."""
    reached = breadth_first([instance], lambda caller: zig_function(db, caller, ()).callees)
    return _joined([own_code(db, each) for each in reached])


@query(on_cycle=_digest_by_walking)
def reached_code(db: Database, instance: Instance) -> CodeDigest:
    callees = [callee for callee in zig_function(db, instance, ()).callees if callee != instance]
    return _joined([own_code(db, instance), *[reached_code(db, callee) for callee in callees]])


@query
def code_of_roots(db: Database, roots: Roots) -> tuple[CodeDigest, ...]:
    """The program must have no diagnostics."""
    return tuple([reached_code(db, Overload(root)) for root in roots])


def root_fingerprints(db: Database, roots: Roots, c_digest: bytes) -> list[bytes]:
    """The compiler does not know which C a C function reaches, so a root that calls one depends on all of it."""
    return [code.digest + c_digest * code.calls_c for code in code_of_roots(db, roots)]
