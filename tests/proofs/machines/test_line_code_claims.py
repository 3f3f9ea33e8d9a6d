"""`runs` with forbid and marks, `balance`, `marks`, and `decodable` with control symbols."""

import random
import re
import tomllib
from collections import Counter
from itertools import accumulate

import pytest
from planting import plant
from tables import random_document, table_code

from dkproof import Constraint, load_code, prove
from dkproof.proofs.machines import safety
from dkproof.proofs.machines.balance import prove_balance
from dkproof.proofs.machines.decodable import prove_decodable
from dkproof.proofs.machines.faults import ReplayFailed
from dkproof.proofs.machines.marks import prove_marks
from dkproof.proofs.machines.moves import moves_of
from dkproof.proofs.machines.runs import prove_runs
from dkproof.spec.code_file import CLASSIC_CODES

COMMAS = {"0011111": ["K28.1", "K28.5", "K28.7"], "1100000": ["K28.1", "K28.5", "K28.7"]}
A1, C2 = "0100010010001001", "0101001000100100"


def document_of(name):
    return tomllib.loads(CLASSIC_CODES[name].read_text())


def edited(name, **changes):
    return table_code(**document_of(name) | changes)


@pytest.mark.parametrize(
    ("name", "claims", "tightest", "look_ahead"),
    [
        ("8b10b", "runs balance decodable", {"d": 0, "k": 4, "swing": 6}, 0),
        ("tmds", "runs decodable", {"d": 0, "k": 21}, 0),
        ("4b5b", "runs decodable", {"d": 0, "k": 5}, 0),
        ("4b5b:symbols=", "runs decodable", {"d": 0, "k": 3}, 0),
        ("biphase-mark", "runs balance decodable", {"d": 0, "k": 1, "swing": 2}, 0),
        ("hdlc-framed", "runs marks decodable", {"d": 0, "k": 5}, 6),
        ("mfm-ibm", "runs decodable", {"d": 1, "k": 3}, 10),
    ],
)
def test_built_in_codes(name, claims, tightest, look_ahead):
    report = prove(name)
    assert {c.id: c.verdict for c in report.claims} == dict.fromkeys(claims.split(), "proved")
    assert (report.facts["tightest"], report.facts["look_ahead"]) == (tightest, look_ahead)


def test_only_k28_7_can_forge_a_comma():
    code = edited("8b10b", marks=COMMAS)
    example = prove_marks(code).counterexample
    assert example.input.count("<") == example.input.count("<K28.7>") == 1
    assert example.output[slice(*example.mark)] in COMMAS
    assert prove_marks(code.with_symbols(code.control.keys() - {"K28.7"})).verdict == "proved"


def test_data_imitates_c2_and_a1_only_overlaps_itself():
    example = prove_marks(edited("mfm-ibm", marks={C2: ["C2"]})).counterexample
    assert (example.input, example.mark) == ("000101001", (1, 17))
    assert prove_runs(edited("mfm", forbid=[C2])).counterexample.input == "000101001"
    assert prove_runs(edited("mfm", forbid=[A1])).verdict == "proved"
    assert prove_marks(edited("mfm-ibm", marks={A1: ["A1"]})).counterexample.input == "<C2>100"


def test_a_flag_is_exempt_only_as_a_mark_and_a_mistyped_mark_is_named():
    assert prove_runs(edited("hdlc-framed", marks={})).counterexample.input == "<FLAG>"
    assert "mistyped" in prove_marks(edited("hdlc-framed", marks={"011111110": "FLAG"})).note


def test_tmds_is_balanced_until_a_token_forgets_the_count():
    code, band = load_code("tmds"), Constraint(0, None, "levels", swing=20)
    data_alone = prove_balance(code.with_symbols(()), band)
    assert (data_alone.verdict, data_alone.details) == ("refuted", {"tightest": {"swing": 24}})
    drifting = prove_balance(code, band)
    assert drifting.details == {"tightest": {"swing": "inf"}}
    assert drifting.counterexample.details["loop"] == "<C2>"


def test_a_disparity_that_is_stale_after_a_symbol_drifts():
    document = document_of("8b10b")
    document["states"]["minus"]["<K28.5>"][1] = "minus"
    details = prove_balance(table_code(**document)).counterexample.details
    assert (details["loop"], details["drift"]) == ("<K28.5>", 2)


def test_a_symbol_with_the_bits_of_a_data_word_is_not_decodable():
    document = document_of("4b5b")
    document["words"]["<J>"] = document["words"]["0110"]
    example = prove_decodable(table_code(**document)).counterexample
    assert {example.input, example.other_input} == {"<J>", "0110"}


