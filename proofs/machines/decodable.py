"""`decodable` for one code: the line settles the data, with a bounded look-ahead."""

from contextlib import suppress

from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes import Code, PaperCode
from dkproof.impl.codes.accumulator_code import AccumulatorCode
from dkproof.proofs.machines.collisions import ambiguity
from dkproof.proofs.machines.faults import lost_data
from dkproof.proofs.machines.pair_check import ranks_hold
from dkproof.proofs.tasks import Finding
from dkproof.spec.claims import Verdict


def prove_decodable(code: Code) -> Finding:
    if isinstance(code, AccumulatorCode):
        from dkproof.proofs.machines.accumulator import prove_accumulator_decodable

        return prove_accumulator_decodable(code)
    try:
        return _decide(code)
    except TooManyStates as error:
        return _by_own_decoder(code) or Finding(Verdict.UNKNOWN, str(error))


def _by_own_decoder(code: Code) -> Finding | None:
    """A finite decoder that inverts the encoder is a proof too, though of no exact look-ahead."""
    with suppress(TooManyStates):
        if isinstance(code, PaperCode):
            return lost_data(code) or Finding(Verdict.PROVED, method="search")
    return None


def _decide(code: Code) -> Finding:
    pairs, closes = code.pair_graph, code.transducer.closes_messages
    if pairs.lifetimes is None or (closes and pairs.ends_collide):
        return ambiguity(code, at_end=closes)
    # The paper's codes have decoders of their own, which could be wrong where the table is not.
    if isinstance(code, PaperCode) and (fault := lost_data(code)):
        return fault
    if not ranks_hold(pairs.graph, {pair: rank for rank, pair in enumerate(pairs.lifetimes)}):
        return Finding(Verdict.UNKNOWN, "Z3 did not accept the invariant")
    details = {"look_ahead": pairs.look_ahead, "last_words_decodable": not pairs.ends_collide}
    if not pairs.ends_collide:
        return Finding(Verdict.PROVED, details=details)
    example = ambiguity(code, at_end=True).counterexample
    assert example is not None
    note = (
        f"The messages {example.input or '(empty)'} and {example.other_input} give one line,"
        " because it ends before the look-ahead. A [finish] table can close them."
    )
    scope = "streams of all lengths, but for the last words of a message"
    return Finding(Verdict.PROVED, note, details=details, scope=scope)
