"""What handles only (d,k) says so, and no answer depends on the caller's precision."""

import io

import flint
import numpy as np
import pytest

from dkproof import Constraint, InputError, constrain, design, encode_file, rates, unconstrain
from dkproof.impl.codes import PaperCode, load_code
from dkproof.impl.rates import best_bias
from dkproof.reports.figures import performance_cells


@pytest.mark.parametrize(("key", "value"), [("forbid", ("10101",)), ("swing", 8)])
@pytest.mark.parametrize(
    "call",
    [
        lambda constraint: PaperCode("chain", constraint),
        lambda constraint: best_bias.peak(constraint, 0),
        lambda constraint: best_bias.optimal_costs(constraint, 0),
        best_bias.best_index,
    ],
)
def test_further_rules_are_refused_by_name(call, key, value):
    with pytest.raises(InputError, match=f"takes only d and k, and cannot keep to `{key}`"):
        call(Constraint(1, 7, **{key: value}))


def test_control_symbols_are_never_turned_into_bits():
    line = constrain("8b10b", b"Hi")
    assert "".join(map(str, unconstrain("8b10b", line))) == "0100100001101001"
    with pytest.raises(InputError, match=r"holds the control symbol <K28\.5>"):
        unconstrain("8b10b", np.array([0, 0, 1, 1, 1, 1, 1, 0, 1, 0]))


def test_the_name_of_a_variant_loads_again():
    code = load_code("8b10b").starting_at("plus").with_symbols(["K28.5"])
    assert load_code(code.name).encode("<K28.5>") == "1100000101"


def test_a_near_miss_is_never_printed_as_100():
    for code in (*design(0, 30).codes, *rates(0, 30).indices):
        assert (performance_cells(code)[1] in ("100", "100.0000")) == code.optimal


def answers():
    best_bias.best_index.cache_clear()
    summaries = [
        encode_file(name, io.BytesIO(b"Hi"), io.BytesIO()) for name in ("sliding:1,7", "chain:2,7")
    ]
    return rates(1, 7), design(1, 7), summaries


def test_the_callers_precision_changes_no_answer(monkeypatch):
    expected = answers()
    monkeypatch.setattr(flint.ctx, "prec", 8)
    monkeypatch.setattr(flint.ctx, "cap", 1)
    assert answers() == expected
    assert (flint.ctx.prec, flint.ctx.cap) == (8, 1)
