"""From a design alone to a reading of its ports. A wrong one cannot make a proof wrong."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dkproof.proofs.rtl.discovery import support
from dkproof.proofs.rtl.discovery.caveats import caveats_of
from dkproof.proofs.rtl.discovery.evidence.habits import Habits
from dkproof.proofs.rtl.discovery.evidence.names import Meaning
from dkproof.proofs.rtl.discovery.fitting import constraints, merit
from dkproof.proofs.rtl.discovery.fitting.fits import Fit, tested
from dkproof.proofs.rtl.discovery.fitting.intake import with_takes
from dkproof.proofs.rtl.discovery.fitting.search import Search
from dkproof.proofs.rtl.discovery.manifest_text import manifest_text
from dkproof.proofs.rtl.discovery.simulation.bench import Bench
from dkproof.proofs.rtl.discovery.simulation.reading import Guess, Reading
from dkproof.proofs.rtl.discovery.simulation.traffic import Coder
from dkproof.proofs.rtl.discovery.widening.widen import widened
from dkproof.proofs.rtl.model.manifest.reader import Manifest, manifest_of
from dkproof.runtime.processes import Check

_FOUND = "Found by dkproof, which simulated the design."
_GUESSED = "A draft by dkproof from the names alone. Check each line that is marked as a guess."


@dataclass(frozen=True)
class Finding:
    reading: Reading
    habits: Habits
    notes: tuple[str, ...] = ()
    """Sentences for the reader of the verdict."""
    has_stream: bool = True
    """Without one, the manifest is a draft from the names."""
    latency: int | None = None
    """The longest that simulation saw."""

    @property
    def code(self) -> str | None:
        """None if no code fits. The manifest then claims what the output was seen to keep."""
        return self.reading["code"] if self.has_stream else None

    def text(self, asked: Sequence[Guess] = ()) -> str:
        """The manifest, with the lines that are in doubt marked."""
        caveats = caveats_of(self.reading, self.habits) if self.has_stream else {}
        return manifest_text(self.reading, _FOUND if self.has_stream else _GUESSED, caveats, asked)

    @property
    def manifest(self) -> Manifest:
        return manifest_of(tomllib.loads(self.text()), Path())


def discover(known: Reading, habits: Habits, check_time: Check) -> Finding:
    """Find how a design is driven and which code it follows, keeping what is known."""
    bench = Bench(known.design, check_time)
    search, wanted = Search(bench, known, habits), known["code"]
    has_constraint = "d" in known.given
    if not has_constraint and (fit := search.run()):
        return _with_code(bench, search, fit, habits)
    if wanted:
        # The ports that another code shows will do, to hold the design to the one that is given.
        given = {key: value for key, value in known.given.items() if key not in ("code", "start")}
        other = Search(bench, replace(known, given=given), habits)
        if (fit := other.run(quick=True)) and fit.exact == 1:
            reading = (
                widened(bench, fit, (), habits)
                if not Coder.of(fit.reading).code.control
                else fit.reading
            )
            plain = reading.but(dict.fromkeys(("start", "frame", "fill")))
            return Finding(
                replace(plain, given=known.given), habits, (support.other_code(fit, wanted),)
            )
    notes: tuple[str, ...] = () if has_constraint else (support.too_far(search.fits, wanted),)
    # A latch that holds has no model, and may be why nothing fits.
    design = known.design
    notes += tuple({text: 0 for x, text in design.lowering.doubts.items() if x in design.model})[:1]
    feeds = with_takes(bench, search.plain[:3], timed=True)
    if line := constraints.table_free(bench, feeds):
        reading, trace, constraint = line
        sent, given = trace.streams(reading), {k: v for k, v in known.given.items() if k != "code"}
        reading = widened(
            bench, Fit(replace(reading, given=given), trace, sent, sent, 1, 1), (), habits
        )
        if code := wanted or support.named_code(reading):
            held = replace(reading, given=known.given).but({"code": code})
            question = f"Is {reading['out.data']} the line, in the order and at the times written?"
            return Finding(held.guessing(Guess("out.data", question)), habits, notes)
        reading = reading.but({"role": None, "decodable": True})
        if not has_constraint:
            question = "Is this the constraint that is meant? It was measured on random input."
            reading = reading.but(constraint.to_table()).guessing(Guess("d", question))
            notes += (
                f"On random input its output keeps {constraint}, so the manifest claims that.",
            )
        return Finding(reading, habits, notes)
    return Finding(support.from_names(search.settings[0][0]), habits, notes, has_stream=False)


def _with_blanking(bench: Bench, fit: Fit, habits: Habits) -> Reading | None:
    """What was taken for a reset may ask for a symbol that clears the state, as in TMDS."""
    reading = fit.reading
    pins = [pin for pin in reading.driven_by("reset") if pin not in Meaning.RESET]
    if not pins or f"drive.{pins[0]}" in reading.given or not Coder.of(reading).code.control:
        return None
    keys = {f"drive.{pins[0]}": str(int(reading.drive(pins[0]) != "reset")), "reset_cycles": 0}
    [other] = tested(bench, [fit.feed._replace(reading=reading.but(keys))])
    wide = widened(bench, other, (), habits) if other.exact >= fit.exact else reading
    return wide if wide["in.symbols_apart"] and pins[0] in wide.driven_by("control") else None


def _with_code(bench: Bench, search: Search, fit: Fit, habits: Habits) -> Finding:
    reading = widened(
        bench, fit, [rival.reading["in.when"] for rival in search.rivals(fit)], habits
    )
    reading = _with_blanking(bench, fit, habits) or reading
    if fit.exact == 1:
        return Finding(reading, habits, latency=fit.latency)
    notes = [support.misfit(fit)]
    exact = [each for each in search.fits if each.exact == 1 and merit.is_believable(each)]
    if exact := [each for each in exact if merit.has_its_role(each.reading)]:
        notes.append(support.other_code(max(exact, key=merit.rank), reading["code"]))
    for guess in dict.fromkeys(support.doubts(fit, reading)):
        reading = reading.guessing(guess)
    return Finding(reading, habits, tuple(notes))
