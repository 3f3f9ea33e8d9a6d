"""How many DTs `tree:D,K` has, and that no tree has fewer, one constraint at a time."""

from functools import partial

from dkproof.impl.codes import PaperCode
from dkproof.impl.design.dt_counts import dt_counts
from dkproof.impl.paper.families import TREE
from dkproof.impl.trees import exact, exhaustive, search
from dkproof.proofs.algebra.steps import Section, require
from dkproof.proofs.machines.decodable import prove_decodable
from dkproof.proofs.machines.runs import prove_runs
from dkproof.proofs.tasks import PROVED, Finding, Task
from dkproof.spec.claims import Table, Verdict
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.table_iv import TABLE_IV

TITLE = "Fewest DTs"

TABLE_IV_COUNTS = (1, 2, 1, 4, 2, 3, 3)
_CODES = ((1, 7), (2, 12), (3, 13), (8, 22))


def _require_fewest(d: int, k: int) -> int:
    """The count of `tree:D,K`, once it is shown to reach capacity and to be the least."""
    constraint, tree = Constraint(d, k), search.best_tree(d, k)
    count = tree.transformers
    require(exact.reaches_capacity(tree, constraint), f"the tree for {constraint} misses capacity")
    beaten = count > 1 and exhaustive.may_suffice(constraint, k - d + 1, count - 1)
    require(not beaten, f"{constraint} has a tree with fewer than {count} DTs")
    return count


def _table_iv() -> Finding:
    rows = []
    for row, stated in zip(TABLE_IV, TABLE_IV_COUNTS, strict=True):
        constraint, count = Constraint(row.d, row.k), _require_fewest(row.d, row.k)
        require(count == stated, f"{constraint} takes {count} DTs, not {stated}")
        # A search that found nothing would prove every count. It must find the tree that exists.
        found = exhaustive.may_suffice(constraint, row.k - row.d + 1, count)
        require(found, f"the list of all trees for {constraint} lacks the one with {count} DTs")
        rows.append((str(constraint), *map(str, dt_counts(constraint))))
    table = Table("DTs at capacity", ("(d,k)", "paper", "chain", "tree"), tuple(rows))
    return Finding(Verdict.PROVED, table=table)


def _fewest_in_range(most_phrases: int, largest_d: int) -> None:
    for size in range(2, most_phrases + 1):
        for d in range(largest_d + 1):
            _require_fewest(d, d + size - 1)


def _coders() -> Finding:
    for number, (d, k) in enumerate(_CODES):
        code = PaperCode(TREE, Constraint(d, k), after=bool(number % 2))
        for prove in (prove_runs, prove_decodable):
            if not (finding := prove(code)).holds:
                note = f"{code.name}: {finding.note}"
                return Finding(finding.verdict, note, finding.counterexample)
        # The encoder must walk the very tree that was shown to reach capacity.
        words = search.best_tree(d, k).words
        for r, word in enumerate(words):
            length = len(code.tree.phrases.get(word, ""))
            require(length == d + r + 1, f"{code.name} sends {length} bits for the word {word}")
    return PROVED


def tasks(wide: bool) -> list[Task]:
    section = Section(TITLE)
    statement = (
        f"Table IV's constraints reach capacity with {', '.join(map(str, TABLE_IV_COUNTS))} DTs, "
        "and no tree over their phrases has fewer."
    )
    section.add("trees.table-iv", "", statement, "the 7 constraints", "exact", _table_iv)
    phrases, d = (exhaustive.MOST_PHRASES, 12) if wide else (9, 7)
    statement = "The code `tree` reaches capacity, and no tree over its phrases has fewer DTs."
    scope = f"k−d+1 = 2…{phrases}, d = 0…{d}"
    section.add(
        "trees.fewest", "", statement, scope, "exact", partial(_fewest_in_range, phrases, d)
    )
    statement = "The tree encoder follows its tree, keeps the constraint, and is inverted."
    scope = f"{', '.join(f'({d},{k})' for d, k in _CODES)}, all lengths"
    section.add("trees.coders", "", statement, scope, "z3", _coders)
    return section.tasks
