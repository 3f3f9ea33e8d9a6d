"""k-induction:  no bad state in the first k cycles, nor after any k good cycles from any state  ⊢
Safe(C, bad).

Z3 decides both. Source: Sheeran, Singh and Stålmarck, "Checking safety properties using induction
and a SAT-solver".
"""

from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.kernel.clauses import Query, gate_clauses
from dkproof.proofs.rtl.kernel.data import Data
from dkproof.runtime.processes import SecondsLeft


class Induction(Data, frozen=True, tag="k-induction", tag_field="kind"):
    cycles: int


def check_induction(model: Model, bad: int, cycles: int, seconds_left: SecondsLeft) -> bool:
    for from_start in False, True:
        unrolled = Circuit()
        state = [FALSE if from_start else unrolled.free() for _ in model.latches]
        raised = []
        for _ in range(cycles + 1):
            values = [FALSE, *(unrolled.free() for _ in model.inputs), *state]
            for _, a, b in model.gates:
                values.append(unrolled.both(values[a >> 1] ^ a & 1, values[b >> 1] ^ b & 1))
            raised.append(values[model[bad] >> 1] ^ bad & 1)
            state = [values[to >> 1] ^ to & 1 for _, to in model.latches]
        earlier = unrolled.some(raised[:-1])
        fault = earlier if from_start else unrolled.both(earlier ^ 1, raised[-1])
        flat = Model(unrolled, [fault])
        query = Query(flat, gate_clauses(flat))
        query.require(flat[fault])
        if not query.impossible(seconds_left, None):
            return False
    return True
