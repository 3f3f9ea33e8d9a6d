from dkproof.proofs.executor import paths
from dkproof.proofs.executor.paths import explore, find_gap


def test_every_branch_is_followed():
    def sign(path):
        number = path.integer("n")
        return "negative" if number < 0 else "positive" if number else "zero"

    assert sorted(outcome for _, outcome in explore(sign)) == ["negative", "positive", "zero"]


def test_a_term_used_as_an_index_takes_every_value():
    def letter(path):
        index = path.integer("i")
        path.assume(index >= 0, index < 3)
        return "abc"[index]

    assert sorted(outcome for _, outcome in explore(letter)) == ["a", "b", "c"]


def test_one_bad_value_among_all_integers_is_found():
    assert find_gap(lambda path: path.integer("n") * 3 != 3_000_000_021).values == {
        "n": 1_000_000_007
    }


def test_premises_that_cannot_hold_prove_nothing():
    def vacuous(path):
        number = path.integer("n")
        path.assume(number > 0, number < 1)
        return False

    assert "cannot hold" in find_gap(vacuous).reason


def test_a_case_that_is_never_reached_proves_nothing():
    assert "never reaches" in find_gap(lambda path: True, ("the hard case",)).reason


def test_what_the_executor_cannot_follow_is_never_proved(monkeypatch):
    monkeypatch.setattr(paths, "MAX_BRANCHES", 40)
    assert "TypeError" in find_gap(lambda path: path.integer("n") + 0.5 != 0).reason
    assert "undecided" in find_gap(lambda path: hash(path.integer("n")) == hash(0.5) or True).reason
