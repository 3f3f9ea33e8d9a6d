"""The claims of `dkproof prove CODE`, and the figures that go with them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes import Code, PaperCode
from dkproof.impl.codes.accumulator_code import AccumulatorCode
from dkproof.impl.design.performance import performance
from dkproof.impl.paper.families import CHAINS, ONE_DT
from dkproof.proofs.machines.balance import prove_balance
from dkproof.proofs.machines.decodable import prove_decodable
from dkproof.proofs.machines.faults import bad_run, lost_data
from dkproof.proofs.machines.marks import prove_marks
from dkproof.proofs.machines.printed import decoder_departure, encoder_departure
from dkproof.proofs.machines.runs import prove_runs
from dkproof.proofs.tasks import Finding, Task
from dkproof.runtime.errors import InputError
from dkproof.runtime.library_settings import precision
from dkproof.spec.claims import Claim, Verdict
from dkproof.spec.paper.capacity import capacity_of


def claims_of(code: Code) -> Iterator[tuple[str, str, Callable[[Code], Finding]]]:
    """The id, the statement and the proof of each claim that the code makes."""
    runs = f"Every line meets {replace(code.constraint, swing=None)}, at the end of input too."
    if code.exempt(code.constraint.run_lengths):
        runs += " A run wholly inside a symbol that holds a mark is not judged."
    yield "runs", runs, prove_runs
    if (swing := code.constraint.swing) is not None:
        yield "balance", f"The running sum stays in a band of width {swing}.", prove_balance
    if code.marks:
        marks = f"The line has {' or '.join(code.marks)} only inside a symbol listed for it."
        yield "marks", marks, prove_marks
    decodable = "The line settles the data, with a bounded look-ahead."
    if isinstance(code, PaperCode) and code.family in (*ONE_DT, *CHAINS):
        decodable += " The encoder and the decoder are those of the paper's table."
        yield "decodable", decodable, _decodable_as_printed
    else:
        yield "decodable", decodable, prove_decodable


def _decodable_as_printed(code: Code) -> Finding:
    finding = prove_decodable(code)
    try:
        return (finding.holds and (encoder_departure(code) or decoder_departure(code))) or finding
    except TooManyStates as error:
        return Finding(Verdict.UNKNOWN, f"the comparison with the table is too large: {error}")


def _symbols(code: Code) -> str:
    few = len(code.control) <= 4
    return (
        " ".join(f"<{n}>" for n in code.control) if few else f"{len(code.control)} control symbols"
    )


def code_tasks(code: Code, bound: int | None = None) -> list[Task]:
    if not isinstance(code, AccumulatorCode):
        # Any other code with no table is refused here, and not in each task's process.
        _ = code.transducer
    scope = "all lengths" + (f", with {_symbols(code)}" if code.control else "")
    tasks = [
        Task(claim, statement, scope, "z3", partial(attempt, code))
        for claim, statement, attempt in claims_of(code)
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


@precision()
def facts_of_claims(claims: tuple[Claim, ...]) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    for claim in claims:
        for name, value in claim.details.items():
            facts[name] = facts.get(name, {}) | value if name == "tightest" else value
    return facts


@precision()
def rate_facts(code: Code) -> dict[str, Any]:
    """The rate of one of the paper's codes is with ideal DTs. A table's is on fair bits."""
    try:
        capacity = float(capacity_of(code.constraint))
    except InputError:
        # The automaton is too large, which takes nothing from the verdicts.
        capacity = None
    if isinstance(code, PaperCode):
        ideal = performance(code)
        return {"rate": ideal.rate, "capacity": capacity, "efficiency": ideal.efficiency}
    if isinstance(code, AccumulatorCode):
        rate: float | None = code.definition.p / code.definition.q
    else:
        from dkproof.proofs.machines.table_rate import table_rate

        rate = table_rate(code.transducer)
    efficiency = 100 * rate / capacity if rate and capacity else None
    return {"rate": rate, "capacity": capacity, "efficiency": efficiency}
