"""The code that lets a panic list its callers. The runtime's `call_stack.zig` reads what it leaves.

Recursion modulo cons is a loop, and leaves no frames. Each such call counts its turns in a record of the shadow stack.
"""

from typing import Final

_MARKER_BIT: Final = 1 << 63
_TOP: Final = "rt.call_stack.innermost"


class Tracer:
    """Writes the statements for one Zig function. This one leaves no trace, for a release build."""

    def __init__(self) -> None:
        self._counts_depth = False

    def call(self, call: str, site: int) -> str:
        """The expression for a call that a trace should list."""
        return call

    def foreign_call(self, call: str) -> str:
        return call

    def recursive_call(self, site: int | None) -> str:
        """Counts a call that has become a jump, so that endless recursion still overflows the stack."""
        self._counts_depth = True
        return "rt.deepen(&depth);"

    def variables(self) -> list[str]:
        """The start of the function. Call this last."""
        return ["var depth: u32 = 0;"] * self._counts_depth


class _RecursionRecords(Tracer):
    frame = ""

    def __init__(self) -> None:
        super().__init__()
        self._records: dict[int, str] = {}

    def recursive_call(self, site: int | None) -> str:
        if site is None:
            return super().recursive_call(site)
        return f"rt.deepen(&{self._records.setdefault(site, f'recursion{len(self._records)}')}.count);"

    def variables(self) -> list[str]:
        lines, parent = super().variables(), _TOP
        for site, name in self._records.items():
            lines.append(
                f"var {name}: rt.call_stack.Record = .{{ .parent = {parent}, .site = {site:#x}{self.frame} }};"
            )
            parent = f"&{name}"
        return [*lines, f"{_TOP} = {parent}; defer {_TOP} = recursion0.parent;"] if self._records else lines


class ReturnMarkers(_RecursionRecords):
    """The instruction that a call returns to holds its site, so a panic need only follow the frame pointers.

    This relies on Zig's own x86-64 back end, where `r10` is free after a call. The block keeps the copy that Zig
    makes of a struct whose fields are read from coming between the call and its marker.
    """

    frame = ", .frame = @frameAddress()"

    def call(self, call: str, site: int) -> str:
        return f'r: {{ const r = {call}; asm volatile ("movq ${site | _MARKER_BIT:#x}, %%r10"); break :r r; }}'

    def foreign_call(self, call: str) -> str:
        """C may keep no frame pointers, so a record says where the walk goes on."""
        record = f"const anchor: rt.call_stack.Record = .{{ .parent = {_TOP}{self.frame} }};"
        return f"r: {{ {record} {_TOP} = &anchor; defer {_TOP} = anchor.parent; break :r {call}; }}"


class ShadowStack(_RecursionRecords):
    """Each call pushes a record. It costs more, and works under LLVM and on every target."""

    def __init__(self) -> None:
        super().__init__()
        self._has_calls = False

    def call(self, call: str, site: int) -> str:
        self._has_calls = True
        return f"r: {{ call.site = {site:#x}; {_TOP} = &call; defer {_TOP} = call.parent; break :r {call}; }}"

    def variables(self) -> list[str]:
        record = f"var call: rt.call_stack.Record = .{{ .parent = {_TOP}, .count = 1 }};"
        return super().variables() + [record] * self._has_calls
