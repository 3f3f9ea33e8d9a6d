"""Accumulator codes against their definition, their lemmas against planted faults, and the file."""

import inspect
import random
import tomllib
from contextlib import suppress
from itertools import product

import pytest
from tables import all_inputs
from verilog_codes import code_named, document_named, write_code_file

from dkproof import InputError, Rejected, construct, load_code, prove
from dkproof.impl.accumulator import steps
from dkproof.proofs.machines import accumulator
from dkproof.proofs.machines.accumulator import prove_accumulator_decodable as prove_decodable
from dkproof.proofs.machines.accumulator import prove_accumulator_runs as prove_runs


def code_with(folder, d, k, rate, thresholds):
    document = {"d": d, "k": k, "accumulator": {"rate": rate, "thresholds": thresholds}}
    return load_code(write_code_file(folder / "code.toml", document))


def by_the_book(code, data):
    """The manual's rule, with no limit on x."""
    (constraint, p, thresholds, _), x, t, line = code.definition, 0, 0, ""
    q, bits = len(thresholds), [*map(int, data + "1" * code.steps.sum_bits)]
    while bits:
        if "1" in line[max(0, len(line) - constraint.d) :]:
            line += "0"
        elif x < thresholds[t % q]:
            line += "1"
        else:
            line, x = line + "0", x - thresholds[t % q]
        if (t + 1) * p // q > t * p // q:
            x = 2 * x + bits.pop(0)
        t += 1
    return line


@pytest.mark.parametrize("name", ["accumulator:2,10", "accumulator:0,2"])
def test_the_line_is_the_manuals_and_gives_the_data_back(name, tmp_path):
    code, rng = code_named(name, tmp_path), random.Random(0)
    long = ["".join("01"[rng.random() < p] for _ in range(300)) for p in (0, 0.03, 0.5, 0.97, 1)]
    for data in [*all_inputs(5), *long, *code.rare_messages()]:
        line = code.encode(data)
        assert line == by_the_book(code, data)
        assert code.constraint.allows(line)
        assert code.decode(line) == data


def test_a_files_line_never_changes(tmp_path):
    assert (
        code_named("accumulator:2,10", tmp_path).encode("1011") == "100100100100100000010001000010"
    )


def test_the_decoder_accepts_the_encoders_lines_and_no_other(tmp_path):
    code = code_with(tmp_path, 0, 2, "3/4", [5, 3, 3, 4])
    lines, accepted = {code.encode(data): data for data in all_inputs(2)}, {}
    pending = [("", code.decoder.start)]
    for line, state in pending:
        with suppress(Rejected):
            code.decoder.finish(state)
            accepted[line] = code.decode(line)
        for bit in (0, 1) if len(line) < max(map(len, lines)) else ():
            with suppress(Rejected):
                pending.append((f"{line}{bit}", code.decoder.step(state, bit)[0]))
    assert accepted == lines


@pytest.mark.parametrize("name", ["accumulator:2,10", "accumulator:0,2"])
def test_the_stated_delay_is_reached_and_never_passed(name, tmp_path):
    code, lags = code_named(name, tmp_path), []
    for data in code.rare_messages():
        encoding, decoding, given = code.encoding(), code.decoding(), 0
        for count, bit in enumerate(data, 1):
            given += len(decoding.feed(encoding.feed(bit)))
            lags.append(count - given)
    assert code.delay - 2 <= max(lags) <= code.delay


def test_prove_gives_the_delay_and_the_efficiency(tmp_path):
    report = prove(code_named("accumulator:2,10", tmp_path))
    assert {c.id: c.verdict for c in report.claims} == {"runs": "proved", "decodable": "proved"}
    assert report.facts["tightest"] == {"d": 2, "k": 10}
    assert report.facts["delay"] == 47
    assert round(report.facts["efficiency"], 2) == 99.38


def test_each_changed_threshold_gets_the_verdicts_of_a_plain_search(tmp_path):
    good, seen = document_named("accumulator:0,2")["accumulator"]["thresholds"], set()
    for place, change in product(range(len(good)), (-1, 1)):
        thresholds = [t + change * (n == place) for n, t in enumerate(good)]
        code = code_with(tmp_path, 0, 2, "6/7", thresholds)

        def after(state, bit, thresholds=thresholds):
            t, x, run = state
            x, run = (x, 0) if x < thresholds[t] else (x - thresholds[t], run + 1)
            return (t + 1) % 7, 2 * x + bit if t else x, run

        states = [(0, 0, 0)]
        for state in states:
            fresh = {after(state, 0), after(state, 1)} if state[2] <= 2 else set()
            states += fresh.difference(states)
        keeps_k = all(run <= 2 for _, _, run in states)
        assert prove_runs(code).holds == keeps_k
        for _ in range(len(states) * keeps_k):
            states = {after(state, 0) for state in states}
        drains = keeps_k and not any(x for _, x, _ in states)
        assert (code.delay is not None) == drains
        if not drains:
            assert prove_decodable(code).verdict == ("refuted" if keeps_k else "unknown")
        seen.add((keeps_k, drains))
    assert {(False, False), (True, False)} <= seen


