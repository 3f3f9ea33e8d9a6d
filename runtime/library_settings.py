"""FLINT, sympy, mpmath, Z3 and decimal keep settings for the whole process.

A program that calls dkproof may have changed them, and no answer may depend on that.
"""

import decimal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

DEFAULT_BITS = 53
_SERIES_TERMS = 10


@contextmanager
def precision(bits: int = DEFAULT_BITS) -> Iterator[None]:
    """Compute with FLINT at this many bits, then put the caller's settings back.

    It also serves as a decorator. Unlike `ctx.workprec`, it fixes the length of power series too.
    """
    from flint import ctx

    saved = ctx.prec, ctx.cap
    ctx.prec, ctx.cap = bits, _SERIES_TERMS
    try:
        yield
    finally:
        ctx.prec, ctx.cap = saved


def reset_libraries() -> None:
    """Give every loaded library its defaults for good. Only for a process that dkproof forked."""
    decimal.setcontext(decimal.Context(prec=28, rounding=decimal.ROUND_HALF_EVEN))
    if flint := sys.modules.get("flint"):
        flint.ctx.default()
    if mpmath := sys.modules.get("mpmath"):
        mpmath.mp.prec = DEFAULT_BITS
    if sympy := sys.modules.get("sympy"):
        parameters = sympy.core.parameters.global_parameters
        parameters.evaluate, parameters.distribute, parameters.exp_is_pow = True, True, False
    if z3 := sys.modules.get("z3"):
        z3.reset_params()
        # A context copies its limits when it is made, and the caller's may be older than this.
        if context := z3.z3._main_ctx:
            for name, value in (("timeout", 2**32 - 1), ("rlimit", 0)):
                z3.Z3_update_param_value(context.ref(), name, str(value))
