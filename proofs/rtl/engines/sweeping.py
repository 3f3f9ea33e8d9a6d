"""k-induction with SAT sweeping, for a circuit that computes the same things twice.

Gates that agree on many random inputs are guessed to be equal. Shown one by one from the inputs up,
each equality is easy, where the whole comparison would not be. Source: Kuehlmann, Paruthi, Krohm
and Ganai, "Robust Boolean reasoning for equivalence checking and functional property verification".
"""

from random import Random

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.engines.interface import Task
from dkproof.proofs.rtl.kernel.induction import Induction

CYCLES = 10
"""Enough for a short wait to end. Once the gates are merged, more cycles cost little."""
_RUNS_A_BIAS = 8192
_BIASES = 5
_FEW_RUNS = 8
EVERYONE = 2 ** (_BIASES * _RUNS_A_BIAS) - 1


def noise(random: Random) -> int:
    """A bit for each of many runs. Some lean far, since a long carry needs many ones in a row."""
    a, b, c, d = (random.getrandbits(_RUNS_A_BIAS) for _ in range(4))
    parts = a, a | b, a | b | c | d, c & d, a & b & c & d
    return sum(part << n * _RUNS_A_BIAS for n, part in enumerate(parts))


def evaluated(model: Model, sources: list[int]) -> list[int]:
    """For each literal, the runs in which it is true, given those of the inputs and latches."""
    values = [value for source in (0, *sources) for value in (source, source ^ EVERYONE)]
    for _, a, b in model.gates:
        values += (both := values[a] & values[b]), both ^ EVERYONE
    return values


def sweep(task: Task) -> Induction:
    model, random = task.problem.model, Random(0)
    state = [EVERYONE * to if to <= TRUE else noise(random) for _, to in model.latches]
    values = evaluated(model, [*(noise(random) for _ in model.inputs), *state])
    first: dict[int, int] = {}
    for literal, runs in enumerate(values):
        first.setdefault(runs, literal)
    # Gates that are seldom true all look alike, so a gate with like inputs is the better guess.
    like = {x: first[runs] if runs in (0, EVERYONE) else x for x, runs in enumerate(values)}
    twins, guesses = dict[frozenset[int], int](), []
    for gate, a, b in model.gates:
        inputs = frozenset({like[a], like[b]} - {TRUE})
        if FALSE in inputs or len(inputs) < 2:
            same = min(inputs, default=TRUE)
        elif (same := twins.setdefault(inputs, gate)) == gate:
            same = first[values[gate]]
        if same != gate:
            guesses.append((gate, same))
        # A guess from a few runs may be wrong, and must not spoil those after it.
        few = min(values[gate].bit_count(), values[gate ^ 1].bit_count()) < _FEW_RUNS
        own = gate if few and twins.get(inputs) == gate else like[same] if same != gate else gate
        like[gate], like[gate ^ 1] = own, own ^ 1
    return Induction(CYCLES, guesses)
