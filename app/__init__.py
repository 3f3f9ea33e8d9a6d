"""Prove that a (d,k) run-length-limited encoder is right.

The public API is the names in `__all__`, and those of `dkproof.gate.testing` for pytest. Each is
imported at its first use, so that importing this package loads no solver.

>>> import dkproof
>>> dkproof.prove("sliding:1,3,2").verdict.value
'proved'
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dkproof.captures.check import CaptureReport, check_capture
    from dkproof.gate.vectors import make_vectors
    from dkproof.impl.codec.errors import Damaged
    from dkproof.impl.codec.files import decode_bytes, decode_file, encode_bytes, encode_file
    from dkproof.impl.codec.stages import constrain, transform, unconstrain, untransform
    from dkproof.impl.codec.summary import CodecSummary
    from dkproof.impl.codes import Code, load_code
    from dkproof.impl.construction.rates import RateCost
    from dkproof.impl.design.comparison import Design, Rates, design, rates
    from dkproof.impl.design.performance import Performance
    from dkproof.impl.rates.capacity import Capacity, capacity
    from dkproof.impl.verilog.emit import emit_rtl
    from dkproof.proofs.constructing import Construction, construct, useful_rates
    from dkproof.proofs.optimality.verdict import Optimality, optimal
    from dkproof.proofs.proving import prove
    from dkproof.proofs.rtl.exporting import export_rtl
    from dkproof.proofs.rtl.proving import draft_rtl, prove_rtl
    from dkproof.proofs.rtl.rechecking import recheck_rtl
    from dkproof.runtime.errors import InputError, Rejected
    from dkproof.spec.claims import Claim, Counterexample, Report, Verdict
    from dkproof.spec.constraint import Constraint, View

__all__ = [
    "Capacity",
    "CaptureReport",
    "Claim",
    "Code",
    "CodecSummary",
    "Constraint",
    "Construction",
    "Counterexample",
    "Damaged",
    "Design",
    "InputError",
    "Optimality",
    "Performance",
    "RateCost",
    "Rates",
    "Rejected",
    "Report",
    "Verdict",
    "View",
    "capacity",
    "check_capture",
    "constrain",
    "construct",
    "decode_bytes",
    "decode_file",
    "design",
    "draft_rtl",
    "emit_rtl",
    "encode_bytes",
    "encode_file",
    "export_rtl",
    "load_code",
    "make_vectors",
    "optimal",
    "prove",
    "prove_rtl",
    "rates",
    "recheck_rtl",
    "transform",
    "unconstrain",
    "untransform",
    "useful_rates",
]

_HOMES = {
    "captures.check": ("CaptureReport", "check_capture"),
    "gate.vectors": ("make_vectors",),
    "impl.rates.capacity": ("Capacity", "capacity"),
    "impl.design.comparison": ("Design", "Rates", "design", "rates"),
    "impl.design.performance": ("Performance",),
    "impl.codec.errors": ("Damaged",),
    "impl.codec.files": ("decode_bytes", "decode_file", "encode_bytes", "encode_file"),
    "impl.codec.stages": ("constrain", "transform", "unconstrain", "untransform"),
    "impl.codec.summary": ("CodecSummary",),
    "impl.codes": ("Code", "load_code"),
    "impl.verilog.emit": ("emit_rtl",),
    "impl.construction.rates": ("RateCost",),
    "proofs.constructing": ("Construction", "construct", "useful_rates"),
    "proofs.optimality.verdict": ("Optimality", "optimal"),
    "proofs.proving": ("prove",),
    "proofs.rtl.exporting": ("export_rtl",),
    "proofs.rtl.proving": ("draft_rtl", "prove_rtl"),
    "proofs.rtl.rechecking": ("recheck_rtl",),
    "spec.claims": ("Claim", "Counterexample", "Report", "Verdict"),
    "spec.constraint": ("Constraint", "View"),
    "runtime.errors": ("InputError", "Rejected"),
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    @cache
    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                value = getattr(import_module(f"dkproof.{module}"), name)
                if not isinstance(value, type):
                    value = import_module("dkproof.runtime.arguments").checked(value)
                    # Pickle finds a function by its module and name.
                    value.__module__ = __name__
                return value
        raise AttributeError(f"module 'dkproof' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
