"""Control symbols, balance, marks and forbidden patterns, in the gate and its strategies."""

import json
import re
import subprocess

import pytest
from gate_line_codes import decoder_8b10b, encoder_8b10b, framer
from gate_programs import mfm
from hypothesis import find, given, settings
from hypothesis import strategies as st

from dkproof import Constraint, InputError, load_code
from dkproof.gate.testing import assert_passes, illegal_lines, legal_lines, messages, run_gate

SMALL = {"length": 4, "longest": 64, "states": 1}
BYTES = SMALL | {"word_bits": 8}


def test_a_right_8b10b_pair_passes_with_every_row_of_its_symbols():
    report = assert_passes("8b10b", encoder_8b10b(), decoder_8b10b(), **BYTES)
    assert [c.id for c in report.claims] == ["runs", "balance", "match", "round-trip", "rejects"]
    details = report["match"].details
    assert (details["rows_sent"], details["symbol_rows_sent"]) == (512, 24)
    assert details["complete_for_states"] == 2
    assert "data alone" not in report["match"].scope


def test_a_stale_disparity_breaks_the_balance_and_is_explained():
    report = run_gate("8b10b", encoder_8b10b("stale after control"), skip=["runs"], **BYTES)
    assert report["balance"].verdict == "refuted"
    assert re.fullmatch("<K[0-9.]+>0{8}|(<K[0-9.]+>){2}", report["match"].counterexample.input)
    assert re.search(
        "After <K.*> the code is in state plus.* as in state minus", report["match"].note
    )


@pytest.mark.parametrize(("fault", "last"), [("one control row", "<K28.4>"), ("no A7", "11110100")])
def test_one_wrong_row_is_found(fault, last):
    report = run_gate("8b10b", encoder_8b10b(fault), skip=["runs", "balance"], **BYTES)
    assert report["match"].counterexample.input.endswith(last)


@pytest.mark.parametrize(
    ("fault", "claim", "note"),
    [
        ("ignores disparity", "rejects", "accepts a line"),
        ("accepts one invalid word", "rejects", "accepts a line"),
        ("swaps two symbols", "round-trip", "<K29.7> does not come back"),
    ],
)
def test_a_faulty_decoder_is_refuted(fault, claim, note):
    other = {"rejects", "round-trip"} - {claim}
    assert note in run_gate("8b10b", None, decoder_8b10b(fault), skip=other, **BYTES)[claim].note


def test_the_other_start_is_named():
    report = run_gate("8b10b", encoder_8b10b(plus=True), skip=["runs", "balance"], **BYTES)
    assert "matches 8b10b:start=plus" in report["match"].note


def test_a_program_without_symbols_is_told_the_option_and_its_scope_says_so():
    def encode(data):
        return mfm(f"{int(data, 2):0{len(data)}b}" if data else "")

    assert "give --symbols" in run_gate("mfm-ibm", encode, **SMALL)["match"].note
    scope = assert_passes("mfm-ibm", encode, symbols=[], **SMALL)["match"].scope
    assert "no control symbols" in scope
    assert "on data alone" in scope
    with pytest.raises(InputError, match="unknown symbol '<A2>'"):
        run_gate("mfm-ibm", encode, symbols=["A2"])


@pytest.mark.parametrize(
    ("fault", "refuted", "shortest"),
    [
        (None, [], None),
        ("count survives a flag", ["match"], "1<FLAG>11111"),
        ("no stuff before a flag", ["match"], "11111<FLAG>"),
        ("stuffs late", ["runs", "marks", "match"], "11111"),
    ],
)
def test_a_flag_is_exempt_only_where_it_was_asked_for(fault, refuted, shortest):
    report = run_gate("hdlc-framed", framer(fault), **SMALL)
    assert [claim.id for claim in report.claims if not claim] == refuted
    if shortest:
        assert len(report["match"].counterexample.input) == len(shortest)


