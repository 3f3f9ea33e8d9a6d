"""`rtl prove` against the second opinion. benchmarks/bench_second_opinion.py is the full run."""

import shutil

import pytest
from second_opinion.design import Design
from second_opinion.opinion import SOUND, UNCLEAR, opinions
from second_opinion.subjects import HOLES, SUBJECTS, mutants, original
from second_opinion.trial import agrees, outcome

pytestmark = pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus is not installed")

_NOISE_ON_LAST = {"in.valid": "en", "in.when": None, "drive.en": None}
_SAMPLED = [
    "marker",
    "clock-enable",
    "fill-sender",
    "decoder-frames",
    "error-with-valid",
    "no-code-stream",
]


@pytest.mark.parametrize(
    ("names", "changes", "fault"),
    [
        ("done-during-stall", {}, "in which no frame ends"),
        ("early-done-hides-run", {}, "give the line"),
        ("error-lost-in-stall", {}, "never flagged"),
        ("hangs-on-sparse-enable", {}, "never taken"),
        ("last-held-in-gap", _NOISE_ON_LAST, "in which no frame ends"),
        ("no-table-tail-stuck", {}, "give the line"),
        ("pair-back-to-back pair-back-to-back-decoder", {}, "comes back as"),
        ("word-before-error-blanked", {}, "for the legal words"),
    ],
)
def test_it_finds_the_faults_that_both_checker_and_judge_once_missed(names, changes, fault):
    link = tuple(Design.load(HOLES / f"{name}.toml", changes) for name in names.split())
    assert fault in opinions([link], link, seed="0")[0]


def test_it_finds_no_fault_in_any_original():
    found = {name: opinions([original(name)], original(name), "0", [4]) for name in SUBJECTS}
    assert found == {name: [SOUND] for name in SUBJECTS}


@pytest.mark.parametrize("subject", _SAMPLED)
def test_rtl_prove_agrees_on_a_sample_of_mutants(subject):
    links = mutants(subject, 3)
    found = dict(zip(links, opinions(links, original(subject), "0"), strict=True))
    assert set(found.values()) - {SOUND, UNCLEAR}
    for link, opinion in found.items():
        # A sound mutant takes a whole proof, so those of one small design must do.
        if opinion != UNCLEAR and (opinion != SOUND or subject == "error-with-valid"):
            said = outcome(link, opinion)
            assert said not in ("refused", "unknown")
            assert agrees(opinion, said), ([design.change for design in link], opinion, said)
