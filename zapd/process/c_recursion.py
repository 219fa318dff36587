"""Lifting the limit that Python 3.12 and 3.13 put on recursion in C.

Encoding, hashing and comparing a deep tree all recurse in C, as does Python code that is called from C. Python 3.11
counts that against `sys.setrecursionlimit`, and 3.14 measures the real stack. The versions between give each thread a
fixed count of 1,500 to 10,000 calls, however large its stack is, and have no setting for it.
"""

import sys
from typing import Final

_SEARCHED_FIELDS: Final = 24  # The count is among the first `int`s of a `PyThreadState`.


def allow_c_recursion(calls: int) -> None:
    """Lets the calling thread nest this many calls in C. Its stack must have room for them."""
    if sys.version_info[:2] not in ((3, 12), (3, 13)):
        return
    import ctypes

    thread_state = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", ctypes.pythonapi))
    leave_call = ctypes.PYFUNCTYPE(None)(("Py_LeaveRecursiveCall", ctypes.pythonapi))
    # `Py_LeaveRecursiveCall` adds one to the count. A million such calls would slow every start, so a few of them
    # reveal which field holds the count, with no assumption about the layout.
    fields = (ctypes.c_int * _SEARCHED_FIELDS).from_address(thread_state())
    probe, before = 7, fields[:]
    for _ in range(probe):
        leave_call()
    risen = [index for index, value in enumerate(fields[:]) if value == before[index] + probe]
    if len(risen) == 1:
        fields[risen[0]] = max(fields[risen[0]], calls)
    else:
        for _ in range(calls):
            leave_call()
