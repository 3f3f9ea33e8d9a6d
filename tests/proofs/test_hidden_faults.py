"""Faults that small cases and plain symbols do not show. Each must fail the main job."""

# The tables read best with one fault to a line.
# ruff: noqa: E501

import subprocess
import sys

import pytest
from planting import plant

from dkproof import prove
from dkproof.impl.automata.stream import Stream
from dkproof.impl.codec import fixed_biases
from dkproof.impl.codes import PaperCode
from dkproof.impl.design import biases
from dkproof.impl.paper import blocks, families, sliding
from dkproof.proofs.algebra import codec_biases
from dkproof.spec.burst import Burst
from dkproof.spec.paper import formulas
from dkproof.spec.split_tree import PhraseTree

WRONG_LISTS = {
    "reversed": lambda right: right[::-1],
    "complemented": lambda right: [1 - bias for bias in right],
    "nudged": lambda right: [bias + 2**-30 for bias in right],
}
BIAS_CLAIMS = ["one-dt", "below-capacity", "tree", *families.CHAINS]


def claim_of(name):
    return prove(only=[name])[name]


@pytest.mark.parametrize("family", BIAS_CLAIMS)
@pytest.mark.parametrize("change", WRONG_LISTS)
def test_a_wrong_list_of_biases_is_refuted(change, family, monkeypatch):
    right = biases.stream_biases
    for module in (biases, fixed_biases):
        monkeypatch.setattr(module, "stream_biases", lambda code: WRONG_LISTS[change](right(code)))
    harmless = change == "reversed" and family in BIAS_CLAIMS[:2]
    assert (claim_of(f"biases.{family}").verdict == "refuted") != harmless


def test_biases_that_are_wrong_only_in_the_codec_are_refuted(monkeypatch):
    monkeypatch.setattr(
        fixed_biases, "stream_biases", lambda code: biases.stream_biases(code)[::-1]
    )
    assert "the codec gives stream 0 of chain:0,2" in claim_of("biases.chain").note


def test_a_tree_with_its_streams_in_another_order_is_refuted(monkeypatch):
    plant(monkeypatch, PaperCode, "tree", "enumerate(self.cuts)", "enumerate(sorted(self.cuts))")
    assert claim_of("biases.interleaved").verdict == "refuted"


def test_a_tree_that_lists_too_few_words_is_refuted(monkeypatch):
    plant(monkeypatch, PhraseTree, "words", "len(self.splits) + 1", "len(self.splits) ^ 1")
    monkeypatch.setattr(codec_biases, "_TREES", ["tree:3,8"])
    assert "lists other words" in claim_of("biases.tree").note


def test_figures_of_another_code_in_design_are_refuted(monkeypatch):
    monkeypatch.setattr(
        PaperCode.__init__, "__defaults__", (1, *PaperCode.__init__.__defaults__[1:])
    )
    assert "other figures for stuffing:1,3" in claim_of("biases.below-capacity").note


def test_a_code_that_is_wrongly_called_optimal_is_refuted(monkeypatch):
    monkeypatch.setattr(biases, "is_optimal", lambda code: True)
    assert "stuffing:1,3 misses capacity" in claim_of("biases.below-capacity").note


RATIO, BIAS = (formulas, "bits_ratio", "n = k - d"), (biases, "cut_bias", "block_weight(x, cut)")
SLIDE = (sliding.SlidingEncoder, "step")
TEXT = (Burst, "__str__", '"0" * self.zeros')

