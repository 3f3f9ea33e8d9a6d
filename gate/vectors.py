"""Test vectors: cases for a test bench in any language, each with the fault that it hunts."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from dkproof.gate.function_reference import AnyReference, FunctionReference
from dkproof.gate.messages import bit_count
from dkproof.gate.reference import Reference
from dkproof.gate.suites import cover, frames, functions, illegal, lengths
from dkproof.gate.suites.complete import complete_suite
from dkproof.gate.suites.suite import shortest_first, within
from dkproof.gate.suites.symbols import around_symbols, symbol_rows
from dkproof.gate.target import Target, random_bits
from dkproof.impl.codes.block_code import BlockCode
from dkproof.impl.codes.framer import WRONG_CRC
from dkproof.impl.codes.link_code import LinkCode
from dkproof.impl.codes.subjects import CodeOrConstraint
from dkproof.runtime.errors import InputError, Rejected

FORMAT_VERSION = 1
SCHEMA_FILE = Path(__file__).with_name("vectors.schema.json")

FAULTS = {
    "empty-message": "Bits are sent, or an error raised, for a message with no data.",
    "wrong-row": "A row is mistyped, shadowed by another, or taken from another vendor's table.",
    "end-of-input": "Bits that are owed after the last data bit are never sent.",
    "byte-boundary": "State goes stale, or a bit is lost or repeated, where two bytes meet.",
    "wrong-state": "A row leads to the wrong state, so a later bit is early, late or wrong.",
    "long-message": "A counter wraps, a buffer overflows, or a shift register stops shifting.",
    "run-too-short": "The decoder accepts a run below d.",
    "run-too-long": "The decoder accepts a run above k, or drops a stuffed bit unchecked.",
    "cut-short": "The decoder accepts a line that ends inside a codeword or lacks a stuffed bit.",
    "not-a-codeword": "The decoder accepts a line that meets the constraint and has no data.",
    "control-symbol": "A control symbol has a wrong row, or finds or leaves the wrong state.",
    "forbidden-pattern": "The decoder accepts a line that holds a forbidden pattern.",
    "swing-too-wide": "The decoder accepts a line whose running sum leaves its band.",
    "false-mark": "The decoder accepts a mark that lies outside its control symbol.",
    "wrong-state-word": "The decoder accepts another state's codeword, as in a disparity error.",
    "rare-message": "A rare case is wrong, such as a CRC that ends in a run, or one block format.",
    "every-length": "Padding, a CRC or the end of the line is wrong for one length of the data.",
    "wrong-crc": "The decoder accepts a frame whose CRC is wrong.",
    "damaged": "The decoder accepts a line that is cut short, has a wrong word, or lacks padding.",
}

_GROUP_BUDGET = 400_000
_MOST_CASES = 256
"""For a fault other than a wrong row or state, where every case counts."""
_MOST_INVALID = 48


class _Case(NamedTuple):
    hunts: str
    bits: str


def make_vectors(
    code: CodeOrConstraint, *, word_bits: int = 1, symbols: Collection[str] | None = None
) -> dict[str, Any]:
    """The JSON document of `dkproof vectors`. The same call always gives the same document.

    `symbols` keeps to some of the code's control symbols.

    >>> case = make_vectors("mfm")["cases"][1]
    >>> case["hunts"], case["data"], case["channel"]
    ('wrong-row', '0', '10')
    """
    target = Target.of(code, word_bits, symbols=symbols)
    if not (reference := target.reference):
        raise InputError("vectors need a code, and not only D,K")
    random = Random(0)
    if isinstance(reference, Reference):
        messages = _first_of_each(_messages(target, reference, random))
        lines = _illegal_lines(target, reference, random)
    else:
        messages = _first_of_each(_function_messages(target, reference, random))
        lines = _function_lines(target, reference, random)
    cases = [_valid(reference, case) for case in messages]
    cases += [{"result": "invalid", "hunts": hunts, "channel": line} for hunts, line in lines]
    chosen = reference.code
    marks = {pattern: list(holders) for pattern, holders in chosen.marks.items()}
    optional = {"control": dict(chosen.control), "marks": marks}
    return {
        "format": "dkproof-vectors",
        "version": FORMAT_VERSION,
        "code": chosen.name,
        **target.constraint.to_table(),
        **{key: value for key, value in optional.items() if value},
        "word_bits": 8 if isinstance(chosen.base, BlockCode) else target.word_bits,
        "faults": {name: FAULTS[name] for name in dict.fromkeys(case["hunts"] for case in cases)},
        "cases": [{"id": number, **case} for number, case in enumerate(cases)],
    }


def vectors_schema() -> dict[str, Any]:
    """The JSON Schema that every document of `make_vectors` meets.

    >>> vectors_schema()["title"]
    'dkproof test vectors'
    """
    schema: dict[str, Any] = json.loads(SCHEMA_FILE.read_text(encoding="utf-8"))
    return schema


def _valid(reference: AnyReference, case: _Case) -> dict[str, Any]:
    line, others = reference.encode(case.bits), set[str]()
    if case.hunts == "every-length" and isinstance(reference.code, LinkCode):
        others = {*frames.other_lines(reference.code, case.bits, Random(case.bits))} - {line}
    return {
        "result": "valid",
        "hunts": case.hunts,
        "data": case.bits,
        "channel": line,
        "fixed_bits": len(reference.fixed(case.bits)),
        "decoded": reference.code.decode(line),
        **({"other_channels": list(shortest_first(others))} if others else {}),
    }


def _first_of_each(cases: Iterable[_Case]) -> list[_Case]:
    first: dict[str, _Case] = {}
    for case in cases:
        first.setdefault(case.bits, case)
    return list(first.values())


def _messages(target: Target, reference: Reference, random: Random) -> Iterator[_Case]:
    def weight(data: str) -> int:
        return len(data) + len(reference.encode(data))

    steps = list(islice(cover.steps_in_bytes(target, reference), 64 * _MOST_CASES))
    at_boundary = [
        prefix for prefix in steps if bit_count(prefix) % 8 in (0, 1) and len(prefix) > 1
    ]
    at_end = [prefix for prefix in steps if bit_count(prefix) % target.word_bits == 0]
    sizes = [counter + 8 for counter in lengths.COUNTERS[:-1]]
    groups: dict[str, Iterable[str]] = {
        "empty-message": [""],
        "wrong-row": cover.rows_by_priority(target, reference, random),
        "control-symbol": filter(target.well_formed, around_symbols(target, reference, random)),
        "end-of-input": at_end[:_MOST_CASES],
        "byte-boundary": (prefix + random_bits(15, random) for prefix in at_boundary[:_MOST_CASES]),
        "wrong-state": complete_suite(target, reference, None, spare_bits=0).lines
        or cover.row_messages(target, reference, random).lines,
        "long-message": [
            data for size in sizes for data in ("0" * size, "1" * size, random_bits(size, random))
        ],
    }
    for hunts, prefixes in groups.items():
        messages = (target.filled(prefix, random) for prefix in prefixes)
        for data in shortest_first(within(_GROUP_BUDGET, messages, weight)):
            yield _Case(hunts, data)


def _illegal_lines(target: Target, reference: Reference, random: Random) -> Iterator[_Case]:
    by_fault: dict[str, list[str]] = {name: [] for name in FAULTS}
    unit = illegal.line_unit(target, reference)
    near = illegal.near_misses(target, reference, cover.steps_in_bytes(target, reference), random)
    far = illegal.near_misses(
        target, reference, cover.rows_by_priority(target, reference, random), random
    )
    misses = [*within(_GROUP_BUDGET, near), *within(_GROUP_BUDGET, far)]
    of_symbols = illegal.near_misses(target, reference, symbol_rows(target, reference), random)
    misses += within(_GROUP_BUDGET, of_symbols)
    # The cases of a code with no control symbols are fixed: users keep them under version control.
    foreign = within(_GROUP_BUDGET, illegal.foreign_words(target, reference, random, False))
    disparity_errors = set(foreign if reference.whole_code.control else ())
    for line in shortest_first([*misses, *disparity_errors]):
        if len(line) % unit == 0 and not reference.produces(line):
            flaw = _flaw(target, reference, line)
            in_other_state = line in disparity_errors and flaw != "cut-short"
            by_fault["wrong-state-word" if in_other_state else flaw].append(line)
    yield from _some_of_each(by_fault)


def _some_of_each(by_fault: Mapping[str, list[str]]) -> Iterator[_Case]:
    for hunts, lines in by_fault.items():
        # The shortest few, and then an even spread over the rest.
        half = _MOST_INVALID // 2
        spread = lines[half :: max(1, len(lines) // half)]
        yield from (_Case(hunts, line) for line in lines[:half] + spread[:half])


def _function_messages(
    target: Target, reference: FunctionReference, random: Random
) -> Iterator[_Case]:
    sizes = [target.whole(counter + 8) for counter in lengths.COUNTERS[:-1]]
    groups = {
        "empty-message": [""],
        "rare-message": functions.rare_messages(target, reference, random).lines,
        "every-length": functions.every_length(target, random).lines[:_MOST_CASES],
        "long-message": [
            data for size in sizes for data in ("0" * size, "1" * size, random_bits(size, random))
        ],
    }
    return (_Case(hunts, data) for hunts, messages in groups.items() for data in messages)


def _function_lines(
    target: Target, reference: FunctionReference, random: Random
) -> Iterator[_Case]:
    by_fault: dict[str, list[str]] = {name: [] for name in FAULTS}
    for line in functions.illegal_lines(target, reference, random).lines:
        violation = target.violation(line)
        is_crc = reference.flaw(line) == WRONG_CRC
        by_fault[violation.kind if violation else "wrong-crc" if is_crc else "damaged"].append(line)
    return _some_of_each(by_fault)


def _flaw(target: Target, reference: Reference, line: str) -> str:
    if violation := target.violation(line):
        return violation.kind
    try:
        reference.whole_code.decoding().feed(line)
    except Rejected:
        return "not-a-codeword"
    return "cut-short"
