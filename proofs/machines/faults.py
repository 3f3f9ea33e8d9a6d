"""Searches for a fault in one code. Each replays what it finds before it reports it."""

import shlex
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from dkproof.impl.automata.stream import Stepper, run
from dkproof.impl.codes import Code
from dkproof.proofs.machines.search import Pipeline, first_difference, inputs_at, shortest_failure
from dkproof.proofs.tasks import Finding
from dkproof.runtime.errors import Rejected
from dkproof.spec.automaton import State
from dkproof.spec.bits import common_prefix
from dkproof.spec.burst import Burst
from dkproof.spec.claims import Counterexample, Verdict
from dkproof.spec.rules import Rule
from dkproof.spec.symbols import Item, spelt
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


def bursts(bits: str) -> Iterator[Burst]:
    *closed, last = bits.split("1")
    yield from (Burst(len(zeros), 1) for zeros in closed)
    yield Burst(len(last))


def broken_rule(code: Code, rules: Sequence[Rule], data: str, **fields: Any) -> Finding:
    """Replay an input that is said to break one of the rules."""
    line = code.encode(data)
    if (fault := next(code.violations_of(rules, data, line), None)) is None:
        raise ReplayFailed(f"{code.name} keeps its rules on {data}")
    return refuted(code, fault.text, data, line, mark=fault.span, **fields)


def bad_run(
    code: Code, bound: int | None = None, rules: Sequence[Rule] | None = None
) -> Finding | None:
    """A shortest input whose line breaks a rule, by default any of the code's own."""
    encoder, rules = code.encoder, code.rules if rules is None else rules

    @cache
    def send(states: Any, bits: str, item: Item = 0) -> tuple[State | None, ...] | None:
        after = tuple(
            rule.read(state, bits, item in code.exempt(rule))
            for rule, state in zip(rules, states, strict=True)
        )
        return None if None in after else after

    def advance(node: tuple[Any, Any], item: Any) -> tuple[Any, Any]:
        state, sent = encoder.step(node[0], item)
        return state, send(node[1], str(sent), item)

    def fails(node: tuple[Any, Any]) -> bool:
        return node[1] is None or send(node[1], str(encoder.finish(node[0]))) is None

    start = encoder.start, tuple(rule.start for rule in rules)
    data = shortest_failure(start, advance, fails, bound, lambda node: inputs_at(encoder, node[0]))
    return None if data is None else broken_rule(code, rules, data)


def lost_data(code: Code, bound: int | None = None) -> Finding | None:
    """A shortest input that the code's own decoder does not give back, with its padding."""
    words = code.transducer
    padded = Transducer(
        tuple({word: Row(word, to) for word, (_, to) in rows.items()} for rows in words.rows),
        ("",) * len(words.rows),
        words.names,
        control_rows=tuple(
            {name: Row(spelt([name]), to) for name, (_, to) in rows.items()}
            for rows in words.control_rows
        ),
    ).by_bit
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