UNSEEN = [
    ("theorem-3", *RATIO, "n = k - d + (d == 41)", "uses d == 41"),
    ("theorem-2", *RATIO, "n = k - d + (1 if d in {41} else 0)", "uses __hash__"),
    ("theorem-3", *RATIO, "n = k - d + (0 if d - 41 else 1)", "uses __bool__"),
    ("theorem-3", *RATIO, "n = k - d + (isinstance(d, int) and d == 41)", "uses isinstance"),
    ("chain.optimal", *BIAS, "block_weight(x, cut + (size == 77))", "== 77"),
    ("interleaved.optimal", *BIAS, "block_weight(x, cut + size // 1000)", "uses __floordiv__"),
    ("capacity.closed-form", formulas, "block_weight", "x**m", "x ** min(m, 999)", "> 999"),
    ("sliding.table", *SLIDE, "bit: int)", "bit: int, seen=[])", "holds a list"),
    ("sliding.runs", *SLIDE, "(rho,) = state", "(rho,) = state; vars(self)['last'] = rho", "changes an item"),
    ("structure.pure", blocks.BlockDecoder, "word", "run: int)", "run: int, seen=[])", "holds a list"),
    ("structure.uniform", Stream, "feed", "sent.append(str(output))", "sent.append(str(output) * (len(sent) < 10**7))", "10000000"),
    ("streams.text", *TEXT, '"0" * min(self.zeros, 2**21)', "fails at zeros"),
]  # fmt: skip


@pytest.mark.parametrize("case", UNSEEN, ids=lambda case: case[-2])
def test_code_that_a_proof_cannot_follow_fails_the_job(case, monkeypatch):
    claim_id, *change, reason = case
    plant(monkeypatch, *change)
    report = prove(only=[claim_id])
    assert report.exit_code == 3
    assert reason in report[claim_id].note


def test_a_list_of_biases_that_singles_out_one_code_fails_the_job(monkeypatch):
    plant(monkeypatch, biases, "is_optimal", "return ", "return code.constraint.d == 41 or ")
    assert "names the number 41" in claim_of("structure.uniform").note


@pytest.mark.parametrize(
    ("right", "wrong", "verdict"),
    [
        ("size: nearest.offset", "size: nearest.offset if size <= 40 else size - 1", "refuted"),
        ("= nearer(", "= Nearest(0, size - 1) if size > 40 else nearer(", "refuted"),
        ("best[size - cut]", "best[size - cut if size != 1999 else cut]", "unknown"),
        ("size: nearest.offset", "size: nearest.offset + (size > 5000)", "unknown"),
        ("in best.items()", "in best.items() if size < 5000", "unknown"),
        ("sorted(cuts.items())", "sorted(cuts.items())[:5000]", "unknown"),
        ("best[cut], best[size - cut]", "best[size - (size - cut)], best[size - cut]", "proved"),
    ],
)
def test_the_padding_table_is_held_at_every_size(right, wrong, verdict, monkeypatch):
    plant(monkeypatch, families, "nearest_phrases", right, wrong)
    monkeypatch.setattr("dkproof.proofs.symbolic.inductions.CHAINS", ["chain"])
    assert claim_of("any-chain.padding").verdict == verdict


def test_a_long_run_that_is_written_wrongly_is_refuted(monkeypatch):
    plant(monkeypatch, *TEXT, '"0" * min(self.zeros, 1500)')
    example = claim_of("streams.text").counterexample
    assert example.output.count("0") < example.expected.count("0")


def test_a_stream_that_fails_late_is_refuted(monkeypatch):
    plant(monkeypatch, Stream, "feed", '"".join(sent)', '"".join(sent[:65536])')
    assert claim_of("streams.long").verdict == "refuted"


CALLER = """
import decimal, flint, mpmath, sympy, z3, dkproof
def answers():
    report = dkproof.prove(only=["table-iv", "erratum.table-iv.4-8.flipping", "proposition-2",
        "erratum.proposition-2.support", "sliding.runs", "theorem-4", "biases.below-capacity"])
    claims = [claim.to_json() | {"seconds": 0} for claim in report.claims]
    return claims, dkproof.prove("sliding:2,7").facts, dkproof.rates(2, 7), dkproof.capacity(1, 3)
def change():
    flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec, decimal.getcontext().prec = 20, 1, 4, 2
    z3.set_param("rlimit", 1, "timeout", 1, "model", False)
    z3.Int("makes_a_context")
    sympy.core.parameters.global_parameters.evaluate = False
change()
changed = answers()
assert (flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec) == (20, 1, 4)
from dkproof.runtime.library_settings import reset_libraries
reset_libraries()
assert changed == answers()
assert {claim["verdict"] for claim in changed[0]} == {"proved", "checked", "erratum"}
"""


def test_a_callers_library_settings_change_no_answer():
    result = subprocess.run([sys.executable, "-c", CALLER], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
