"""`.` in a forbidden pattern stands for both of its bits."""

import io
from itertools import product
from random import Random

import pytest

import dkproof
from dkproof import Constraint, InputError


def spelt_out(pattern):
    return ["".join(bits) for bits in product(*("01" if s == "." else s for s in pattern))]


@pytest.mark.parametrize("view", ["zeros", "ones", "levels"])
@pytest.mark.parametrize("pattern", ["0.0.0", "1..10", ".11."])
def test_a_pattern_with_dots_is_all_that_it_stands_for(pattern, view):
    dotted = Constraint(0, None, view, (pattern,))
    plain, random = Constraint(0, None, view, spelt_out(pattern)), Random(0)
    for line in (f"{random.getrandbits(12):012b}" for _ in range(100)):
        spans = [violation.span for violation in plain.violations(line)]
        assert [violation.span for violation in dotted.violations(line)] == spans
        assert (dotted.automaton.read(dotted.automaton.start, line) is None) == bool(spans)
    line = f"{random.getrandbits(300):0300b}"
    found = dkproof.check_capture(dotted, io.BytesIO(line.encode())).violations
    assert found == len(list(plain.violations(line)))


@pytest.mark.parametrize(("g", "i", "known"), [(4, 4, "0.961"), (3, 6, "0.944"), (3, 3, "0.915")])
def test_the_capacities_of_g_i_constraints_are_the_published_ones(g, i, known):
    # Marcus, Siegel and Wolf, "Finite-State Modulation Codes for Data Storage".
    assert dkproof.capacity(0, g, 3, forbid=[".".join("0" * (i + 1))]).capacity == known


def test_too_many_dots_are_refused_and_a_mark_takes_none(tmp_path):
    with pytest.raises(InputError, match="has too many dots"):
        Constraint(0, None, forbid=["1" + "." * 200 + "1"])
    (path := tmp_path / "code.toml").write_text('d = 0\nk = 1\nmarks."1.1" = []\nwords.0 = "1"')
    with pytest.raises(InputError, match=r"has '\.' at column 2"):
        dkproof.load_code(path)
