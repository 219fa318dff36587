"""The limits on memory that this process and its children run under."""

import resource


def memory_limit() -> int | None:
    """The lower of `ulimit -v` and `ulimit -d`, in bytes. Both count what is reserved, used or not."""
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def out_of_memory(who: str) -> str:
    """A sentence, without its full stop, that names the limit if there is one."""
    return f"{who} ran out of memory{_under_limit()}"


def no_thread() -> str:
    return f"The compiler cannot start a thread{_under_limit() or ', for want of memory or of processes'}"


def _under_limit() -> str:
    limit = memory_limit()
    return f" under a limit of {limit >> 20} MiB (ulimit -v or -d)" if limit else ""