def test_a_decoder_may_not_lose_the_bits_that_it_holds_back():
    code = load_code("hdlc-framed")
    options = SMALL | {"skip": "rejects"}
    assert run_gate(code, None, lambda line: code.decode(line).lower(), **options)
    assert not run_gate(code, None, lambda line: code.decoding().feed(line), **options)


@pytest.mark.parametrize("name", ["tmds", "4b5b", "biphase-mark", "gcr-apple62", "tree:1,7"])
def test_a_code_passes_against_itself(name):
    code = load_code(name)
    assert_passes(name, code.encode, exact=True, length=4, longest=24)


def test_a_state_that_only_a_symbol_reaches_is_tested(tmp_path):
    (tmp_path / "c.toml").write_text("""
        d = 0
        k = "inf"
        start = "a"
        control = { S = 0 }
        states.a = { 0 = ["00", "a"], 10 = ["010", "a"], 11 = ["011", "a"], "<S>" = ["1", "b"] }
        states.b = { 0 = ["01", "b"], 1 = ["00", "b"], "<S>" = ["1", "a"] }
    """)
    code = load_code(tmp_path / "c.toml")
    details = assert_passes(code, code.encode, code.decode, **SMALL)["match"].details
    assert (details["rows_sent"], details["symbol_rows_sent"]) == (5, 2)


def test_forbid_and_swing_on_the_command_line(dkproof):
    def gate(*options):
        program = ["--encoder", "sed 's/0/ab/g; s/1/10/g; s/ab/01/g'", "--longest", 64, "--json"]
        claims = json.loads(dkproof("gate", *options, *program).stdout)["claims"]
        return {claim["id"]: claim.get("counterexample") for claim in claims}

    assert gate("--swing", 2, "--view", "levels", "--forbid", "00") == {
        "runs": None,
        "balance": None,
    }
    found = gate("0,inf", "--forbid", "0110", "--swing", 1, "--view", "levels")
    assert found["balance"]["input"] == "01"
    found = gate("--forbid", "0110")["runs"]
    assert (found["input"], found["mark"]) == ("01", [0, 4])
    assert subprocess.getoutput(found["replay"]) == "0110"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--forbid 1x1", "'1x1'"),
        ("--swing 0", "allows no line"),
        ("fm --view ones", "its own view"),
    ],
)
def test_a_wrong_constraint_is_refused(refused, options, message):
    assert message in refused("gate", *options.split(), "--encoder", "cat")


def test_filter_takes_and_gives_symbols(dkproof, refused):
    line = dkproof("filter", "encode", "8b10b", input="<K28.5>10110101<k28.5>11110001\n").stdout
    assert line == "0011111010101010101011000001011000110111\n"
    data = dkproof("filter", "decode", "8b10b", input=line).stdout
    assert data == "<K28.5>10110101<K28.5>11110001\n"
    assert "inside a data word" in refused("filter", "encode", "8b10b", input="1<K28.5>")
    assert "unknown symbol '<K9>'" in refused("filter", "encode", "8b10b", input="<K9>")


@pytest.mark.parametrize(
    "constraint",
    [
        Constraint(0, None, forbid=("111",)),
        Constraint(1, 3, swing=4),
        Constraint(0, 4, "levels", forbid=("1111", "0101"), swing=6),
    ],
    ids=str,
)
@settings(max_examples=20)
@given(data=st.data())
def test_the_strategies_follow_every_rule(constraint, data):
    assert constraint.allows(data.draw(legal_lines(constraint)))
    line = data.draw(illegal_lines(constraint))
    assert constraint.allows(line[:-1])
    assert not constraint.allows(line)


def test_the_strategies_reach_symbols_and_each_kind_of_violation():
    both = Constraint(0, 4, swing=6)
    find(illegal_lines(both), lambda line: both.violation(line).kind == "swing-too-wide")
    find(illegal_lines(both), lambda line: both.violation(line).kind == "run-too-long")
    assert find(legal_lines("hdlc-framed"), lambda line: "111111" in line) == "01111110"
    data = find(
        messages("4b5b", word_bits=8), lambda data: "1" in data.partition("<")[0] and "<" in data
    )
    assert data.index("<") == 8
