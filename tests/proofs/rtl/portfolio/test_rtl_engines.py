"""No engine is believed: Z3 checks its invariants, and brute force agrees with the verdicts."""

from random import Random

import pytest
from rtl_brute_force import disagreements
from rtl_designs import design, mfm, prove, verdicts
from rtl_machines import random_machine, write_machine
from rtl_strategies import WAYS, use_only

from dkproof.proofs.rtl.engines import abc
from dkproof.proofs.rtl.engines import bdd_reachability as reachability
from dkproof.proofs.rtl.engines.bdd_forwards import Forwards
from dkproof.proofs.rtl.engines.explorer import Explorer
from dkproof.proofs.rtl.engines.interface import Engine, Trace
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.proofs.rtl.portfolio.sizing import Sizing
from dkproof.proofs.rtl.traces.replay.judge import Extremes

RARE_FAULT = "assign flip = previous && left == 1;"
SEEDS = range(4)


@pytest.mark.parametrize("seed", [*range(7), 8, 9, 11, 206, 310])
def test_brute_force_agrees_on_a_random_machine(seed, tmp_path):
    machine = random_machine(Random(seed), tmp_path)
    assert not disagreements(machine, prove(write_machine(machine, tmp_path)))


@pytest.mark.parametrize("way", WAYS)
def test_brute_force_agrees_with_each_strategy_alone(way, tmp_path, monkeypatch):
    """A strategy may give up, but what it decides is right."""
    use_only(monkeypatch, *way)
    decided = set()
    for seed in SEEDS:
        machine = random_machine(Random(seed), tmp_path)
        report = prove(write_machine(machine, tmp_path))
        assert {found for found, _ in disagreements(machine, report).values()} <= {"unknown"}, seed
        decided.add(report["match"].verdict.value)
    assert decided >= {"proved", "refuted"}


@pytest.mark.parametrize("way", WAYS)
def test_each_strategy_alone_proves_and_refutes(way, tmp_path, monkeypatch):
    use_only(monkeypatch, *way)
    assert prove(design(tmp_path, "hdlc_destuffer")).verdict == "proved"
    assert prove(mfm(tmp_path, RARE_FAULT))["match"].verdict == "refuted"


def test_an_engine_that_hides_a_fault_gets_no_proof(tmp_path, monkeypatch):
    use_only(monkeypatch, Buffer.OUTPUT, Engine.PDR)
    monkeypatch.setattr(abc, "_trace", lambda folder, model: None)
    assert prove(mfm(tmp_path, RARE_FAULT))["match"].verdict == "unknown"


def test_diagrams_that_hide_a_fault_get_no_proof(tmp_path, monkeypatch):
    use_only(monkeypatch, Buffer.ONE_WORD, Engine.BDD)
    monkeypatch.setattr(reachability.DiagramSearch, "_starts_in", lambda self, states: False)
    monkeypatch.setattr(Forwards, "_trace_back", lambda *_: None)
    assert prove(mfm(tmp_path, RARE_FAULT))["match"].verdict == "unknown"


def test_a_search_that_skips_states_gets_no_proof(tmp_path, monkeypatch):
    use_only(monkeypatch, Buffer.OUTPUT, Engine.EXPLICIT)
    record = Explorer._record

    def forgetful(self, origins, cases, results):
        record(self, origins, cases, results * (results[:, :1] == 0))

    monkeypatch.setattr(Explorer, "_record", forgetful)
    assert prove(mfm(tmp_path, RARE_FAULT))["match"].verdict == "unknown"


def test_an_invented_trace_refutes_nothing(tmp_path, monkeypatch):
    use_only(monkeypatch, Buffer.OUTPUT, Engine.PDR)
    monkeypatch.setattr(abc, "_trace", lambda folder, model: Trace([{}] * 9))
    assert set(verdicts(prove(mfm(tmp_path))).values()) == {"unknown"}


@pytest.mark.parametrize("buffer", [Buffer.OUTPUT, Buffer.INPUT])
def test_sizes_that_are_too_small_grow_or_give_unknown(buffer, tmp_path, monkeypatch):
    use_only(monkeypatch, buffer, Engine.EXPLICIT)
    start = Sizing.__init__

    def blind(self, system, buffer, sample, *others):
        start(self, system, buffer, Extremes(), *others)
        self._most = min(self._most, limit)

    monkeypatch.setattr(Sizing, "__init__", blind)
    manifest, limit = design(tmp_path, "rll27_fixed"), 1000
    assert prove(manifest).verdict == "proved"
    limit = 0
    report = prove(manifest)
    assert report["match"].verdict == report.verdict == "unknown"
