"""Which strategies and tuning constants of the RTL portfolio does some design need?

usage: ablation.py FOLDER [MORE_CASES...] [--first-only]

Each design is proved once, to see which strategies decide it. Each strategy is then switched off
in turn, on the designs that it decided, and each constant on the designs that it bears on. It is
needed if a verdict is lost, or if a proof takes twice as long and two seconds more. Results are
kept in FOLDER, so a run resumes.
"""

import json
import os
import re
import sys
import time
from importlib import import_module
from pathlib import Path

from rtl_corpus import corpus

from dkproof import prove_rtl
from dkproof.proofs.rtl import searching  # noqa: F401  Loaded once, and not in each copy.
from dkproof.proofs.rtl.discovery import hints
from dkproof.proofs.rtl.portfolio import race, search
from dkproof.proofs.rtl.portfolio.findings import Urgency

LIKELY_SECONDS = 4
"""A design that takes about so long often needs its strategy, and shows that soon."""
TIMEOUT = 120

# Each with the value that switches it off, and a pattern for the names of its designs.
CONSTANTS = {
    "engines.abc._MOST_GATES_TO_REWRITE": (0, "8b10b-fill|inversion|stuffer_case$|stuffed-frames"),
    "engines.bdd_reachability._FEW_RINGS": (0, "tmds-encoder$|8b10b-(ram|shift)|pipeline"),
    "engines.bdd_reachability._MOST_STATE_LATCHES": (0, "tmds-encoder$|8b10b-encoder|usb_par"),
    "engines.bdd_reachability._SIFTING_GROWTH": (1.2, "fifo_behind|pipeline_stall$|gcr_then.*6$"),
    "engines.bdd_tools._CLUSTER_NODES": (0, "k-256|clocks|mfm_slow$|fifo_behind"),
    "engines.explorer._MANY_STATES": (10**9, "usb_double|usb_transmitter$|usb-sender"),
    "portfolio.attempt._SLACK": ({}, "clocks|mfm_slow$|pipeline_stall$|usb_transmitter$"),
    "portfolio.hints._FEW_BITS": (0, "frames|tail|second-frame|decoder-locks"),
    "portfolio.memories._FEWEST_ROWS": (10**9, "fifo_behind|fifo_in_front"),
    "portfolio.overlap._MOST_SHARE": (
        1e-9,
        "frames-sound|decoder-sound|done-during|stuffed-frames",
    ),
    "portfolio.parts._MOST_STATE_LATCHES": (0, "8b10b-slice-ram|fifo_behind|gcr_then.*6$"),
    "portfolio.products._FEW_BITS": (10**9, "no-table|pair-4b5b"),
    "portfolio.scheduler._FAVOUR": (1, "fifo_behind|tmds-encoder$|slice-ram|pair-8b10b-fill"),
    "portfolio.search._GLANCE_SECONDS": (0, "_fault$"),
}


def measured(paths: list[Path], record: Path, without: set[str], timeout: float) -> dict:
    """The verdicts, the seconds, and the strategies that decided something."""
    if not record.exists():
        if (child := os.fork()) == 0:
            try:
                _prove(paths, record, without, timeout)
            finally:
                os._exit(0)
        os.waitpid(child, 0)
    return json.loads(record.read_text())


def _prove(paths: list[Path], record: Path, without: set[str], timeout: float) -> None:
    log = record.with_suffix(".log")
    log.write_text("")

    def note(name: str) -> None:
        with log.open("a") as file:
            file.write(f"{name}\n")

    strategies, strategies_for_whole, learn, work = (
        search.strategies,
        race.strategies_for_whole,
        search.Search._learn,
        race._work,
    )

    def learning(self, runner, finding):
        known = len(self.outcomes)
        learn(self, runner, finding)
        if len(self.outcomes) > known:
            note(self._entries[runner].strategy.name)

    def working(task, engine, send):
        def telling(message):
            if not isinstance(message, Urgency):
                note(
                    next(
                        strategy.name
                        for strategy in strategies_for_whole(task)
                        if strategy.engine is engine
                    )
                )
            send(message)

        work(task, engine, telling)

    for name in without & CONSTANTS.keys():
        module, _, constant = f"dkproof.proofs.rtl.{name}".rpartition(".")
        setattr(import_module(module), constant, CONSTANTS[name][0])
    search.strategies = lambda *shape: [r for r in strategies(*shape) if r.name not in without]
    race.strategies_for_whole = lambda task: [
        r for r in strategies_for_whole(task) if r.name not in without
    ]
    search.Search._learn, race._work, hints._MOST_SECONDS = learning, working, 0
    started = time.perf_counter()
    try:
        report = prove_rtl(*paths, timeout=timeout, certificate=record.with_suffix(".cert"))
        verdicts = {"all": report.verdict, **{claim.id: claim.verdict for claim in report.claims}}
    except Exception as error:
        verdicts = {"all": repr(error)}
    seconds, used = time.perf_counter() - started, sorted(set(log.read_text().split()))
    record.write_text(json.dumps({"verdicts": verdicts, "seconds": seconds, "used": used}))


def main(folder: Path, more: list[Path]) -> None:
    designs, first = corpus(folder, more), {}
    for name, paths in designs.items():
        first[name] = found = measured(paths, folder / f"{name}.json", set(), TIMEOUT)
        print(f"{name:<44} {found['verdicts']['all']:<8} {found['seconds']:6.1f} s", *found["used"])
    if "--first-only" in sys.argv:
        return
    tried = {
        strategy: [name for name, found in first.items() if strategy in found["used"]]
        for strategy in sorted({strategy for found in first.values() for strategy in found["used"]})
    }
    tried |= {
        key: [*filter(re.compile(kind).search, first)] for key, (_, kind) in CONSTANTS.items()
    }
    for switch, names in tried.items():
        for name in sorted(names, key=lambda name: abs(first[name]["seconds"] - LIKELY_SECONDS)):
            limit = 2 * first[name]["seconds"] + 2
            record = folder / f"{name}-without-{switch}.json"
            again = measured(designs[name], record, {switch}, limit)
            if again["verdicts"]["all"] != first[name]["verdicts"]["all"]:
                print(f"{switch:<48} of {len(names):3} designs, {name} needs it")
                break
        else:
            print(f"{switch:<48} of {len(names):3} designs, NONE needs it")


if __name__ == "__main__":
    places = [Path(word) for word in sys.argv[1:] if not word.startswith("--")]
    main(places[0], places[1:])
