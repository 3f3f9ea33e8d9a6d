"""A race between the engines that need to know nothing of a circuit but its alarm."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from random import Random

from dkproof.proofs.rtl.kernel.certificates.induction import Induction
from dkproof.proofs.rtl.kernel.certificates.problem import Invariant, Problem
from dkproof.proofs.rtl.kernel.logic.circuit import Circuit
from dkproof.proofs.rtl.kernel.logic.model import Inputs
from dkproof.proofs.rtl.kernel.processes import Job
from dkproof.proofs.rtl.search import abc
from dkproof.proofs.rtl.search.answers import Trace
from dkproof.proofs.rtl.search.reachability import reach
from dkproof.proofs.rtl.search.scheduler import Runner, take_turn
from dkproof.proofs.rtl.search.shortening import polished
from dkproof.proofs.rtl.search.swarm import Swarm

Answer = Trace | Invariant | None

_RUNS = 1024
_LONGEST_RUN = 4096


def settle(job: Job, circuit: Circuit, alarm: int) -> list[Inputs] | Invariant | None:
    """A short trace, or an invariant for `Problem(circuit, [alarm])`, or None if all give up."""
    problem = Problem(circuit, [alarm])
    model = problem.model

    def work(engine: Callable[[], Answer]) -> Iterator[Trace | Invariant]:
        answer = engine()
        if isinstance(answer, Trace):
            yield polished(job, model, alarm, answer)
        elif answer is not None and problem.accepts(answer, job.seconds_left):
            yield answer

    provers = [
        Runner(partial(work, lambda: abc.finished(abc.pdr(job, model, alarm))), 0),
        Runner(partial(work, lambda: reach(model, [alarm])), 0),
        *(Runner(partial(work, partial(Induction, cycles)), cycles / 2) for cycles in (2, 8)),
    ]
    hunters = [
        Runner(partial(work, lambda: abc.finished(abc.bmc(job, model, alarm))), 1),
        Runner(partial(work, partial(_wander, problem)), 1),
    ]
    try:
        while not all(runner.ended for runner in provers):
            for _, answer in take_turn(job, [r for r in provers + hunters if not r.ended]):
                return list(answer.cycles) if isinstance(answer, Trace) else answer
        return None
    finally:
        for runner in provers + hunters:
            runner.stop()


def _wander(problem: Problem) -> Trace:
    swarm, random = Swarm(problem.model, _RUNS, [problem.alarm]), Random(0)
    cycles: list[dict[int, int]] = []
    for round_number in count():
        swarm.restart()
        cycles.clear()
        while swarm.cycle < min(64 << min(round_number, 16), _LONGEST_RUN):
            cycles.append({literal: random.getrandbits(_RUNS) for literal in swarm.inputs})
            swarm.step(cycles[-1])
            if run := swarm[problem.alarm].bit_length():
                return Trace([{x: runs >> run - 1 & 1 for x, runs in c.items()} for c in cycles])
    raise AssertionError("unreachable")
