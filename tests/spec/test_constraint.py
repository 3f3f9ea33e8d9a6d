import pytest
from tables import all_inputs, breaks

from dkproof import Constraint, InputError
from dkproof.proofs.machines.faults import bursts
from dkproof.spec.monitor import Watch, watch


@pytest.mark.parametrize("view", ["zeros", "ones", "levels"])
@pytest.mark.parametrize(("d", "k"), [(0, 1), (1, 3), (2, 3), (2, "inf")])
def test_both_forms_of_the_constraint_match_the_definition(d, k, view):
    constraint = Constraint.parse(d, k, view)
    for line in all_inputs(9):
        state = Watch()
        for burst in bursts(constraint.view.of(line)):
            state = state and watch(d, constraint.k, state, burst)
        legal = not breaks({"d": d, "k": k, "view": view}, line)
        assert constraint.allows(line) == (state is not None) == legal
        rule = constraint.run_lengths
        assert (rule.read(rule.start, line) is not None) == legal


def test_bad_runs_have_their_places():
    assert list(Constraint(1, 3).bad_runs("0110000101")) == [(2, 0), (3, 4)]


@pytest.mark.parametrize(
    ("d", "k", "message"),
    [
        ("3", "3", "k must be greater than d"),
        ("-1", "3", "d must not be negative"),
        ("1.5", "3", "d must be a whole number"),
        (True, 3, "d must be a whole number"),
        ("inf", "inf", "d must be a whole number"),
        ("1", "2049", "k is past the limit of 2048"),
        ("1", "9" * 5000, "k is past the limit"),
    ],
)
def test_impossible_parameters(d, k, message):
    with pytest.raises(InputError, match=message):
        Constraint.parse(d, k)


@pytest.mark.parametrize("k", ["inf", " INF ", "∞", None, float("inf")])
def test_spellings_of_infinity(k):
    assert Constraint.parse("2", k) == Constraint(2, None)
