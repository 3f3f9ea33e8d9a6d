"""The claims of `dkproof prove CODE`, and the figures that go with them."""

from functools import partial
from typing import Any

from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes import Code, PaperCode
from dkproof.impl.rates.biases import ideal_rate
from dkproof.proofs.machines.decodable import prove_decodable
from dkproof.proofs.machines.faults import bad_run, lost_data
from dkproof.proofs.machines.runs import prove_runs
from dkproof.proofs.tasks import Finding, Task
from dkproof.spec.capacity import capacity_of
from dkproof.spec.claims import Claim, Verdict


def code_tasks(code: Code, bound: int | None = None) -> list[Task]:
    runs = f"Every line meets {code.constraint}, at the end of input too."
    decodable = "The line settles the data, with a bounded look-ahead."
    tasks = [
        Task("runs", runs, "all lengths", "z3", partial(prove_runs, code)),
        Task("decodable", decodable, "all lengths", "z3", partial(prove_decodable, code)),
    ]
    if bound is not None:
        statement = "A search without the invariants finds no fault."
        scope = f"all inputs of up to {bound} bits"
        tasks.append(Task("bounded", statement, scope, "search", partial(_search, code, bound)))
    return tasks


def _search(code: Code, bound: int) -> Finding:
    try:
        fault = bad_run(code, bound) or (isinstance(code, PaperCode) and lost_data(code, bound))
    except TooManyStates as error:
        return Finding(Verdict.UNKNOWN, str(error))
    return fault or Finding(Verdict.CHECKED)


def code_facts(code: Code, claims: tuple[Claim, ...]) -> dict[str, Any]:
    """The rate of one of the paper's codes is with ideal DTs. A table's is on fair bits."""
    facts = {name: value for claim in claims for name, value in claim.details.items()}
    if any(claim.verdict not in (Verdict.PROVED, Verdict.CHECKED) for claim in claims):
        return facts
    if isinstance(code, PaperCode):
        rate: float | None = float(ideal_rate(code))
    else:
        from dkproof.proofs.machines.table_rate import table_rate

        rate = table_rate(code.transducer)
    capacity = float(capacity_of(code.constraint))
    efficiency = rate and 100 * rate / capacity
    return facts | {"rate": rate, "capacity": capacity, "efficiency": efficiency}
