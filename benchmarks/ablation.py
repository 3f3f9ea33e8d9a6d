"""Which strategies of the RTL portfolio does some design need?

usage: ablation.py FOLDER [MORE_CASES...]

Each design is proved once, to see which strategies decide it. Each strategy is then switched off
in turn, on the designs that it decided; it is needed if a verdict is lost, or
if a proof takes twice as long and two seconds more. Results are kept in FOLDER, so a run resumes.
"""

import json
import os
import sys
import time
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

    routes, racers, learn, work = search.routes, race.racers, search.Search._learn, race._work

    def learning(self, runner, finding):
        known = len(self.outcomes)
        learn(self, runner, finding)
        if len(self.outcomes) > known:
            note(self._entries[runner].route.name)

    def working(task, engine, send):
        def telling(message):
            if not isinstance(message, Urgency):
                note(next(route.name for route in racers(task) if route.engine is engine))
            send(message)

        work(task, engine, telling)

    search.routes = lambda *shape: [r for r in routes(*shape) if r.name not in without]
    race.racers = lambda task: [r for r in racers(task) if r.name not in without]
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
    for strategy in sorted({strategy for found in first.values() for strategy in found["used"]}):
        decided = [name for name, found in first.items() if strategy in found["used"]]
        for name in sorted(decided, key=lambda name: abs(first[name]["seconds"] - LIKELY_SECONDS)):
            limit = 2 * first[name]["seconds"] + 2
            record = folder / f"{name}-without-{strategy}.json"
            again = measured(designs[name], record, {strategy}, limit)
            if again["verdicts"]["all"] != first[name]["verdicts"]["all"]:
                print(f"{strategy:<20} decides {len(decided):3}, and {name} needs it")
                break
        else:
            print(f"{strategy:<20} decides {len(decided):3}, and NONE needs it")


if __name__ == "__main__":
    places = [Path(word) for word in sys.argv[1:] if not word.startswith("--")]
    main(places[0], places[1:])
