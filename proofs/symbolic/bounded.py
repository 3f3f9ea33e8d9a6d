"""A second route, with no invariant: unroll the real steps over N free data bits, and ask Z3.

One step of encoder, decoder and constraint together becomes a formula. Its state is the encoder's
counters, the open run, and the number of data zeros that the decoder still owes.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import z3

from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes import PaperCode, load_code
from dkproof.proofs.executor.paths import Path, Undecided, explore, satisfiable
from dkproof.proofs.executor.terms import unwrap
from dkproof.proofs.machines.faults import bad_run, bursts, lost_data
from dkproof.proofs.tasks import Finding, Task
from dkproof.spec.claims import Verdict
from dkproof.spec.monitor import Watch, watch
from dkproof.spec.paper.table_iv import TABLE_IV


class _Step(NamedTuple):
    """Formulas over one step's variables."""

    state: list[Any]
    following: list[Any]
    fails: Any
    sends: Any


def _one_step(code: PaperCode, path: Path) -> tuple[list[Any], bool] | None:
    """The next state and whether a phrase was sent, or None at a fault."""
    d, k = code.constraint.d, code.constraint.k
    counters = [path.integer(f"counter{index}") for index in range(len(code.encoder.start))]
    run, seen, owed = path.integers("run seen owed")
    ends, bit = path.flag("ends"), path.bit("bit")
    # Larger values would have no end of paths. They count as a fault, which the replay then tests.
    if k is None or not all(0 <= value <= k + 1 for value in counters):
        return None
    state = tuple(counters)
    state, burst = (state, code.encoder.finish(state)) if ends else code.encoder.step(state, bit)
    sent, line = str(burst), Watch(run, seen == 1)
    if not sent:
        return None if (owed > 0 if ends else bit) else ([*state, run, seen, owed + 1], False)
    for part in bursts(sent):
        if (following := watch(d, k, line, part)) is None:
            return None
        line = following
    decoder, data = code.decoder.start, ""
    for channel_bit in sent:
        decoder, output = code.decoder.step(decoder, int(channel_bit))
        data += str(output)
    whole_word = data[:-1] == "0" * (len(data) - 1) and owed + 1 == len(data)
    at_rest = decoder == code.decoder.start and not str(code.decoder.finish(decoder))
    if not (whole_word and at_rest and (ends or data[-1] == str(bit))):
        return None
    return [*state, line.run, int(bool(line.seen_one)), 0], True


def _summarise(code: PaperCode) -> _Step:
    state = z3.Ints(
        [*(f"counter{i}" for i in range(len(code.encoder.start))), "run", "seen", "owed"]
    )
    following, faults, sends = list(state), [], []
    for path, outcome in explore(partial(_one_step, code)):
        taken = z3.simplify(z3.And(path.conditions))
        if outcome is None or isinstance(outcome, Exception):
            faults.append(taken)
            continue
        values, sent = outcome
        following = [
            z3.If(taken, unwrap(new), old) for new, old in zip(values, following, strict=True)
        ]
        sends += [taken] * sent
    return _Step(state, following, z3.Or(faults), z3.Or(sends))


def _failing_input(code: PaperCode, bound: int) -> str | None:
    """A shortest input that fails. What Z3 learns about short inputs helps it with longer ones."""
    step, solver = _summarise(code), z3.SimpleSolver()
    bits = z3.Bools([f"bit{time}" for time in range(bound + 1)])
    state = [z3.IntVal(value) for value in (*code.encoder.start, 0, 0, 0)]

    def at(time: int, formula: Any, ends: bool = False) -> Any:
        inputs = (z3.Bool("bit"), bits[time]), (z3.Bool("ends"), z3.BoolVal(ends))
        return z3.substitute(formula, *zip(step.state, state, strict=True), *inputs)

    # A model that can send nothing would pass vacuously. In every table, 1 is a whole word.
    if not satisfiable(solver, at(0, step.sends)):
        return "1"
    for time in range(bound + 1):
        for ends in (True, False) if time < bound else (True,):
            if satisfiable(solver, fails := at(time, step.fails, ends)):
                taken = bits[: time if ends else time + 1]
                return "".join(str(int(z3.is_true(solver.model()[bit]))) for bit in taken)
            solver.add(z3.Not(fails))
        terms = [at(time, term) for term in step.following]
        state = z3.Ints([f"{variable}@{time}" for variable in step.state])
        solver.add([variable == term for variable, term in zip(state, terms, strict=True)])
    return None


def _check(names: list[str], bound: int) -> Finding:
    for code in map(load_code, names):
        assert isinstance(code, PaperCode)
        try:
            if (data := _failing_input(code, bound)) is None:
                continue
            # The searches replay the fault, with room to end the word that shows it.
            reach = len(data) + (code.constraint.k or 0)
            fault = bad_run(code, reach) or lost_data(code, reach)
        except (Undecided, TooManyStates) as error:
            return Finding(Verdict.UNKNOWN, str(error))
        return fault or Finding(
            Verdict.UNKNOWN, f"{code.name} leaves the model on the input {data}"
        )
    return Finding(Verdict.CHECKED)


def bounded_tasks(bound: int, wide: bool) -> Iterator[Task]:
    for row in TABLE_IV:
        names = [f"sliding:{row.d},{row.k},{row.j}"]
        if wide:
            names += [f"{names[0]},after", f"stuffing:{row.d},{row.k}", f"flipping:{row.d},{row.k}"]
        yield Task(
            f"bounded.{row.d}-{row.k}",
            f"Runs stay in [{row.d},{row.k}], and decoding inverts encoding.",
            f"{', '.join(names)}, all inputs of up to {bound} bits",
            "z3",
            partial(_check, names, bound),
            section="A second route: the bounded model",
        )
