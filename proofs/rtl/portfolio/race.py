"""A race between engines on one problem, to the first trace or accepted invariant."""

from functools import partial

from dkproof.proofs.rtl.engines.interface import Engine, Task, Trace
from dkproof.proofs.rtl.engines.shortening import polished
from dkproof.proofs.rtl.kernel.invariants import Invariant, accepts
from dkproof.proofs.rtl.portfolio.findings import GAVE_UP, DeadEnd, Urgency
from dkproof.proofs.rtl.portfolio.scheduler import Runner, take_turn
from dkproof.proofs.rtl.portfolio.strategies import strategies_for_whole
from dkproof.runtime.processes import OutOfTime
from dkproof.runtime.workers import Send

_Message = Trace | Invariant | Urgency


def settle(task: Task) -> Trace | Invariant | DeadEnd:
    runners: dict[Runner[_Message], Engine] = {
        Runner(
            partial(_work, task, strategy.engine), strategy.delay, strategy.favourite
        ): strategy.engine
        for strategy in strategies_for_whole(task)
    }
    try:
        while any(engine.proves and not runner.ended for runner, engine in runners.items()):
            for _, answer in take_turn(task.job, [r for r in runners if not r.ended]):
                assert not isinstance(answer, Urgency)
                return answer
    except OutOfTime:
        if not _failure([*runners]):
            raise
    finally:
        for runner in runners:
            runner.stop()
    return DeadEnd((), _failure([*runners]) or GAVE_UP)


def _work(task: Task, engine: Engine, send: Send[_Message]) -> None:
    answer, problem = engine(task), task.problem
    if isinstance(answer, Trace):
        send(Urgency(True))
        send(polished(task.job, problem.model, problem.bad, answer))
    elif answer is not None and accepts(problem, answer, task.job.seconds_left):
        send(answer)


def _failure(runners: list[Runner[_Message]]) -> str:
    tracebacks = (runner.worker.failure for runner in runners if runner.worker)
    return next((f"a search failed: {text.splitlines()[-1]}" for text in tracebacks if text), "")
