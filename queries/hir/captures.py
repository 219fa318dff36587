"""What each local function captures, and whether all of that is bound wherever the function is used."""

from queries.hir.context import Checker, Frame
from queries.places import span_end, span_start


def settle_captures(cx: Checker) -> None:
    """Adds to each function what the functions that it uses need, until nothing grows."""
    growing = True
    while growing:
        growing = False
        for frame in cx.frames:
            for use in frame.uses:
                needed = {index for index in use.callee.captures if cx.owners[index] is not frame}
                if not needed <= frame.captures:
                    frame.captures |= needed
                    growing = True
    env = cx.env
    for local in cx.locals:
        if local.result is None and _is_recursive(local.frame):
            message = f"`{local.name}/{len(local.parameters)}` is recursive, so its return type must be written"
            for clause in local.clauses:
                cx.error("needs-annotation", message, clause.name_span, hint="add `:: Type` after the parameters")
    before = cx.mistakes
    for frame in cx.frames:
        _report_early_uses(cx, frame)
        frame.uses.clear()
    cx.env = env
    if cx.awaited and cx.mistakes == before:
        # No use came too early, but something asked for an inferred result before it could be known.
        for local in cx.locals:
            if local.result is None and not local.frame.captures.isdisjoint(cx.awaited):
                message = (
                    f"`{local.name}` is named above a binding that it captures, so its return type must be written"
                )
                cx.error("needs-annotation", message, local.clauses[0].name_span)
    cx.awaited.clear()


def _is_recursive(frame: Frame) -> bool:
    order = [use.callee for use in frame.uses]
    for reached in order:
        order += dict.fromkeys(use.callee for use in reached.uses if use.callee not in order)
    return frame in order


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
