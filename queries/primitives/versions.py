"""A persistent dictionary. The version last read owns the real one, and the others keep how they differ from it."""

from __future__ import annotations

from typing import Any, Final

ABSENT: Final = object()


class Versions:
    __slots__ = ("_state",)

    def __init__(self, entries: dict[Any, Any]) -> None:
        self._state: Any = entries

    def current(self) -> dict[Any, Any]:
        """This version's entries, valid until another version is read or made."""
        state = self._state
        if type(state) is dict:
            return state
        path = [self]
        while type(path[-1]._state) is not dict:
            path.append(path[-1]._state[2])
        owner = path.pop()
        entries: dict[Any, Any] = owner._state
        for version in reversed(path):
            key, value, _ = version._state
            owner._hand_over(version, key, value)
            owner = version
        return entries

    def changed(self, key: Any, value: Any) -> Versions:
        """The version in which `key` has this value, or is `ABSENT`."""
        version = Versions(self.current())
        self._hand_over(version, key, value)
        return version

    def _hand_over(self, heir: Versions, key: Any, value: Any) -> None:
        entries = heir._state = self._state
        self._state = (key, entries.get(key, ABSENT), heir)
        if value is ABSENT:
            entries.pop(key, None)
        else:
            entries[key] = value
