"""The code between the proved step functions and their callers. It is trusted, within two rules.

A test of short input says nothing of code that counts, or that treats one size apart. So this code
may name no number to compare with, and the step functions that are tabulated may keep no state.
"""

from collections.abc import Iterator
from functools import cached_property
from random import Random
from types import FunctionType
from typing import Any

from dkproof.impl.automata import stream
from dkproof.impl.codes import Code, PaperCode, load_code
from dkproof.impl.design import biases
from dkproof.impl.paper import blocks, chains, families
from dkproof.impl.rates.best_bias import optimal_costs
from dkproof.impl.trees.steps import TreeDecoder, TreeEncoder
from dkproof.proofs.executor.purity import impurity, instructions
from dkproof.proofs.machines.faults import refuted
from dkproof.proofs.machines.paper_tables import paper_table
from dkproof.proofs.symbolic.burst_text import prove_text
from dkproof.proofs.tasks import Finding, Task
from dkproof.spec.claims import Verdict

_SMALL_NUMBERS = (-1, 0, 1, 2)
_LONG_BITS = 70_000
"""Past 2^16, where a counter of two bytes would wrap."""
_LONG_CODE = "sliding:1,3,2"
_CHECKED = Finding(Verdict.CHECKED)


def _steps_are_pure() -> Finding:
    names = [f"{family}:1,7" for family in families.FAMILIES]
    for code in map(load_code, [*names, "tree:1,7", "stuffing:1,inf"]):
        if reason := impurity(code.encoder, code.decoder):
            return Finding(Verdict.UNKNOWN, f"{code.name}: {reason}")
    return _CHECKED


def _glue_code() -> list[Any]:
    return [
        *(stream.Stream, stream.run, Code.encode, Code.decode, Code.encoding, Code.decoding),
        *(families.steppers, chains.cuts_of, PaperCode, biases.stream_biases, biases.is_optimal),
        *(blocks.BlockDecoder, TreeEncoder, TreeDecoder, biases.split_bias, optimal_costs),
    ]


def _numbers_in(value: Any, holder: str, seen: set[int]) -> Iterator[tuple[str, object]]:
    """Each number that some code names, also through the globals and helpers of its module."""
    if isinstance(value, int | float):
        yield holder, value
    if id(value) in seen:
        return
    seen.add(id(value))
    parts: list[Any] = []
    if isinstance(value, tuple | frozenset | list | set):
        parts = [*value]
    elif isinstance(value, property | cached_property):
        parts = [value.fget if isinstance(value, property) else value.func]
    elif isinstance(value, type):
        holder = value.__name__
        parts = [member for name, member in vars(value).items() if name != "__firstlineno__"]
    elif isinstance(value, FunctionType) and value.__globals__["__name__"].startswith("dkproof"):
        holder, steps = value.__qualname__, list(instructions(value.__code__))
        named = [value.__globals__.get(s.argval) for s in steps if s.opname == "LOAD_GLOBAL"]
        parts = [s.argval for s in steps if s.opname in ("LOAD_CONST", "RETURN_CONST")]
        parts += [s.arg for s in steps if s.opname == "LOAD_SMALL_INT"]
        parts += [value.__defaults__, *(cell.cell_contents for cell in value.__closure__ or ())]
        parts += [g for g in named if getattr(g, "__module__", None) in (None, value.__module__)]
    for part in parts:
        yield from _numbers_in(part, holder, seen)


def _names_no_threshold() -> Finding:
    for holder, number in _numbers_in(_glue_code(), "", set()):
        if number not in _SMALL_NUMBERS:
            return Finding(Verdict.UNKNOWN, f"{holder} names the number {number}")
    return _CHECKED


def _long_message() -> Finding:
    code, random = load_code(_LONG_CODE), Random(0)
    assert isinstance(code, PaperCode)
    rows = paper_table(code).rows[0]
    words = random.choices(sorted(rows), k=_LONG_BITS * 2 // 3)
    data, line = "".join(words), "".join(rows[word].output for word in words)
    for decoding, given, expected in ((False, data, line), (True, line, data)):
        whole = code.decode(given) if decoding else code.encode(given)
        through = code.decoding() if decoding else code.encoding()
        chunks = (through.feed(given[start : start + 61]) for start in range(0, len(given), 61))
        for how, sent in (("at once", whole), ("in chunks", "".join(chunks) + through.finish())):
            if sent != expected:
                note = f"a message of {len(given):,} bits, fed {how}, comes out wrong"
                return refuted(code, note, given, sent, expected=expected, decoding=decoding)
    return _CHECKED


def structure_tasks() -> list[Task]:
    section = "Classic codes and streams"
    return [
        Task(
            "streams.long",
            "A long message, whole or in chunks, gives the table's line, and the data back.",
            f"{_LONG_CODE}, one message of over {_LONG_BITS:,} bits",
            "test",
            _long_message,
            section=section,
        ),
        Task(
            "streams.text",
            "A step's output is written as exactly the bits that the lemmas count.",
            "runs of any length",
            "z3",
            prove_text,
            section=section,
        ),
        Task(
            "structure.pure",
            "No encoder or decoder keeps state of its own, tests a type or catches an error.",
            "the bytecode of every family",
            "inspection",
            _steps_are_pure,
            section=section,
        ),
        Task(
            "structure.uniform",
            "The code that feeds the steps and lists the biases names no length or size.",
            "the bytecode of streams, tree walks and bias lists",
            "inspection",
            _names_no_threshold,
            section=section,
        ),
    ]
