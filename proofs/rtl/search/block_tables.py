"""Learning, from runs, which word a block code's encoder took for each word that it sends."""

from random import Random

from dkproof.proofs.rtl.kernel.claims.system import System
from dkproof.proofs.rtl.kernel.replay.run import Run

_FEW_BITS = 5
_MOST_BITS_SENT = 14
_CYCLES_A_WORD = 16


def suits_a_table(system: System) -> bool:
    """With few bits a word, two copies of the design are as quick."""
    wires = system.harness.wires
    fits = _FEW_BITS < len(wires.word) <= len(wires.shown) <= _MOST_BITS_SENT
    return fits and system.harness.interface.output.count is None


def sample(system: System) -> Run:
    run, random = Run(system), Random(0)
    for cycle in range(_CYCLES_A_WORD << min(len(system.harness.wires.word), 10)):
        run.wander(random, 0.5, 0.5 if cycle < 200 else 1, ends=False)
    return run


def learn(table: dict[str, str], run: Run) -> int | None:
    """Add a run's words. Returns the most that the design held, or None if no table fits."""
    taken, lag = list[str](), 0
    for now in run.judge.cycles:
        taken += [now.word] * now.port_take
        if now.shown and now.out_ready:
            if not taken or table.setdefault(now.shown, taken[0]) != taken[0]:
                return None
            del taken[0]
        lag = max(lag, len(taken))
    return lag
