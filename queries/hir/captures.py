"""What each local function captures, and whether all of that is bound wherever the function is used."""

from queries.graphs import cycles
from queries.hir.context import Checker
from queries.hir.environment import Frame, Local, Use
from queries.hir.results import require_result_types
from queries.places import span_end, span_start


def settle_captures(cx: Checker, locals: list[Local], sound: bool) -> None:
    """`locals` are those of one top-level clause, which is `sound` if it has had no mistake so far."""
    frames = [cx.top_frame, *(local.frame for local in locals)]
    _spread_captures(cx, frames)
    env = cx.env
    recursive = {frame for cycle in cycles({f: [use.callee for use in f.uses] for f in frames}) for frame in cycle}
    for local in locals:
        # A recursive call is given the written type, so no other clause may widen that.
        widened = local.consulted and local.result is not local.inferred
        if local.frame in recursive if local.result is None else widened:
            require_result_types(cx, local.clauses)
    before = cx.mistakes
    for frame in frames:
        _report_early_uses(cx, frame)
    cx.env = env
    if cx.awaited and cx.mistakes == before:
        # No use came too early, but something asked for an inferred result before it could be known.
        for local in locals:
            if local.unannotated and not local.frame.captures.isdisjoint(cx.awaited):
                message = (
                    f"`{local.name}` is named above a binding that it captures, so its return type must be written"
                )
                cx.error("needs-annotation", message, local.unannotated[0].name_span)
    cx.awaited.clear()
    if sound:
        _warn_unused(cx, locals)


def _spread_captures(cx: Checker, frames: list[Frame]) -> None:
    """Adds to each function what the functions that it uses need, until nothing grows."""
    users: dict[Frame, dict[Frame, None]] = {frame: {} for frame in frames}
    for frame in frames:
        for use in frame.uses:
            users[use.callee][frame] = None
    pending = list(frames)
    for callee in pending:
        for frame in users[callee]:
            needed = {index for index in callee.captures if cx.owners[index] is not frame}
            if not needed <= frame.captures:
                frame.captures |= needed
                pending.append(frame)


def _reached(uses: list[Use]) -> set[Frame]:
    found: set[Frame] = set()
    pending = list(uses)
    for use in pending:
        if use.callee not in found:
            found.add(use.callee)
            pending += use.callee.uses
    return found


def _warn_unused(cx: Checker, locals: list[Local]) -> None:
    reached = _reached(cx.top_frame.uses)
    used = {(local.name, len(local.parameters)) for local in locals if local.frame in reached}
    for local in (local for local in locals if local.clauses):
        key, first = (local.name, len(local.parameters)), local.clauses[0]
        if key not in used and not first.mark and not first.is_short_form and not local.name.startswith("_"):
            used.add(key)
            cx.warn("unused-function", "`{}/{}` is never used".format(*key), first.name_span)


def _report_early_uses(cx: Checker, frame: Frame) -> None:
    reported = set()
    for use in frame.uses:
        for index in sorted(use.callee.captures):
            early = index >= use.variables_bound or span_start(use.span) < span_end(cx.awaited.get(index, 0))
            if early and cx.owners[index] is frame and use.span not in reported:
                reported.add(use.span)
                cx.env = use.env
                name = cx.variables[index].name
                message = f"`{use.name}` captures `{name}`, which is not bound yet"
                cx.error("capture-before-binding", message, use.span, hint=f"move this below the binding of `{name}`")
