"""Searches that take one route alone, and in which a fault of the search is not passed over."""

from dkproof.proofs.rtl.kernel.claims.alignment import Buffer
from dkproof.proofs.rtl.search import portfolio
from dkproof.proofs.rtl.search.routes import EVERY_GOAL, Engine, Route

QUEUES = [
    (buffer, engine)
    for buffer in (Buffer.OUTPUT, Buffer.INPUT)
    for engine in (Engine.STATES, Engine.PDR)
]
WAYS = [*QUEUES, (Buffer.OUTPUT, Engine.DIAGRAMS), (Buffer.ONE_WORD, Engine.DIAGRAMS)]


def use_only(monkeypatch, buffer, engine, cut=False, goals=EVERY_GOAL):
    """The first sample still shows the signs of life, and no longer any fault."""
    route = Route(frozenset(goals), buffer, engine, 0, cut=cut)
    monkeypatch.setattr(portfolio, "routes", lambda system, sample: [route])
    monkeypatch.setattr(portfolio, "_GRACE_SECONDS", 1000)
    monkeypatch.setattr(portfolio.Search, "_last_resort", lambda self, sample: None)
    monkeypatch.setattr(portfolio.Search, "_failed", _raise)


def _raise(self, goals, traceback):
    raise AssertionError(traceback)
