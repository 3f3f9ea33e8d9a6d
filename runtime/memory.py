"""Telling a lack of memory from a fault. Each library has its own way to report one."""

import errno
import re
import sys

_LARGEST_LIBRARY = 200 * 2**20
_SYMPTOM = re.compile(
    "out of memory|bad_alloc|cannot allocate|failed to map segment|cannot map zero-fill",
    re.IGNORECASE,
)


def memory_limit() -> int | None:
    """The limit on this process's memory in bytes, as `ulimit -v` or `ulimit -d` sets it."""
    if sys.platform != "linux":
        return None
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether this error, or one that led to it, came from a lack of memory."""
    if error is None:
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    # A ValueError may quote a user's text, which may say anything.
    if not isinstance(error, ValueError) and _SYMPTOM.search(str(error)):
        return True
    return is_out_of_memory(error.__context__) or (_at_the_limit() and _failed_to_load(error))


def _failed_to_load(error: BaseException) -> bool:
    """Loaders hide the cause: Z3 says that its library is missing, and others fail half loaded."""
    return not isinstance(error, ValueError | OSError) or getattr(error, "errno", 0) is None


def _at_the_limit() -> bool:
    """Whether a large library would no longer fit."""
    if (limit := memory_limit()) is None:
        return False
    try:
        with open("/proc/self/status", encoding="ascii", errors="replace") as status:
            peak = re.search(r"VmPeak:\s*(\d+) kB", status.read())
    except (OSError, MemoryError):
        return True
    return peak is None or (int(peak[1]) << 10) + _LARGEST_LIBRARY > limit
