"""The strong form of a pause: a stream's `valid` or `ready`, where that fits."""

import numpy as np

from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_flow
from dkproof.proofs.rtl.discovery.simulation.bench import Stir
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import (
    terms,
    without,
)
from dkproof.proofs.rtl.discovery.simulation.trace import Trace
from dkproof.proofs.rtl.discovery.simulation.traffic import (
    Coder,
    expected,
    messages,
)
from dkproof.proofs.rtl.discovery.widening.trials import (
    ASLEEP,
    MESSAGES,
    STOPPED,
    Outcome,
    Trials,
)


def strengthened(trials: Trials, outcome: Outcome, pin: str, stir: Stir, flagged: bool) -> Outcome:
    """If the design treats the pin so, or its name says so. `flagged`: an output is a valid."""
    reading, design = outcome.reading, trials.design
    take, when = terms(reading["in.when"]), terms(reading["out.when"])
    if not design.is_whole(pin) or pin in reading.paced or f"drive.{pin}" in reading.given:
        return outcome
    others = tuple(other for other in reading["in.enables"] or () if other != pin)
    freed = reading.driving(pin, None).but({"in.enables": others})
    if pin in when and not reading["out.ready"] and "out.when" not in reading.given:
        valid = without(reading["out.when"], [pin])
        # Under a clock enable nothing moves, so no word is ever on offer while it is low.
        offers = outcome.trace.where(valid)[ASLEEP, trials.cycles // 2 :].any()
        waits = offers and reading.reads("out.when") and pin not in take and not is_flow(pin)
        if waits or design.is_stream_ready(pin):
            return outcome._replace(reading=freed.but({"out.ready": pin, "out.when": valid}))
    is_open = not reading["in.valid"] and "in.when" not in reading.given
    is_enable = pin in Meaning.TICK or (pin in when and pin not in Meaning.VALID)
    if pin not in take or not is_open or is_enable or "past(" in reading["in.when"]:
        return outcome
    offering = freed.but({"in.valid": pin, "in.when": without(reading["in.when"], [pin])})
    # A FIFO needs time for the many words that it holds.
    [trace] = trials.run([offering], stir, int(trials.base.taken[1].sum()) * trials.pace // 2)
    strong, drains = trials.judged(offering, trace), _drains(offering, trace, trials.out_width)
    is_stream = any(map(design.is_stream_ready, design.wires))
    is_promised = pin in Meaning.VALID and (is_stream or (flagged and drains))
    return strong if is_promised or (drains and strong.score >= outcome.score) else outcome


def _drains(reading: Reading, trace: Trace, out_width: int) -> bool:
    """Whether each word that is owed goes out with no more input, as `in.valid` asks."""
    if not reading["code"] or reading["fill"]:
        return True
    streams, unit = trace.streams(reading), 1 if reading["out.count"] else out_width
    for lane in STOPPED:
        data = messages(reading.width)[MESSAGES[lane]]
        taken = int(trace.taken[lane].sum()) * reading.width
        owed = len(expected(reading, data[:taken]))
        if reading.decoding:
            sizes = [(len(word), len(row.output)) for word, row in Coder.of(reading).rows(data)]
            ends = np.cumsum(sizes, axis=0)
            owed = ends[ends[:, 1] <= taken, 0].max(initial=0)
        if len(streams[lane]) < owed - owed % unit:
            return False
    return True
