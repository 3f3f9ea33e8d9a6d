"""Each monitor against a definition written apart from it, on every short line."""

from itertools import accumulate, combinations

import pytest
from tables import all_inputs, breaks

from dkproof import Constraint, InputError
from dkproof.spec.automaton import transitions

VIEWS = ["zeros", "ones", "levels"]


def swing_of(line, view):
    toggles = [int(bit != "1" if view == "ones" else bit == "1") for bit in line]
    waveform = toggles if view == "levels" else [total % 2 for total in accumulate(toggles)]
    sums = list(accumulate((2 * high - 1 for high in waveform), initial=0))
    return max(sums) - min(sums)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    ("d", "k", "forbid", "swing"),
    [
        (1, 3, (), None),
        (2, "inf", (), None),
        (0, "inf", ("111", "0010"), None),
        (0, "inf", (), 3),
        (0, 3, ("10101",), 4),
    ],
)
def test_monitors_and_violations_match_the_definition(d, k, forbid, swing, view):
    constraint = Constraint.parse(d, k, view, forbid, swing)
    automaton = constraint.automaton
    for line in all_inputs(9):
        legal = (
            not breaks({"d": d, "k": k, "view": view}, line)
            and not any(pattern in constraint.view.of(line) for pattern in forbid)
            and (swing is None or swing_of(line, view) <= swing)
        )
        assert (automaton.read(automaton.start, line) is not None) == legal
        assert constraint.allows(line) == legal
        for violation in constraint.violations(line):
            assert not constraint.allows(line[slice(*violation.span)])
    for rule in constraint.rules:
        assert tuple(map(max, zip(*transitions(rule), strict=True))) == rule.tops


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(("d", "k"), [(0, 1), (1, 2), (2, None)])
def test_both_forms_exempt_the_same_runs(d, k, view):
    constraint = Constraint(d, k, view)
    rule = constraint.run_lengths
    for line in all_inputs(6):
        for start, end in combinations(range(len(line) + 1), 2):
            state = rule.read(rule.start, line[:start])
            state = state and rule.read(state, line[start:end], exempt=True)
            state = state and rule.read(state, line[end:])
            assert (state is None) == bool(constraint.violation(line, exempt=[(start, end)]))


def test_a_table_gives_a_constraint_and_back():
    constraint = Constraint.from_table({"forbid": ["111"], "swing": 6})
    assert constraint == Constraint(0, None, forbid=("111",), swing=6)
    assert Constraint.from_table(constraint.to_table()) == constraint
    assert Constraint.from_table({"k": 4}, constraint) == Constraint(0, 4, "zeros", ("111",), 6)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"d": 1}, "the key k is missing"),
        ({"forbid": ["1x1"]}, "the pattern '1x1' of forbid has 'x'"),
        ({"forbid": [111]}, "the pattern '111' of forbid must be bits in quotes"),
        ({"forbid": [""]}, "must have 1 to 256 bits"),
        ({"forbid": 111}, "must be a list"),
        ({"forbid": ["0", "11"]}, r"\(0,inf\), no 0 or 11 allows no line"),
        ({"swing": 0}, "allows no line"),
        ({"d": 2, "k": 7, "swing": 2}, "allows no line"),
        ({"swing": -1}, "swing must not be negative"),
    ],
)
def test_impossible_tables(table, message):
    with pytest.raises(InputError, match=message):
        Constraint.from_table(table)


@pytest.mark.parametrize(("line", "message"), [("1 1", "at column 2"), (101, "must be a string")])
def test_what_is_not_a_line_is_never_allowed(line, message):
    with pytest.raises(InputError, match=message):
        Constraint(1, 3).allows(line)
