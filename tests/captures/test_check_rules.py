"""The fast judges against the automaton in spec/, and the words and marks of codes."""

import random
import re
from collections import Counter
from itertools import accumulate
from operator import xor

import capture_files as files
import numpy as np
import pytest
from capture_files import check

from dkproof import Constraint, InputError, load_code
from dkproof.captures import blocks
from dkproof.captures.judges.runs import _run_counts
from dkproof.captures.readers import text


@pytest.fixture(autouse=True, params=[5, 2**17])
def block_size(request, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK", request.param)
    monkeypatch.setattr(blocks, "BLOCK_BITS", request.param)


def spaced(line):
    return " ".join(line)


def random_constraint(rng):
    while True:
        d, view = rng.randint(0, 2), rng.choice(["zeros", "ones", "levels"])
        forbid = [
            f"{rng.getrandbits(5):05b}"[rng.randint(0, 2) :] for _ in range(rng.randint(0, 2))
        ]
        try:
            return Constraint(d, rng.choice([d + 3, None]), view, forbid, rng.choice([None, 4, 7]))
        except InputError:
            continue


def test_the_judges_agree_with_the_automaton():
    rng, verdicts = random.Random(0), []
    for _ in range(150):
        constraint, line = random_constraint(rng), ""
        automaton = constraint.automaton
        for _ in range(rng.randint(1, 60)):
            legal = [bit for bit in "01" if automaton.read(automaton.start, line + bit) is not None]
            line += rng.choice(legal if legal and rng.random() > 0.03 else "01")
        report = check(spaced(line), constraint, show=999)
        verdicts.append(bool(report))
        assert bool(report) == (automaton.read(automaton.start, line) is not None)
        expected = [("run", run.start) for run in constraint.bad_runs(line)]
        for each in constraint.violations(line):
            if not each.kind.startswith("run"):
                place = each.span[0] if each.kind == "forbidden-pattern" else each.span[1] - 1
                expected.append((each.kind, place))
        assert sorted((v.kind, v.position) for v in report.first_violations) == sorted(expected)
        assert report.violations == len(expected)
    assert 20 < sum(verdicts) < 130


def test_pauses_split_a_line_into_messages(tmp_path):
    rng = random.Random(0)
    for _ in range(60):
        line = "".join(rng.choices("01", [3, 1], k=50)) + "1" + "0" * rng.randint(0, 7)
        constraint = Constraint(1, 3, "zeros", ["10101"], 8)
        report = check(spaced(line), constraint, idle=6, bits=tmp_path / "out")
        messages = [each for each in re.split("0{6,}", line) if each]
        assert (tmp_path / "out").read_text().split() == messages
        assert report.violations == sum(len([*constraint.violations(each)]) for each in messages)
        assert report.bits == sum(map(len, messages))


def sent(name, words, seed=0):
    code, rng = load_code(name), random.Random(seed)
    [size] = {len(word) for word in code.transducer.rows[0]}
    symbols = [f"<{symbol}>" for symbol in code.control]
    return code.encode(
        "".join(
            rng.choice(symbols)
            if symbols and rng.random() < 0.1
            else f"{rng.getrandbits(size):0{size}b}"
            for _ in range(words)
        )
    )


@pytest.mark.parametrize(
    ("name", "size"),
    [("8b10b", 10), ("tmds", 10), ("4b5b", 5), ("gcr-apple62", 8), ("manchester", 2)],
)
def test_a_block_code_is_followed_from_any_bit(name, size):
    line = sent(name, 600)[size + 1 :]
    report = check(line, name, words=True)
    assert report and report.words == (size, size - 1, 598, 0)


def test_a_bad_word_and_a_disparity_error_that_meet_the_constraint():
    line = sent("4b5b", 40)
    report = check(line[:100] + "10000" + line[105:], "4b5b", forbid=["1" * 30])
    assert [(v.position, v.kind, v.bits) for v in report.first_violations] == [
        (100, "invalid-word", "10000")
    ]
    code = load_code("8b10b")
    line = code.encode("<K28.5>" * 6 + "00000000" * 2)
    [wrong] = check(line[:-10] + "0110001011", code, swing=8).first_violations
    assert (wrong.position, wrong.kind) == (70, "word-out-of-place")
    assert check(line[:-10] + "0110001011", code, swing=8, words=False)


def test_an_idle_line_that_fits_every_boundary_decides_nothing():
    report = check("1" * 5003 + sent("4b5b", 99), "4b5b")
    assert report and report.words.boundary == 3


def test_the_boundary_is_found_again_after_a_lost_bit():
    line = sent("8b10b", 3000)
    report = check(line[:5000] + line[5001:], "8b10b", show=9999)
    assert report.words.boundary == 0 and report.words.bad > 0
    assert (
        4990 <= report.first_violations[0].position <= report.first_violations[-1].position < 8000
    )


def test_words_from_the_edges_of_a_line_that_idles_at_both_ends(tmp_path):
    line = sent("tmds", 80)
    levels = "0" * 99 + line + "0" * 99
    dump = files.vcd({"q": [(10 * at, bit) for at, bit in enumerate(levels)]})
    report = check(dump, "tmds", bits=tmp_path / "out")
    assert report and report.words.checked >= 78
    assert (tmp_path / "out").read_text() == f"0{line.strip('0')}0\n"


@pytest.mark.parametrize(("name", "toggle"), [("4b5b", "1"), ("hdlc-framed", "0")])
def test_a_code_is_read_from_its_nrzi_levels(name, toggle):
    levels = accumulate((bit == toggle for bit in sent(name, 200)), xor, initial=False)
    line = "".join("01"[level] for level in levels)
    assert check(spaced(line), name, view="levels") and not check(line, name)


def test_a_code_with_no_control_symbols_keeps_to_its_constraint_unless_asked():
    line = sent("gcr-cbm", 80) + "1" * 40
    assert "not its words" in check(line, "gcr-cbm").notes[0] and check(line, "gcr-cbm")
    assert check(line, "gcr-cbm", words=True).violations == 8


def test_a_run_is_excused_only_inside_a_marks_symbol():
    line = sent("hdlc-framed", 200)
    assert check(spaced(line), "hdlc").violations == line.count("111111") > 9
    for start in range(8):
        assert check(spaced(("01111110" * 2 + line + "01111110")[start : start - 8]), "hdlc-framed")
    aborted = line + "0" + "1" * 7 + "0" + line
    assert check(spaced(aborted), "hdlc-framed").first_violations == ((len(line) + 1, 7, None),)


def test_a_pause_too_long_to_spell_out_is_refused():
    with pytest.raises(InputError, match="give --idle"):
        check("999999999", "0,inf", format="runs", swing=4)


@pytest.mark.parametrize("rare", [3, 256, 259, 2**21])
@pytest.mark.parametrize("count", [4000, 4001])
def test_many_short_runs_are_counted_exactly_beside_a_long_one(count, rare):
    gaps = np.random.default_rng(0).integers(1, 9, count)
    gaps[count // 2] = rare
    ones = np.cumsum([5, *gaps])
    assert _run_counts(ones) == Counter((gaps - 1).tolist())


@pytest.mark.parametrize(("link", "code"), [("1000base-x", "8b10b"), ("hdlc-fcs", "hdlc-framed")])
def test_a_link_is_checked_as_the_code_inside_it(link, code):
    line = "0011111010 1010101010 0011111010 1000110111 01111110 11111111 0"
    inner, outer = check(line, code), check(line, link)
    assert outer.first_violations == inner.first_violations != ()
    assert outer.notes == (f"the frames and CRCs of {link} were not judged",)


def test_the_rules_are_fields_of_the_report():
    report = check("0110", "1,3", view="ones", forbid=["0101"], swing=9)
    fields = {name: getattr(report, name) for name in ("d", "k", "view", "forbid", "swing")}
    assert fields == {"d": 1, "k": 3, "view": "ones", "forbid": ["0101"], "swing": 9}
    assert fields.items() <= report.to_json().items()
