"""What a user's own tests import."""

import pytest
from gate_programs import CLASSIC, QUICK, mfm, usb
from hypothesis import find, given, settings
from hypothesis import strategies as st

from dkproof import Constraint, InputError
from dkproof.gate.testing import assert_passes, illegal_lines, legal_lines, messages, run_gate

CONSTRAINTS = [Constraint(2, 7), Constraint(1, None), Constraint(0, 6, "ones")]
CONSTRAINTS += [Constraint(2, 10, "levels")]
few = settings(max_examples=20)


def test_a_failure_shows_the_counterexample():
    with pytest.raises(AssertionError) as raised:
        assert_passes("hdlc", usb, skip="runs", **QUICK)
    assert str(raised.value).splitlines()[1:] == [
        "match is refuted: The line stops before its last codeword is complete. "
        "The program matches usb.",
        "  input       '11111'",
        "  expected    '111110'",
        "  output      '11111'",
    ]


def test_a_late_fault_is_shown_at_its_place():
    def encoder(data):
        line = mfm(data)
        return f"{line[:8192]}{1 - int(line[8192])}{line[8193:]}" if len(line) > 8192 else line

    with pytest.raises(AssertionError) as raised:
        assert_passes("mfm", encoder, skip="runs", length=2, states=2, longest=4100)
    *_, expected, output, marks = str(raised.value).splitlines()
    place = marks.index("^")
    assert marks.endswith("^ bit 8,192") and expected[place] != output[place]
    assert expected[14:place] == output[14:place]


def test_an_exception_keeps_its_traceback():
    def look_up(data):
        return {"": "", "0": "10", "1": "01"}[data]

    with pytest.raises(AssertionError) as raised:
        assert_passes("mfm", look_up, **QUICK)
    cause = raised.value.__cause__
    assert isinstance(cause, KeyError) and cause.__traceback__.tb_frame.f_code.co_name == "look_up"
    assert f"input       {cause.args[0]!r}" in str(raised.value)
    example = run_gate("mfm", look_up, **QUICK)["runs"].counterexample
    assert "in look_up" in example.to_json()["traceback"]


def test_unknown_is_no_pass():
    with pytest.raises(AssertionError, match="runs is unknown"):
        assert_passes("1,3", lambda data: "", longest=8)


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        ("mfm", {"skip": ["runs", "match"]}, "no claim is left"),
        ("mfm", {"skip": "run"}, "no claim 'run'"),
        ("mfm", {"length": 21}, "from 0 to 20"),
        ("mfm", {"word_bits": 8, "longest": 7}, "from 8 to"),
        ("1,3", {"exact": True}, "bare constraint"),
    ],
)
def test_a_wrong_call_is_no_pass(subject, options, message):
    with pytest.raises(InputError, match=message):
        assert_passes(subject, mfm, **options)


@pytest.mark.parametrize("constraint", CONSTRAINTS, ids=str)
@few
@given(st.data())
def test_lines_for_a_constraint(constraint, data):
    assert constraint.allows(data.draw(legal_lines(constraint)))
    (run,) = constraint.bad_runs(data.draw(illegal_lines(constraint)))
    assert run.length + 1 == constraint.d or run.length - 1 == constraint.k


@pytest.mark.parametrize("name", ["rll17", "usb", "can"])
@few
@given(st.data())
def test_lines_for_a_code(name, data):
    _, decode = CLASSIC[name]
    assert decode(data.draw(legal_lines(name))) != "reject"
    assert decode(data.draw(illegal_lines(name))) == "reject"


def test_the_strategies_reach_the_limits():
    assert "0" * 7 in find(legal_lines("2,7"), lambda line: "1" + "0" * 7 + "1" in line)
    assert len(find(messages(word_bits=8), lambda data: "1" * 9 in data)) == 16


@pytest.mark.parametrize("subject", ["0,inf", "stuffing:0,inf"])
def test_there_is_no_illegal_line_where_all_are_legal(subject):
    with pytest.raises(InputError, match="every line"):
        illegal_lines(subject)
