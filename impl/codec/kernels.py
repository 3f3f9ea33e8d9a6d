"""Running an inner loop: as plain Python at first, and compiled by numba once that would pay."""

import os
import threading
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np

WORTH_COMPILING = 2**18
"""Steps after which a process loads numba. Plain Python does fewer faster than numba starts."""

_lock = threading.Lock()
_steps = 0


def expect(steps: int) -> None:
    """Many steps are to come, so none need be spent in plain Python to find that out."""
    global _steps
    with _lock:
        _steps = max(_steps, steps if steps >= 4 * WORTH_COMPILING else 0)


def run(loop: Callable[..., Any], steps: int, *arguments: Any) -> Any:
    """Call a loop of about this many steps on integers and flat arrays."""
    global _steps
    with _lock:
        _steps += steps
        wanted = _steps >= WORTH_COMPILING and not os.environ.get("DKPROOF_NO_NUMBA")
        fast = _compiled(loop) if wanted else None
    if fast:
        return fast(*arguments)
    # A memoryview gives Python's own integers, which are faster than numpy's and never overflow.
    return loop(*(each.data if isinstance(each, np.ndarray) else each for each in arguments))


@cache
def _compiled(loop: Callable[..., Any]) -> Any:
    try:
        import numba
        from numba.extending import register_jitable
    except (ImportError, OSError, MemoryError):
        # LLVM alone needs hundreds of megabytes of address space. Plain Python needs none.
        return None
    # The loops divide only by widths, which are positive, so they need no test for zero.
    options = {"nogil": True, "error_model": "numpy"}
    for name in loop.__code__.co_names:
        if isinstance(step := loop.__globals__.get(name), FunctionType):
            register_jitable(inline="always")(step)
    try:
        return numba.njit(loop, cache=True, **options)
    except RuntimeError:
        # numba found no folder that it may write its cache to.
        return numba.njit(loop, **options)
