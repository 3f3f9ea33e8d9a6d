"""Searches that take one strategy alone, and in which a fault of the search is not passed over."""

from pathlib import Path

from dkproof.proofs.rtl.engines.interface import Engine
from dkproof.proofs.rtl.frontend.frontend import Reading
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.reader import read_manifest
from dkproof.proofs.rtl.portfolio import search as portfolio
from dkproof.proofs.rtl.portfolio.strategies import EVERY_GOAL, Strategy
from dkproof.runtime.processes import open_job

SCALE = Path(__file__).parents[1] / "proofs" / "rtl" / "portfolio" / "scale"
QUEUES = [
    (buffer, engine)
    for buffer in (Buffer.OUTPUT, Buffer.INPUT)
    for engine in (Engine.EXPLICIT, Engine.PDR)
]
WAYS = [*QUEUES, (Buffer.OUTPUT, Engine.BDD), (Buffer.ONE_WORD, Engine.BDD)]


def system_of(path):
    manifest = read_manifest(path)
    with open_job(1000) as job:
        netlist = Reading(manifest.sources, job).netlist()
    return System(Harness(manifest.interface, netlist), manifest.requirements, lambda: None)


def use_only(monkeypatch, buffer, engine, cut=False, goals=EVERY_GOAL):
    """The first sample still shows the covers, and no longer any fault."""
    strategy = Strategy("only", engine, frozenset(goals), buffer, 0, cut=cut)
    monkeypatch.setattr(portfolio, "strategies", lambda system, sample: [strategy])
    monkeypatch.setattr(portfolio, "_GRACE_SECONDS", 1000)
    monkeypatch.setattr(portfolio.Search, "_last_resort", lambda self, sample: None)
    monkeypatch.setattr(portfolio.Search, "_failed", _raise)


def _raise(self, goals, traceback):
    raise AssertionError(traceback)
