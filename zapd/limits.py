"""The limits on memory that this process and its children run under."""

import resource


def memory_limit() -> int | None:
    """The lower of `ulimit -v` and `ulimit -d`, in bytes. Both count what is reserved, used or not."""
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def out_of_memory(who: str) -> str:
    """A sentence, without its full stop, that names the limit if there is one."""
    limit = memory_limit()
    return f"{who} ran out of memory" + (f" under a limit of {limit >> 20} MiB (ulimit -v or -d)" if limit else "")
