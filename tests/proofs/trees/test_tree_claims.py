"""Each claim about trees holds, and fails when the code or formula that it rests on is wrong."""

import pytest
from planting import plant

from dkproof.impl.trees import constructions, exact, exhaustive, one_dt, search, steps
from dkproof.proofs import trees
from dkproof.proofs.trees import counts
from dkproof.proofs.trees import one_dt as one_dt_claims
from dkproof.spec.paper import formulas

TASKS = {task.id: task for task in trees.tasks(wide=False)}

NO_SLIDING = (constructions, "by_rule", "d > 0 and", "d > 99 and")
NO_PRODUCT = (constructions, "by_rule", "d > 1 and", "d > 99 and")
ONE_STREAM = (search, "with_streams", "abs(excess)", "0")
FAULTS = [
    ("trees.table-iv", *ONE_STREAM),
    ("trees.table-iv", search, "with_streams", "abs(excess)", "whole"),
    ("trees.table-iv", exhaustive, "_joined", "<= most", "< most"),
    ("trees.table-iv", exhaustive, "_splits", "(rest - 1) & movable", "0"),
    ("trees.table-iv", exhaustive, "may_suffice", "abs(rounded(part, whole))", "part"),
    ("trees.table-iv", exact, "reaches_capacity", "lengths)) - 1", "lengths)) - 2"),
    ("trees.fewest", search, "best_by_rule", "min(", "max("),
    ("trees.fewest", *ONE_STREAM),
    ("trees.coders", steps.TreeEncoder, "step", "bit_length() - 1", "bit_length()"),
    ("trees.coders", steps.TreeEncoder, "step", "bit == 0", "bit == 1"),
    ("trees.coders", steps.TreeDecoder, "word", "[run]", "[run - 1]"),
    ("trees.graft", formulas, "characteristic", "k - d + 1", "k - d"),
    ("trees.sliding-graft", constructions, "sliding_length", "(d + 1)", "(d + 2)"),
    ("trees.product-graft", constructions, "block_start", "2 * i", "3 * i"),
    ("trees.families", search, "best_by_rule", "min(", "max("),
    ("trees.families", *ONE_STREAM),
    ("trees.one-dt", one_dt, "grows", "nodes[t] < 0", "nodes[t] < 1"),
    ("trees.one-dt", one_dt_claims, "listed", "k == 4", "k == 6"),
    ("trees.one-dt-equation", one_dt_claims, "listed", "k == 4", "k == 6"),
]


@pytest.fixture(autouse=True)
def _no_tree_is_remembered():
    search.best_tree.cache_clear()
    yield
    search.best_tree.cache_clear()


@pytest.mark.parametrize("claim", TASKS)
def test_it_holds(claim):
    assert TASKS[claim].attempt().holds
    assert claim in {fault[0] for fault in FAULTS}


@pytest.mark.parametrize(("claim", "owner", "name", "right", "wrong"), FAULTS)
def test_a_planted_fault_is_refuted(monkeypatch, claim, owner, name, right, wrong):
    plant(monkeypatch, owner, name, right, wrong)
    assert TASKS[claim].attempt().verdict == "refuted"


@pytest.mark.parametrize("fault", [NO_SLIDING, NO_PRODUCT])
def test_a_lost_family_is_noticed(monkeypatch, fault):
    plant(monkeypatch, *fault)
    monkeypatch.setattr(search, "by_rule", constructions.by_rule)
    assert TASKS["trees.families"].attempt().verdict == "refuted"
    assert TASKS["trees.fewest"].attempt().verdict == "refuted"


def test_a_wrong_count_for_table_iv_is_refuted(monkeypatch):
    monkeypatch.setattr(counts, "TABLE_IV_COUNTS", (1, 2, 1, 3, 2, 3, 3))
    assert TASKS["trees.table-iv"].attempt().note == "(2,10) takes 4 DTs, not 3"


def test_a_fault_for_one_value_of_d_is_not_passed_over(monkeypatch):
    plant(monkeypatch, constructions, "sliding_length", "return 1 +", "return (d == 41) + 1 +")
    assert not TASKS["trees.sliding-graft"].attempt().holds
