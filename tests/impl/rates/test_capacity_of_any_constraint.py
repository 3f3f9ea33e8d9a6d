import json

import pytest
from flint import arb, ctx

from dkproof import Constraint, InputError, capacity
from dkproof.spec.paper.capacity import capacity_of
from dkproof.spec.spectrum import largest_eigenvalue


@pytest.mark.parametrize(
    ("d", "k", "forbid", "swing", "expected"),
    [
        (0, None, ["111"], None, "0.879146"),
        (0, 8, ["111"], None, "0.875973"),
        (0, None, ["101"], None, "0.811370"),
        (0, None, ["10"], None, "0.000000"),
        (0, None, [], 1, "0.000000"),
        (0, 4, [], 6, "0.883166"),
        (1, 3, [], 4, "0.424774"),
        (1, 3, [], 6, "0.500000"),
        (1, 7, [], 8, "0.603936"),
        (2, 10, [], 20, "0.526387"),
    ],
)
def test_known_capacities_in_every_view(d, k, forbid, swing, expected):
    assert capacity(d, k, 6, forbid=forbid, swing=swing).capacity == expected
    for view in ("zeros", "ones", "levels"):
        value = float(capacity_of(Constraint(d, k, view, forbid, swing)))
        assert value == pytest.approx(float(expected), abs=1e-6)


@pytest.mark.parametrize("swing", [3, 4, 9, 40])
def test_a_swing_alone_has_its_closed_form_to_300_digits(swing):
    with ctx.workprec(1200):
        exact = (2 * (arb(1) / (swing + 2)).cos_pi() * 10**300).floor().unique_fmpz()
    assert capacity(0, None, 300, swing=swing).lambda_.replace(".", "") == str(exact)


@pytest.mark.parametrize(("d", "k"), [(0, None), (0, 1), (1, 3), (2, 7), (3, None), (5, 20)])
def test_the_automaton_and_the_papers_polynomial_agree(d, k):
    polynomial = largest_eigenvalue(Constraint(d, k)).polynomial
    assert tuple(reversed(polynomial.coeffs())) == capacity(d, k).coefficients


def test_a_callers_precision_changes_nothing(monkeypatch):
    constraints = Constraint(2, 7), Constraint(1, 7, swing=8)
    expected = [float(capacity_of(constraint)) for constraint in constraints], capacity(2, 7)
    monkeypatch.setattr(ctx, "prec", 8)
    monkeypatch.setattr(ctx, "cap", 1)
    assert ([float(capacity_of(c)) for c in constraints], capacity(2, 7)) == expected


def test_too_large_an_automaton_is_refused():
    with pytest.raises(InputError, match="past the limit of 600 states"):
        capacity(2, 10, swing=200)


def test_the_command(dkproof):
    result = dkproof("capacity", "1", "3", "--swing", "6", "--json")
    assert json.loads(result.stdout)["minimal_polynomial"] == "z^2 - 2"
    result = dkproof("capacity", "0", "1", "--forbid", "1")
    assert result.returncode == 2
    assert "allows no line" in result.stderr