def test_z3_refuses_a_monitor_table_with_any_entry_missing():
    code = load_code("hdlc-framed")
    moves, rule = moves_of(code), code.rules[-1]
    _, reads = safety.search(moves, rule, {"FLAG"})
    assert safety.always_accepted(moves, rule.start, reads, {"FLAG"})
    for missing in reads:
        fewer = {key: after for key, after in reads.items() if key != missing}
        assert not safety.always_accepted(moves, rule.start, fewer, {"FLAG"})


def test_a_fault_in_the_search_can_neither_prove_nor_refute(monkeypatch):
    code = edited("mfm", forbid=[C2])
    with monkeypatch.context() as patch:
        plant(patch, safety, "search", "failed if after is None", "start if after is None")
        assert prove_runs(code).verdict == "unknown"
    plant(monkeypatch, safety, "_input_of", "reversed(parts)", "parts[:2]")
    with pytest.raises(ReplayFailed):
        prove_runs(code)


def random_line_code(rng):
    def bits(shortest, longest):
        return "".join(rng.choices("01", k=rng.randint(shortest, longest)))

    document = random_document(rng) | {"control": {"S": 0}, "swing": rng.randint(4, 7)}
    balanced = rng.random() < 0.4
    for rows in document["states"].values():
        rows["<S>"] = [bits(2, 7), rng.choice(list(document["states"]))]
        for row in rows.values() if balanced else ():
            row[0] = "".join(rng.sample("000111", 6))
    document["view"] = "levels" if balanced else document["view"]
    document["forbid"] = [bits(6, 8)] * rng.randint(0, 1)
    document["marks"] = {document["states"]["s0"]["<S>"][0]: ["S"]}
    return document


def messages(document, most):
    """Every message of whole words, with its line and the slices that its symbols send."""
    layer = [("", "", (), document["start"])]
    for _ in range(most + 1):
        for data, line, spans, state in layer:
            yield data, line + document.get("finish", {}).get(state, ""), spans
        layer = [
            (data + word, line + sent, spans + ((len(line), len(line + sent)),) * ("<" in word), to)
            for data, line, spans, state in layer
            for word, (sent, to) in document["states"][state].items()
        ]


def faults_of(document, line, spans):
    """The claims that the line breaks, and its swing, with no use of the monitors."""

    def inside(start, end):
        return any(low <= start and end <= high for low, high in spans)

    levels = document["view"] == "levels"
    seen = Constraint(0, None, document["view"]).view.of(line)
    wrong = [run.span() for run in re.finditer("0+", seen) if len(run[0]) > float(document["k"])]
    wrong += [(at.start(), at.start() + 2) for at in re.finditer("(?=11)", seen) if document["d"]]
    highs = map(int, line) if levels else (n % 2 for n in accumulate(map(int, seen)))
    sums = list(accumulate((2 * high - 1 for high in highs), initial=0))
    (mark,) = document["marks"]
    found = [at.start() for at in re.finditer(f"(?={mark})", line)]
    return {
        "runs": any(not inside(start, end + levels) for start, end in wrong)
        or any(pattern in seen for pattern in document["forbid"]),
        "balance": max(sums) - min(sums) > document["swing"],
        "marks": any(not inside(at, at + len(mark)) for at in found),
    }, max(sums) - min(sums)


def test_each_claim_agrees_with_brute_force_on_random_machines():
    provers = {"runs": prove_runs, "balance": prove_balance, "marks": prove_marks}
    verdicts = Counter()
    for seed in range(120):
        document = random_line_code(random.Random(seed))
        code, lines = table_code(**document), list(messages(document, 4))
        faults, swings = zip(*(faults_of(document, *sent) for _, *sent in lines), strict=True)
        for claim, prover in provers.items():
            finding = prover(code)
            verdicts[claim, finding.verdict.value] += 1
            if example := finding.counterexample:
                spans = [span for _, span in code.symbol_spans(example.input)]
                assert faults_of(document, code.encode(example.input), spans)[0][claim], seed
            else:
                assert not any(fault[claim] for fault in faults), seed
        if (tightest := prove_balance(code).details["tightest"]["swing"]) != "inf":
            assert max(swings) <= tightest
            for swing, holds in ((tightest, True), (tightest - 1, False)):
                band = Constraint(0, None, document["view"], swing=max(swing, 1))
                assert prove_balance(code, band).holds == holds or swing < 1, seed
        finding = prove_decodable(code)
        verdicts["decodable", finding.verdict.value] += 1
        if finding.holds and finding.details["last_words_decodable"]:
            assert all(code.decode(line) == data for data, line, _ in lines), seed
    assert {verdict for _, verdict in verdicts} == {"proved", "refuted"}
    assert len(verdicts) == 8, verdicts
