"""Designs of real size, by the whole portfolio. benchmarks/bench_rtl.py runs the slow ones too."""

import re

import pytest
from rtl_designs import mfm, prove
from rtl_strategies import SCALE, system_of, use_only

from dkproof import prove_rtl
from dkproof.proofs.rtl.engines.interface import Engine
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.proofs.rtl.portfolio import attempt
from dkproof.proofs.rtl.portfolio import search as portfolio
from dkproof.proofs.rtl.portfolio.advice import advice

QUICK = ["mfm_wide32", "pipeline_stall_fault", "fifo4_then_stuffer", "stuffer_case"]


@pytest.mark.parametrize("name", QUICK)
def test_a_design_gets_its_verdict(name):
    pytest.importorskip("dd.cudd")
    manifest = SCALE / f"{name}.toml"
    expected = re.match(r"# expect: (\w+)", manifest.read_text())[1]
    assert prove_rtl(manifest, timeout=1000, only=["match"]).verdict == expected


def test_random_runs_find_a_deep_fault_and_it_is_shown_plainly(monkeypatch):
    use_only(monkeypatch, Buffer.OUTPUT, Engine.SIMULATION)
    monkeypatch.setattr(portfolio.Strategy, "proves", True)
    claim = prove_rtl(SCALE / "stuffer_k200_fault.toml", timeout=1000, only=["match"])["match"]
    assert claim.counterexample.details["cycle"] == 401
    assert set(claim.counterexample.input) == {"0"}


def test_advice_names_the_depth_the_state_and_a_remedy():
    assert advice(system_of(SCALE / "fifo64_then_stuffer.toml"), "match", 42) == (
        "A bounded search found no fault in the first 40 cycles after reset. It depends on 541 "
        "flip-flops, most of them in queue.memory[*] (512), shifter (8), queue.read (7). Try a "
        "longer --timeout with --only match, or a smaller depth for the buffer in [parameters], or "
        "the coder alone as top."
    )


def test_a_fault_in_a_search_gives_unknown_and_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(attempt, "plans_of", lambda *_: 1 // 0)
    claim = prove(mfm(tmp_path))["match"]
    assert claim.verdict == "unknown"
    assert "a search failed: ZeroDivisionError" in claim.note
