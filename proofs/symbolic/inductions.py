"""The claims about the paper's encoders that hold for all parameters and all lengths.

A failed lemma refutes nothing, since its state may be out of reach. It only tells where to look:
the real code is then searched for a shortest input that shows the fault.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes import Code, PaperCode
from dkproof.impl.paper.families import CHAINS, ONE_DT
from dkproof.proofs.executor.paths import Path, find_gap
from dkproof.proofs.machines.catalogue import Check, decoder_departure, encoder_departure
from dkproof.proofs.machines.decodable import prove_decodable
from dkproof.proofs.machines.faults import departure
from dkproof.proofs.machines.runs import prove_runs
from dkproof.proofs.symbolic import any_chain, finite_k, infinite_k, nearest_table
from dkproof.proofs.tasks import PROVED, Finding, Task
from dkproof.spec.claims import Verdict
from dkproof.spec.constraint import LIMIT, Constraint

_SECTION = "Encoders, for all parameters"
_NAMES = {"stuffing": "Bit stuffing", "flipping": "Bit flipping", "sliding": "Symbol sliding"}


@dataclass(frozen=True)
class Lemma:
    step: Callable[..., object]
    cases: tuple[str, ...] = ()
    """What some path must reach."""
    arguments: tuple[object, ...] = ()

    def __call__(self, path: Path) -> object:
        return self.step(path, *self.arguments)


def _induction(lemmas: Sequence[Lemma], families: Sequence[str], check: Check) -> Finding:
    for lemma in lemmas:
        if gap := find_gap(lemma, lemma.cases):
            for code in _candidate_codes(families, gap.values):
                try:
                    finding = check(code)
                except TooManyStates:
                    continue
                if finding and finding.verdict is Verdict.REFUTED:
                    return replace(finding, details={})
            return Finding(Verdict.UNKNOWN, f"the lemma {lemma.step.__name__} {gap.reason}")
    return PROVED


def _candidate_codes(families: Sequence[str], values: dict[str, int] | None) -> Iterator[PaperCode]:
    """The code where the lemma failed, then some small ones, then some with long chains."""
    if values is None:
        return
    finite, failed_after = "k" in values or "d" not in values, values.get("after", 0)
    failed = values.get("d", 0), values.get("k", values.get("size", 2) - 1), values.get("j", 0)
    small = [(d, d + n, j) for d, n in product(range(3), range(1, 5)) for j in range(n + 1)]
    large = [(0, k, 0) for k in (66, 256, 1030) if families[0] in CHAINS]
    for d, k, j in [*[failed] * (not finite or failed[0] < failed[1]), *small, *large]:
        for family, after in product(families, (failed_after, not failed_after)):
            if max(d, k, j) <= LIMIT:
                index = j if family == "sliding" else int(family == "flipping")
                yield PaperCode(family, Constraint(d, k if finite else None), index, bool(after))


def _sliding_departure(family: str, code: Code) -> Finding | None:
    assert isinstance(code, PaperCode)
    sliding = replace(code, family="sliding", j=int(family == "flipping"))
    return departure(sliding, replace(sliding, family=family).encoder, f"bit {family}")


_RUNS = "never sends a run outside [d,k], at the end of input too."
_DECODABLE = "is inverted by its decoder, which gives the data and then the padding."
_REJECTS = "decodes every sequence of legal phrases, and rejects every other line."
_WORD = ("a whole word",)

_FINITE = {
    "runs": [Lemma(finite_k.starts_empty), Lemma(finite_k.keeps_runs, ("the longest phrase",))],
    "table": [
        Lemma(finite_k.starts_empty),
        Lemma(finite_k.follows_table, _WORD),
        Lemma(finite_k.pads_by_the_rule, ("padding",)),
    ],
    "decodable": [
        Lemma(finite_k.starts_empty),
        Lemma(finite_k.decoder_counts_zeros),
        Lemma(finite_k.round_trip, _WORD),
    ],
    "rejects": [Lemma(finite_k.accepts_only_phrases, ("a rejection",))],
}
_INFINITE = {
    "runs": [Lemma(infinite_k.keeps_runs, ("a run between two ones",))],
    "table": [Lemma(infinite_k.follows_table, _WORD)],
    "decodable": [Lemma(infinite_k.decoder_counts_zeros), Lemma(infinite_k.round_trip, _WORD)],
    "rejects": [Lemma(infinite_k.accepts_only_phrases, ("a rejection",))],
}
_CHECKS: dict[str, Check] = {
    "runs": prove_runs,
    "table": encoder_departure,
    "decodable": prove_decodable,
    "rejects": decoder_departure,
}


def _for(lemmas: list[Lemma], *families: str) -> list[Lemma]:
    return [replace(lemma, arguments=(family,)) for family in families for lemma in lemmas]


def _task(name: str, statement: str, scope: str, place: str, *proof: object) -> Task:
    attempt = partial(_induction, *proof)  # type: ignore[arg-type]
    return Task(
        name, statement, f"{scope}, both placements, all lengths", "z3", attempt, place, _SECTION
    )


def induction_tasks() -> Iterator[Task]:
    for family in reversed(ONE_DT):
        table = "Table I" if family == "stuffing" else "Table III"
        scope = "all d < k < ∞" + (", all j" if family == "sliding" else "")
        statements = _RUNS, f"equals {table}, and pads by the rule.", _DECODABLE, _REJECTS
        for name, statement in zip(_FINITE, statements, strict=True):
            proof = _for(_FINITE[name], family), [family], _CHECKS[name]
            yield _task(f"{family}.{name}", f"{_NAMES[family]} {statement}", scope, "", *proof)
    statements = _RUNS, "sends 0 for 0, and 0^d 1 for 1.", _DECODABLE, _REJECTS
    for name, statement in zip(_INFINITE, statements, strict=True):
        proof = _for(_INFINITE[name], *ONE_DT), list(ONE_DT), _CHECKS[name]
        yield _task(
            f"infinite-k.{name}",
            f"Each of the three {statement}",
            "k = ∞, all d, all j",
            "",
            *proof,
        )
    for j, family in enumerate(("stuffing", "flipping")):
        lemmas = [
            *_for([Lemma(finite_k.starts_empty)], "sliding", family),
            Lemma(finite_k.is_special_case, _WORD, (family, j)),
            *_for(_INFINITE["table"], "sliding", family),
        ]
        check = partial(_sliding_departure, family)
        statement = f"SS({j}) is bit {family}."
        yield _task(
            f"sliding.is-{family}",
            statement,
            "all d < k ≤ ∞",
            "Section III",
            lemmas,
            [family],
            check,
        )
    scope = "all d < k < ∞, any chain"
    lemmas = [Lemma(any_chain.keeps_runs, ("the longest phrase",))]
    yield _task(
        "any-chain.runs",
        f"A code with several DTs {_RUNS}",
        scope,
        "",
        lemmas,
        list(CHAINS),
        prove_runs,
    )
    statement = "In every block, the decoder picks the one bit that leads the encoder to a phrase."
    lemmas = [Lemma(any_chain.choices_invert, _WORD)]
    yield _task("any-chain.inverse", statement, scope, "", lemmas, list(CHAINS), prove_decodable)
    statement = "An unfinished word is completed with the shortest bits, and then the smallest."
    lemmas = [
        Lemma(any_chain.ends_with_nearest, ("padding",)),
        Lemma(nearest_table.starts_with_one_phrase),
        Lemma(nearest_table.picks_the_nearer_part, ("the second part",)),
        Lemma(nearest_table.returns_every_offset),
    ]
    yield _task("any-chain.padding", statement, scope, "", lemmas, list(CHAINS), encoder_departure)
