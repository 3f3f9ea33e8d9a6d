import contextlib

import pytest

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


@pytest.mark.parametrize("show", [str, repr, "{}".format, lambda truth: "%s" % truth])  # noqa: UP031
def test_the_text_of_a_truth_value_is_followed(show):
    assert find_gap(lambda path: show(path.integer("n") == 41) != "True").values == {"n": 41}


@pytest.mark.parametrize(
    "operation",
    [
        lambda real, n: real // 2,
        lambda real, n: real % 2,
        lambda real, n: real >> 1,
        lambda real, n: real & 1,
        lambda real, n: (n + real) // 2,
        lambda real, n: n // real,
        lambda real, n: int(real),
        lambda real, n: str(real),
        lambda real, n: {real},
        lambda real, n: n / 2,
        lambda real, n: n**2,
        lambda real, n: n | 1,
        lambda real, n: n == "41",
        lambda real, n: n.bit_length(),
        lambda real, n: (n > 0) + 1,
        lambda real, n: (n > 0) & 2,
        lambda real, n: ~(n > 0),
    ],
)
def test_an_operation_that_is_not_modelled_fails_even_if_its_error_is_caught(operation):
    def lemma(path):
        with contextlib.suppress(BaseException):
            operation(*path.reals("real"), path.integer("n"))
        return True

    assert "is not modelled" in find_gap(lemma).reason


def test_catching_the_end_of_a_path_hides_nothing(monkeypatch):
    def endless(path):
        with contextlib.suppress(Exception):
            hash(path.integer("n"))
        return True

    def vacuous(path):
        with contextlib.suppress(BaseException):
            path.assume(False)
        return True

    monkeypatch.setattr(paths, "MAX_BRANCHES", 40)
    assert "undecided" in find_gap(endless).reason
    assert "cannot hold" in find_gap(vacuous).reason
