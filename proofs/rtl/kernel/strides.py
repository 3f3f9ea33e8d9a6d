"""Invariant, every n cycles:  Inv holds in cycle m, and no bad state comes before it;  n steps from
Inv meet no bad state, and end in Inv  ⊢  Safe(C, bad).

Here Inv is any circuit over the latches. A design that moves once in n cycles then needs no
invariant for the cycles between. Source: Bjesse and Kukula, "Automatic generalized phase
abstraction for formal verification".
"""

from collections.abc import Sequence

from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit, Word
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.unrolling import Step
from dkproof.proofs.rtl.kernel.clauses import Query, gate_clauses
from dkproof.proofs.rtl.kernel.data import BadCertificate, Data
from dkproof.runtime.processes import SecondsLeft


class Strides(Data, frozen=True, tag="strides", tag_field="kind"):
    """Node 0 is false, the model's latches come next, and then these AND gates."""

    first: int
    stride: int
    gates: Sequence[tuple[int, int]]
    conjuncts: Word
    depth: int = 1
    """As in k-induction: so many strides are checked from the start, and then assumed."""

    def of(self, circuit: Circuit, state: Word) -> list[int]:
        values = [FALSE, *state]
        for a, b in self.gates:
            values.append(circuit.both(values[a >> 1] ^ a & 1, values[b >> 1] ^ b & 1))
        return [values[x >> 1] ^ x & 1 for x in self.conjuncts]


def check_strides(model: Model, bad: int, invariant: Strides, seconds_left: SecondsLeft) -> bool:
    if min(invariant.stride, invariant.depth) < 1:
        raise BadCertificate("a stride and a depth are 1 or more")
    for from_start in True, False:
        circuit, *_, fault = breach(model, bad, invariant, from_start)
        flat = Model(circuit, [fault])
        query = Query(flat, gate_clauses(flat))
        query.require(flat[fault])
        if not query.impossible(seconds_left, None):
            return False
    return True


def breach(
    model: Model, bad: int, invariant: Strides, from_start: bool
) -> tuple[Circuit, Word, list[Step], int]:
    """The state before the steps, the steps, and the literal that says the rule fails."""
    circuit, conjuncts = Circuit(), set(invariant.conjuncts)
    # A latch that is a conjunct by itself has that value.
    before = [
        FALSE
        if from_start or x ^ 1 in conjuncts
        else FALSE ^ 1
        if x in conjuncts
        else circuit.free()
        for x in range(2, 2 * len(model.latches) + 2, 2)
    ]
    state, steps, stride = before, [], invariant.stride
    holding = [] if from_start else [circuit.all(*invariant.of(circuit, before))]
    lengths = [invariant.first if from_start else stride, *[stride] * (invariant.depth - 1)]
    for length in lengths:
        for _ in range(length):
            steps.append(Step(model, circuit, state, lambda _: circuit.free()))
            state = steps[-1].following
        good = [step[bad] ^ 1 for step in steps[len(steps) - length :]]
        holding.append(circuit.all(*good, *invariant.of(circuit, state)))
    if from_start:
        return circuit, before, steps, circuit.all(*holding) ^ 1
    return circuit, before, steps, circuit.all(*holding[:-1], holding[-1] ^ 1)
