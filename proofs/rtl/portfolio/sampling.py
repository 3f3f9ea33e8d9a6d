"""A first random run. It sizes the checker, and shows the covers."""

from random import Random

from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference
from dkproof.proofs.rtl.model.claims.goals import WAITS
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.proofs.rtl.traces.replay.stimulus import offer

_CYCLES_A_PHASE = 40
_WORDS_A_PHASE = 3
_LONGEST_PHASE = 600
_LONG_WAIT = 32
_MESSAGE_BITS = 32


def first_sample(system: System) -> Run:
    """A short run: sparse data and dense data at full speed, then stalls, then the frame's end."""
    run, random = Run(system), Random(0)
    for _ in range(system.harness.interface.reset_cycles):
        run.simulate_randomly(random, 0.5, 1, ends=False)
    if isinstance(system.acceptor, FunctionReference) and system.harness.interface.framed:
        _offer_a_frame(run, random)
    phases = [(0.0, 1.0, False), (1.0, 1.0, False), (0.5, 0.6, False)]
    for ones, unstalled, ends in phases + [(0.5, 1.0, True)] * system.harness.interface.framed:
        words = 0
        for cycle in range(_LONGEST_PHASE):
            run.simulate_randomly(random, ones, unstalled, ends)
            if _LONG_WAIT in run.judge.waits.values():
                run.linger({bad.goal for bad in WAITS} - run.judge.events.keys())
            if run.period or any(event.bad in WAITS for event in run.judge.events.values()):
                return run
            latest = run.judge.cycles[-1]
            words += latest.take
            if cycle >= _CYCLES_A_PHASE and (words >= _WORDS_A_PHASE or latest.ended):
                break
    return run


def _offer_a_frame(run: Run, random: Random) -> None:
    """A line of the code's own encoder, since chance would hardly find its finish."""
    harness, code = run.system.harness, run.system.requirements.code
    assert code
    source, width = harness.source, len(harness.source.word)
    unit = source.lane_width if harness.interface.input.keeps else width
    messages = (f"{random.getrandbits(n):0{n}b}" for n in range(_MESSAGE_BITS, 4 * _MESSAGE_BITS))
    line = next((line for line in map(code.encode, messages) if len(line) % unit == 0), "")
    steady = dict.fromkeys([*harness.anys, source.offers.literal, harness.accepts.literal], 1)
    for _ in range(_LONGEST_PHASE + len(line)):
        if line:
            run.step({**steady, **offer(source, line[:width], last=len(line) <= width)})
            line = line[width * run.judge.cycles[-1].take :]
