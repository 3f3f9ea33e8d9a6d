"""The option to suggest where a failure may be a limit that the program has by design."""

from random import Random

from dkproof.gate.judges import Fault, Rejects, RoundTrip
from dkproof.gate.programs import REJECT
from dkproof.gate.shrink import Judge
from dkproof.gate.suites.suite import all_lines
from dkproof.gate.target import Target, random_bits

_LONG_BITS = 200


def advice(target: Target, judge: Judge, fault: Fault) -> str:
    """A sentence, or nothing."""
    size = len(fault.example.input)
    if size > _LONG_BITS:
        return "If the program is not meant for lines this long, give --longest."
    if isinstance(judge, Rejects):
        blind = not (judge.has_rejected or fault.broken)
        return "If it is not meant to find errors, give --skip rejects." if blind else ""
    if target.word_bits == 1 and 0 < size < 8 and _passes_on_bytes(target, judge):
        return "It passes on whole bytes: if it takes nothing else, give --word-bits 8."
    if isinstance(judge, RoundTrip) and not judge.own_encoder and _lacks_filler(target, fault):
        return "If it takes only lines that are padded to whole words, give --encoder too."
    return ""


def _lacks_filler(target: Target, fault: Fault) -> bool:
    refused = fault.broken or fault.example.details.get("decoded") == REJECT
    return refused and len(fault.example.output) % target.word_bits > 0


def _passes_on_bytes(target: Target, judge: Judge) -> bool:
    random = Random(0)
    sample = (*all_lines(8), *(random_bits(32, random) for _ in range(64)))
    batch = tuple(filter(target.takes, sample))
    return bool(batch) and judge(batch, True) is None
