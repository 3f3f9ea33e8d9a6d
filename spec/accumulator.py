"""The file of an accumulator code: a rate, and a threshold for each of its channel bits.

The code is that of Martin, Langdon and Todd, "Arithmetic codes for constrained channels".
"""

import re
from collections.abc import Mapping
from textwrap import fill, indent
from typing import Any, NamedTuple

from dkproof.runtime.errors import InputError, quoted
from dkproof.runtime.text_files import reject_unknown_keys
from dkproof.spec.code_file import code_file_text
from dkproof.spec.constraint import CONSTRAINT_KEYS, Constraint, View

MAX_PHASES = 1024
MAX_THRESHOLD = 2**16
_LINE = 92


class AccumulatorFile(NamedTuple):
    constraint: Constraint
    p: int
    thresholds: tuple[int, ...]
    description: str = ""

    @property
    def q(self) -> int:
        """p data bits become q channel bits. The phase counts channel bits modulo q."""
        return len(self.thresholds)

    def shifts(self, phase: int) -> bool:
        """Whether a data bit enters after the channel bit of this phase."""
        return (phase + 1) * self.p // self.q > phase * self.p // self.q


def accumulator_text(code: AccumulatorFile) -> str:
    head = code_file_text({"description": code.description, **code.constraint.to_table()})
    numbers = indent(fill(", ".join(map(str, code.thresholds)), _LINE), "    ")
    return f'{head}\n[accumulator]\nrate = "{code.p}/{code.q}"\nthresholds = [\n{numbers}\n]\n'


def suits_an_accumulator(constraint: Constraint) -> bool:
    return constraint.runs_only and constraint.view is View.ZEROS


def parse_accumulator(document: Mapping[str, Any]) -> AccumulatorFile:
    keys = (*CONSTRAINT_KEYS, "description", "accumulator")
    reject_unknown_keys(document, keys, "the file of an accumulator code")
    constraint = Constraint.from_table(document)
    if not suits_an_accumulator(constraint):
        raise InputError(f"an accumulator code keeps only d and k on zeros, and not {constraint}")
    if not isinstance(table := document["accumulator"], dict):
        raise InputError("[accumulator] must be a table")
    reject_unknown_keys(table, ("rate", "thresholds"), "[accumulator]")
    for key in "rate", "thresholds":
        if key not in table:
            raise InputError(f"[accumulator] lacks the key {key}")
    p, q = _rate(table["rate"])
    thresholds = table["thresholds"]
    if not isinstance(thresholds, list) or len(thresholds) != q:
        raise InputError(f"thresholds must list {q} numbers, one for each channel bit of {p}/{q}")
    for threshold in thresholds:
        if type(threshold) is not int or not 1 <= threshold <= MAX_THRESHOLD:
            raise InputError(
                f"the threshold {quoted(threshold)} must be a whole number "
                f"from 1 to {MAX_THRESHOLD:,}"
            )
    return AccumulatorFile(constraint, p, tuple(thresholds), str(document.get("description", "")))


def _rate(text: object) -> tuple[int, int]:
    parts = re.fullmatch(r"\s*([0-9]{1,9})\s*[/:]\s*([0-9]{1,9})\s*", str(text))
    if not parts or not 0 < int(parts[1]) < int(parts[2]) <= MAX_PHASES:
        raise InputError(
            f'the rate must be "P/Q" with 0 < P < Q <= {MAX_PHASES:,}, not {quoted(text)}'
        )
    return int(parts[1]), int(parts[2])
