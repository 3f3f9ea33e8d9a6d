"""A race between the engines that need to know nothing of a circuit but its bad states."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from random import Random
from typing import Any, TypeVar, cast

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.problem import Invariant, Problem
from dkproof.proofs.rtl.circuit.simulator import RandomSimulator
from dkproof.proofs.rtl.engines import abc
from dkproof.proofs.rtl.engines.answers import DeadEnd, Trace, Urgency
from dkproof.proofs.rtl.engines.bdd_pipelines import Stages, by_stages, data_steers
from dkproof.proofs.rtl.engines.bdd_reachability import reach
from dkproof.proofs.rtl.engines.bdd_tools import Hints
from dkproof.proofs.rtl.engines.shortening import polished
from dkproof.proofs.rtl.kernel.induction import Induction
from dkproof.proofs.rtl.portfolio.scheduler import Runner, take_turn
from dkproof.runtime.processes import Job, OutOfTime

Answer = Trace | Invariant | None
Judged = TypeVar("Judged")

GAVE_UP = "the search gave up, with no invariant that the kernel accepts"
_NARROW = 4
_RUNS = 1024
_FIRST_RUN, _LONGEST_RUN = 64, 4096


def settle(
    job: Job,
    problem: Problem,
    judge: Callable[[Invariant], Judged | None],
    stages: Stages | None = None,
) -> Trace | Judged | DeadEnd:
    """A short trace to a bad state, or what `judge` makes of the first accepted invariant."""
    model, bad = problem.model, problem.bad

    def work(engine: Callable[[], Answer]) -> Iterator[Any]:
        answer = engine()
        if isinstance(answer, Trace):
            yield Urgency(True)
            yield polished(job, model, bad, answer)
        elif answer is not None and (judged := judge(answer)) is not None:
            yield judged

    hints = Hints(stages.timing if stages else ())
    sifted = partial(work, lambda: reach(model, problem.bad_states, hints))
    provers = [Runner(sifted, 0)]
    if stages:
        staged = partial(work, partial(by_stages, model, problem.bad_states, stages))
        # In a stuffer the data sets the timing, and the two must be taken forwards together.
        stuffs = len(stages.line) <= _NARROW and data_steers(model, stages)
        first, second = (sifted, staged) if stuffs else (staged, sifted)
        provers = [Runner(first, 0, favourite=True), Runner(second, 1)]
    provers += [
        Runner(partial(work, lambda: abc.finished(abc.pdr(job, model, bad))), 0),
        *(Runner(partial(work, partial(Induction, cycles)), cycles / 2) for cycles in (2, 8)),
    ]
    hunters = [
        Runner(partial(work, lambda: abc.finished(abc.bmc(job, model, bad))), 1),
        Runner(partial(work, partial(simulate_randomly, model, bad)), 0.5),
    ]
    try:
        while not all(runner.ended for runner in provers):
            for _, answer in take_turn(job, [r for r in provers + hunters if not r.ended]):
                return cast(Trace | Judged, answer)
    except OutOfTime:
        if not _failure(provers + hunters):
            raise
    finally:
        for runner in provers + hunters:
            runner.stop()
    return DeadEnd((), _failure(provers + hunters) or GAVE_UP)


def _failure(runners: list[Runner[Any]]) -> str:
    tracebacks = (runner.worker.failure for runner in runners if runner.worker)
    return next((f"a search failed: {text.splitlines()[-1]}" for text in tracebacks if text), "")


def simulate_randomly(model: Model, bad: int, rounds: int | None = None) -> Trace | None:
    """Random runs, which are twice as long in each round."""
    simulator, random = RandomSimulator(model, _RUNS, [bad]), Random(0)
    for round_number in count() if rounds is None else range(rounds):
        simulator.restart()
        cycles: list[dict[int, int]] = []
        while simulator.cycle < min(_FIRST_RUN << min(round_number, 16), _LONGEST_RUN):
            cycles.append({literal: random.getrandbits(_RUNS) for literal in simulator.inputs})
            simulator.step(cycles[-1])
            if run := simulator[bad].bit_length():
                return Trace([{x: runs >> run - 1 & 1 for x, runs in c.items()} for c in cycles])
    return None
