"""The option to suggest where a failure may be a limit that the program has by design."""

from itertools import islice
from random import Random

from dkproof.gate.function_reference import FunctionReference
from dkproof.gate.judges import Accepts, Fault, Rejects, RoundTrip
from dkproof.gate.messages import SYMBOL, bit_count
from dkproof.gate.shrink import Judge
from dkproof.gate.suites.suite import all_lines
from dkproof.gate.target import Target, random_bits
from dkproof.gate.wires import REJECT

_LONG_BITS, _LONG_FRAME_BITS = 200, 1000


def advice(target: Target, judge: Judge, fault: Fault) -> str:
    """A sentence, or nothing."""
    size = bit_count(fault.example.input)
    if isinstance(judge, Accepts):
        return "If it is meant to take fewer forms of frame, narrow `frame` in a code file."
    framed = isinstance(target.reference, FunctionReference)
    if size > (_LONG_FRAME_BITS if framed else _LONG_BITS):
        return "If the program is not meant for lines this long, give --longest."
    if isinstance(judge, Rejects):
        blind = not (judge.has_rejected or fault.broken)
        return "If it is not meant to find errors, give --skip rejects." if blind else ""
    if _was_refused(fault) and (symbol := SYMBOL.search(fault.example.input)):
        return (
            f"If it is not meant to know {symbol[0]}, give --symbols with those it does, or none."
        )
    for width in dict.fromkeys((target.block_bits, 8)):
        if (
            target.word_bits == 1
            and 0 < size < width + target.shortest
            and _passes_on_words(target, judge, width)
        ):
            words = "bytes" if width == 8 else f"{width}-bit words"
            return (
                f"It passes on whole {words}: if it takes nothing else, give --word-bits {width}."
            )
    if framed and size < 64 and not target.shortest and _passes_when_longer(target, judge):
        return "If the program is not meant for frames this short, give --shortest."
    if isinstance(judge, RoundTrip) and not judge.own_encoder and _lacks_filler(target, fault):
        return "If it takes only lines that are padded to whole words, give --encoder too."
    return ""


def _was_refused(fault: Fault) -> bool:
    return fault.broken or fault.example.details.get("decoded") == REJECT


def _lacks_filler(target: Target, fault: Fault) -> bool:
    return _was_refused(fault) and len(fault.example.output) % target.word_bits > 0


def _passes_on_words(target: Target, judge: Judge, width: int) -> bool:
    random = Random(0)
    sample = (*islice(all_lines(width), 256), *(random_bits(4 * width, random) for _ in range(64)))
    batch = tuple(filter(target.takes, map(target.lengthened, sample)))
    return bool(batch) and judge(batch, True) is None


def _passes_when_longer(target: Target, judge: Judge) -> bool:
    """And fails on no data at all, which tells a least length from a rare fault."""
    random = Random(0)
    sample = (random_bits(target.whole(size), random) for size in range(64, 256, 8))
    batch = tuple(filter(target.takes, sample))
    return bool(batch) and judge(batch, True) is None and judge(("",), True) is not None
