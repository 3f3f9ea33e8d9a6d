"""Searches for a fault in one code. Each replays what it finds before it reports it."""

import shlex
from collections.abc import Iterator
from functools import cache
from typing import Any

from dkproof.impl.automata.stream import Stepper, run
from dkproof.impl.codes import Code
from dkproof.proofs.machines.search import Pipeline, first_difference, shortest_failure
from dkproof.proofs.tasks import Finding
from dkproof.spec.bits import common_prefix
from dkproof.spec.burst import Burst
from dkproof.spec.claims import Counterexample, Verdict
from dkproof.spec.constraint import View
from dkproof.spec.errors import Rejected
from dkproof.spec.monitor import Watch, watch
from dkproof.spec.transducer import Row, Transducer


class ReplayFailed(AssertionError):
    """A counterexample did not show its fault on the real code, so the search itself is wrong."""


def refuted(code: Code, note: str, bits: str, output: str, **fields: Any) -> Finding:
    direction = "decode" if fields.get("decoding") else "encode"
    lines = [bits, *([fields["other_input"]] if "other_input" in fields else [])]
    replay = (
        f"printf '%s\\n' {shlex.join(lines)} | dkproof filter {direction} {shlex.quote(code.name)}"
    )
    details = {"code": code.name, **fields.pop("details", {})}
    example = Counterexample(bits, output, replay=replay, details=details, **fields)
    return Finding(Verdict.REFUTED, note, example)


def viewed(view: View, level: str, bits: str) -> tuple[str, str]:
    """What the constraint sees of more bits, and the line's last level, where that matters."""
    line = level + bits
    return view.of(line), line[-1:] if view is View.LEVELS else ""


def bursts(bits: str) -> Iterator[Burst]:
    *closed, last = bits.split("1")
    yield from (Burst(len(zeros), 1) for zeros in closed)
    yield Burst(len(last))


def bad_run(code: Code, bound: int | None = None) -> Finding | None:
    """A shortest input whose line breaks the constraint."""
    constraint, encoder = code.constraint, code.encoder
    d, k = constraint.d, constraint.k

    @cache
    def send(level: str, state: Watch, bits: str) -> tuple[str, Watch | None]:
        seen, level = viewed(constraint.view, level, bits)
        for burst in bursts(seen):
            if (following := watch(d, k, state, burst)) is None:
                return level, None
            state = following
        # With k = ∞ all runs of d or more are alike, which keeps the search finite.
        return level, state._replace(run=min(state.run, d)) if k is None else state

    def advance(node: tuple[Any, str, Any], bit: int) -> tuple[Any, str, Any]:
        state, sent = encoder.step(node[0], bit)
        return state, *send(node[1], node[2], str(sent))

    def fails(node: tuple[Any, str, Any]) -> bool:
        return node[2] is None or send(node[1], node[2], str(encoder.finish(node[0])))[1] is None

    data = shortest_failure((encoder.start, "", Watch()), advance, fails, bound)
    if data is None:
        return None
    line = code.encode(data)
    if (fault := next(constraint.bad_runs(line), None)) is None:
        raise ReplayFailed(f"{code.name} meets {constraint} on {data}")
    return refuted(code, constraint.describe(fault), data, line, mark=constraint.span(fault))


def lost_data(code: Code, bound: int | None = None) -> Finding | None:
    """A shortest input that the code's own decoder does not give back, with its padding."""
    words = code.transducer
    echo = tuple({word: Row(word, row.target) for word, row in rows.items()} for rows in words.rows)
    padded = Transducer(echo, ("",) * len(echo), words.names).by_bit
    round_trip = Pipeline(code.encoder, code.decoder)
    if (data := first_difference(round_trip, padded, bound)) is None:
        return None
    line, expected = code.encode(data), data + words.padding(data)
    if (decoded := answer(code.decoder, line)) == expected:
        raise ReplayFailed(f"{code.name} gives back {data}")
    note = f"the decoder gives {decoded or 'nothing'} where {expected or 'nothing'} was sent"
    return refuted(code, note, data, line, details={"decoded": decoded})


def departure(code: Code, reference: Stepper, name: str, decoding: bool = False) -> Finding | None:
    """A shortest input on which the code's encoder, or its decoder, differs from a reference."""
    stepper = code.decoder if decoding else code.encoder
    if (bits := first_difference(stepper, reference)) is None:
        return None
    output, expected = answer(stepper, bits), answer(reference, bits)
    if output == expected:
        raise ReplayFailed(f"{code.name} agrees with {name} on {bits}")
    shared = len(common_prefix([output, expected]))
    note = f"the {'decoder' if decoding else 'encoder'} differs from {name}"
    mark = shared, max(len(output), shared + 1)
    return refuted(code, note, bits, output, expected=expected, mark=mark, decoding=decoding)


def answer(stepper: Stepper, bits: str) -> str:
    """What `dkproof filter` writes for this line."""
    try:
        return run(stepper, bits)
    except Rejected:
        return "reject"
