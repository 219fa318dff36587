"""Bounds the work of compile-time evaluation, by counts and not by the clock, so that the outcome is repeatable."""

import sys
from types import FrameType
from typing import Final

from queries.macros.values import MacroFailure

_STEPS_BETWEEN_PROBES: Final = 1 << 15


class Meter:
    def __init__(self, max_steps: int, max_depth: int) -> None:
        self.max_depth = max_depth
        self.entry: FrameType | None = None  # The frame that started the checked code that is running.
        self._max_steps = max_steps
        self._steps = 0
        self._next_probe = _STEPS_BETWEEN_PROBES

    def step(self) -> None:
        self._steps += 1
        if self._steps > self._next_probe:
            self._probe()

    def charge(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._next_probe:
            self._probe()

    def too_deep(self) -> MacroFailure:
        return MacroFailure(f"it recursed more than {self.max_depth:,} levels deep")

    def _probe(self) -> None:
        """Checked code keeps no count of its depth, so the stack is measured now and then."""
        if self._steps > self._max_steps:
            raise MacroFailure(f"it was still running after {self._max_steps:,} steps")
        self._next_probe = min(self._steps - 1 + _STEPS_BETWEEN_PROBES, self._max_steps)
        below, frame = 0, self.entry
        while frame is not None:
            below, frame = below + 1, frame.f_back
        if below and _stack_is_deeper_than(below + self.max_depth):
            raise self.too_deep()


def _stack_is_deeper_than(frames: int) -> bool:
    try:
        sys._getframe(frames)
    except ValueError:
        return False
    return True
