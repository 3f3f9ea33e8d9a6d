"""k-induction:  no bad state in the first k cycles, nor after any k good cycles from any state  ⊢
Safe(C, bad).

Z3 decides both, after reading as one the gates that it has shown equal. Source: Sheeran, Singh
and Stålmarck, "Checking safety properties using induction and a SAT-solver".
"""

from collections.abc import Mapping, Sequence

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit, Word
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.kernel.clauses import Equality, Query, gate_clauses
from dkproof.proofs.rtl.kernel.data import Data
from dkproof.runtime.processes import SecondsLeft


class Induction(Data, frozen=True, tag="k-induction", tag_field="kind"):
    cycles: int
    equal: Sequence[Equality] = ()
    """Guesses that a gate equals an earlier literal in every cycle but the first."""


def check_induction(model: Model, bad: int, claim: Induction, seconds_left: SecondsLeft) -> bool:
    same = _confirmed(model, claim.equal, seconds_left) if claim.equal else {}
    for from_start in False, True:
        unrolled = Circuit()
        state = [FALSE if from_start else unrolled.free() for _ in model.latches]
        raised = []
        for cycle in range(claim.cycles + 1):
            values = _copy(model, unrolled, state, same if cycle else {})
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


def _copy(model: Model, circuit: Circuit, state: Word, same: Mapping[int, int]) -> list[int]:
    """One cycle from this state: the circuit's literal for each of the model's nodes."""
    values = [FALSE, *(circuit.free() for _ in model.inputs), *state]
    for gate, *fanins in model.gates:
        a, b = [same[gate]] * 2 if gate in same else fanins
        values.append(circuit.both(values[a >> 1] ^ a & 1, values[b >> 1] ^ b & 1))
    return values


def _confirmed(
    model: Model, guesses: Sequence[Equality], seconds_left: SecondsLeft
) -> dict[int, int]:
    """Those that hold after any step, when each latch with a constant next value has it."""
    later = Circuit()
    values = _copy(
        model, later, [to if to <= TRUE else later.free() for _, to in model.latches], {}
    )
    flat = Model(later, values)
    pairs = {
        (a, b): (flat[values[a >> 1] ^ a & 1], flat[values[b >> 1] ^ b & 1])
        for a, b in guesses
        if 0 <= b < a < 2 * model.size
    }
    distinct = [pair for pair in dict.fromkeys(pairs.values()) if pair[0] != pair[1]]
    shown = set(Query(flat, gate_clauses(flat)).confirmed(distinct, seconds_left))
    return dict(guess for guess, pair in pairs.items() if pair in shown)
