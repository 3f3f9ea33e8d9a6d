"""Finding the latches that are always equal, as a design's and its reference's can be.

All latches start in one class, up to their values after reset. Each round gives every class random
values, takes a step, and splits the classes whose members then differ. Simulation stands in for the
solver of van Eijk's "Sequential equivalence checking based on structural similarities".
"""

from random import Random

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Word
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.engines.sweeping import EVERYONE, evaluated, noise
from dkproof.proofs.rtl.kernel.correspondence import Merge
from dkproof.proofs.rtl.model.claims.checker import Checker
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.portfolio.registers import registers_of

_QUIET_ROUNDS = 8


def mirrored(harness: Harness, checker: Checker, roots: Word) -> list[Merge]:
    model, random = Model(checker.circuit, roots), Random(0)
    registers = registers_of(harness)
    owners = {model[x] & ~1: name for name, word in registers.items() for x in word if x in model}

    def step(state: dict[int, int]) -> dict[int, int]:
        sources = [*(noise(random) for _ in model.inputs), *(state[x] for x, _ in model.latches)]
        values = evaluated(model, sources)
        return {latch: values[following] for latch, following in model.latches}

    state = dict.fromkeys(dict(model.latches), 0)
    in_reset = dict.fromkeys([FALSE, *state], 0)
    for _ in range(harness.interface.reset_cycles):
        state = step(state)
        in_reset = {x: hash((past, state.get(x, 0))) for x, past in in_reset.items()}
    # Each literal here is false when the reset ends. The first class stays so.
    classes = [[FALSE, *(x | (v > 0) for x, v in state.items() if v in (0, EVERYONE))]]
    quiet = 0
    while quiet < _QUIET_ROUNDS:
        state = {latch: noise(random) for latch in state}
        # A counter's top bit moves only if it is nearly full, and perhaps another is empty.
        extremes = {name: (_some_runs(random), _some_runs(random)) for name in registers}
        for members in classes:
            full, empty = next(
                (extremes[owners[x & ~1]] for x in members if x & ~1 in owners), (0, 0)
            )
            shared = 0 if members[0] == FALSE else (noise(random) | full) & ~empty
            state |= {x & ~1: shared ^ EVERYONE * (x & 1) for x in members if x}
        after, parts = {FALSE: 0} | step(state), dict[tuple[int, int], list[int]]()
        for number, members in enumerate(classes):
            for x in members:
                parts.setdefault((number, after[x & ~1] ^ EVERYONE * (x & 1)), []).append(x)
        quiet, classes = quiet + 1 if len(parts) == len(classes) else 0, [*parts.values()]

    # A register's rarest bits may never have moved. They lie beside the partners of its others.
    constant, partners = set(classes[0]), {x: two for two in classes if len(two) == 2 for x in two}
    for word in registers.values():
        bits = {n: model[x] for n, x in enumerate(word) if x in model}
        origins = {max(partners[x]) - 2 * n for n, x in bits.items() if x in partners}
        for n, x in bits.items() if len(origins) == 1 else ():
            if len(pair := {x, min(origins) + 2 * n} & constant) == 2:
                classes = [[y for y in classes[0] if y not in pair], *classes[1:], sorted(pair)]

    # Two latches must have been equal during the reset too.
    merges, first = [], dict[tuple[int, int], int]()
    for number, members in enumerate(classes):
        for x in members:
            latch = model.nodes[x >> 1]
            if (kept := first.setdefault((number, in_reset[x & ~1]), latch)) != latch:
                merges.append(Merge(latch, kept, guard=TRUE))
    return merges


def _some_runs(random: Random) -> int:
    size = EVERYONE.bit_length()
    return random.getrandbits(size) & (random.getrandbits(size) | random.getrandbits(size))
