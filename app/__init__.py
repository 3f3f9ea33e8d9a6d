"""Prove that a (d,k) run-length-limited encoder is right.

The names in `__all__` are the public API. Each is imported at its first use, so that importing
this package loads no solver.

>>> import dkproof
>>> dkproof.prove("sliding:1,3,2").verdict.value
'proved'
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dkproof.impl.answers.capacity import Capacity, capacity
    from dkproof.impl.answers.design import Design, Rates, design, rates
    from dkproof.impl.answers.performance import Performance
    from dkproof.impl.codes import Code, load_code
    from dkproof.proofs.proving import prove
    from dkproof.spec.claims import Claim, Counterexample, Report, Verdict
    from dkproof.spec.constraint import Constraint, View
    from dkproof.spec.errors import InputError, Rejected

__all__ = [
    "Capacity",
    "Claim",
    "Code",
    "Constraint",
    "Counterexample",
    "Design",
    "InputError",
    "Performance",
    "Rates",
    "Rejected",
    "Report",
    "Verdict",
    "View",
    "capacity",
    "design",
    "load_code",
    "prove",
    "rates",
]

_HOMES = {
    "impl.answers.capacity": ("Capacity", "capacity"),
    "impl.answers.design": ("Design", "Rates", "design", "rates"),
    "impl.answers.performance": ("Performance",),
    "impl.codes": ("Code", "load_code"),
    "proofs.proving": ("prove",),
    "spec.claims": ("Claim", "Counterexample", "Report", "Verdict"),
    "spec.constraint": ("Constraint", "View"),
    "spec.errors": ("InputError", "Rejected"),
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"dkproof.{module}"), name)
        raise AttributeError(f"module 'dkproof' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
