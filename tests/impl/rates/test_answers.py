import mpmath
import numpy as np
import pytest
import sympy

from dkproof import InputError, capacity, design, load_code, rates


@pytest.mark.parametrize(("d", "k"), [(0, 1), (2, 7), (0, 40), (3, None), (100, 150)])
def test_a_thousand_digits_agree_with_mpmath(d, k):
    answer = capacity(d, k, digits=1000)
    with mpmath.workdps(1050):
        lengths = [1, d + 1] if k is None else range(d + 1, k + 2)
        root = mpmath.findroot(lambda z: sum(z**-n for n in lengths) - 1, float(answer.lambda_))
        for text, value in ((answer.lambda_, root), (answer.capacity, mpmath.log(root, 2))):
            assert int(text.replace(".", "")) == int(mpmath.floor(value * 10**1000))
        assert abs(mpmath.polyval(answer.coefficients, root)) < mpmath.mpf(10) ** -1000
    polynomial = sympy.Poly(sympy.sympify(answer.minimal_polynomial))
    assert tuple(polynomial.all_coeffs()) == answer.coefficients


def test_minimal_polynomials_and_the_whole_number():
    assert capacity(2, 4).minimal_polynomial == "z^3 - z - 1"
    assert capacity(4, "inf").minimal_polynomial == "z^3 - z - 1"
    answer = capacity(0, "inf", digits=3)
    assert (answer.capacity, answer.lambda_, answer.minimal_polynomial) == (
        "1.000",
        "2.000",
        "z - 2",
    )


@pytest.mark.parametrize("digits", [0, 1001])
def test_digits_have_a_range(digits):
    with pytest.raises(InputError, match="from 1 to 1000"):
        capacity(1, 3, digits)


@pytest.mark.parametrize(("d", "k"), [(0, 2), (0, 12), (1, 14), (2, 10), (9, 12)])
def test_each_maximum_is_the_highest_point_of_a_fine_grid(d, k):
    answer, p = rates(d, k), np.linspace(1e-6, 1 - 1e-6, 200_001)
    for index in answer.indices:
        rows = load_code(index.code).tree.phrases
        chance = {word: p ** word.count("0") * (1 - p) ** word.count("1") for word in rows}
        rate = sum(-c * np.log2(c) for c in chance.values())
        rate /= sum(chance[word] * len(phrase) for word, phrase in rows.items())
        assert index.rate == pytest.approx(rate.max(), abs=1e-8)
        assert index.biases[0] == pytest.approx(p[rate.argmax()], abs=1e-4)
    assert answer.indices[answer.best].rate == max(index.rate for index in answer.indices)


def test_optimal_is_exactly_theorem_1():
    for d in range(5):
        for k in range(d + 1, d + 7):
            listed = {0, 1} if k == d + 1 else {k - d} if k == 2 * d + 1 else set()
            found = {j for j, index in enumerate(rates(d, k).indices) if index.optimal}
            assert found == ({1} if (d, k) == (2, 4) else listed)
    assert [index.optimal for index in rates(3, "inf").indices] == [True]


@pytest.mark.parametrize("k", [40, 90])
def test_a_hair_from_capacity_is_not_optimal(k):
    answer = rates(0, k)
    assert not any(index.optimal or index.efficiency >= 100 for index in answer.indices)
    assert 0 < float(answer.indices[answer.best].shortfall) < 1e-10


@pytest.mark.parametrize(
    ("d", "k", "recommended"),
    [(4, 9, "sliding:4,9,5"), (2, 4, "flipping:2,4"), (1, 7, "tree:1,7"), (0, 6, "chain:0,6"),
     (0, 11, "interleaved:0,11"), (2, "inf", "stuffing:2,inf")],
)  # fmt: skip
def test_design_recommends_the_fewest_transformers(d, k, recommended):
    assert design(d, k).recommended == recommended


@pytest.mark.parametrize(("d", "k"), [(2, 4), (1, 7), (2, 12), (0, 11)])
def test_the_biases_of_optimal_codes_give_maxentropic_phrases(d, k):
    x = 1 / float(capacity(d, k).lambda_)
    for code in (code for code in design(d, k).codes if code.optimal):
        tree = load_code(code.code).tree
        for word, phrase in tree.phrases.items():
            biases = [code.biases[tree.stream_at[word[:n]]] for n in range(len(word))]
            chances = [b if bit == "0" else 1 - b for b, bit in zip(biases, word, strict=True)]
            assert np.prod(chances) == pytest.approx(x ** len(phrase), rel=1e-9)