@pytest.mark.parametrize(
    ("right", "wrong", "proof"),
    [
        ("state.x - limit - 1", "state.x - limit", prove_runs),
        ("self.choose(one, self.d,", "self.choose(one, self.d - 1,", prove_runs),
        ("+ choose(chosen_zero, 1, 0)", "+ 0", prove_decodable),
        ("| (chosen_zero & (above ^ True))", "", prove_decodable),
        ("held.head + choose(carry, 1, 0)", "held.head", prove_decodable),
        (
            "(_ones(width) < low + read.most)",
            "(_ones(width) + 1 < low + read.most)",
            prove_decodable,
        ),
        (
            "(_ones(width) < low + read.most)",
            "(_ones(width) < low + read.most + 1)",
            prove_decodable,
        ),
        ("held.low + read.most + 1)", "held.low + read.most + 2)", prove_decodable),
    ],
)
def test_the_lemmas_fail_on_a_planted_fault(right, wrong, proof, tmp_path, monkeypatch):
    code, source, planted = (
        code_named("accumulator:2,10", tmp_path),
        inspect.getsource(steps),
        {**vars(steps)},
    )
    assert source.count(right) == 1
    exec(compile(source.replace(right, wrong), steps.__file__, "exec"), planted)
    for name in "send", "receive", "settle", "may_end", "_forced":
        monkeypatch.setattr(steps.Steps, name, getattr(planted["Steps"], name))
    monkeypatch.setattr(accumulator, "carry_gap", accumulator.carry_gap.__wrapped__)
    finding = proof(code)
    assert finding.verdict == "unknown"
    assert " fails " in finding.note or "not kept" in finding.note


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"accumulator": 3}, r"\[accumulator\] must be a table"),
        ({"accumulator": {"rate": "1/2"}}, "lacks the key thresholds"),
        ({"accumulator": {"rate": "2/2", "thresholds": [1, 1]}}, "0 < P < Q"),
        ({"accumulator": {"rate": "1/2", "thresholds": [1]}}, "must list 2 numbers"),
        ({"accumulator": {"rate": "1/2", "thresholds": [1, 0]}}, "threshold '0' must be"),
        ({"accumulator": {"rate": "1/2", "threshold": [1, 1]}}, "did you mean thresholds"),
        ({"k": "inf", "accumulator": {"rate": "2/3", "thresholds": [1, 1, 1]}}, "x grows past"),
        ({"swing": 8}, "keeps only d and k"),
        ({"words": {}}, "unknown key 'words'"),
    ],
)
def test_a_bad_file_is_refused(change, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load_code(write_code_file(tmp_path / "x.toml", document_named("accumulator:2,10") | change))


def test_an_efficiency_gives_a_small_table_or_else_an_accumulator_code():
    table, built = construct(1, 3, efficiency=90), construct(1, 3, efficiency="99.6%")
    assert (table.kind, table.rate, table.delay) == ("table", "1/2", None)
    assert (built.kind, built.rate, built.report.verdict) == ("accumulator", "11/20", "proved")
    assert built.efficiency >= 99.6
    assert (built.delay, built.code_file, built.verdict) == (built.code.delay, built.text, "proved")
    assert 1 < built.measured_spread.mean < built.measured_spread.most < 30
    assert tomllib.loads(built.text)["accumulator"]["rate"] == "11/20"


def test_a_rate_too_large_for_a_table_falls_back():
    built = construct(0, 3, "34/36")
    assert (built.kind, built.rate, built.code.definition.q) == ("accumulator", "34/36", 18)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"efficiency": 100.5, "forbid": ["10101"]}, r"pass capacity; --efficiency \d+.\d+ works"),
        ({"efficiency": "nan"}, "a percentage above 0"),
        ({"efficiency": "1e999999999"}, "a percentage above 0"),
        ({"efficiency": 0}, "a percentage above 0"),
        ({"efficiency": 99, "rate": "1/2"}, "either a rate.* or an efficiency"),
    ],
)
def test_an_efficiency_that_cannot_be_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        construct(1, 3, **options)
