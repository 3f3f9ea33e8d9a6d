"""What a design needs in order to start rightly from any state of its flip-flops."""

from collections.abc import Iterator
from dataclasses import replace

from dkproof.proofs.rtl.discovery.simulation.reading import Guess, Reading
from dkproof.proofs.rtl.discovery.simulation.terms import at_level, uses
from dkproof.proofs.rtl.discovery.simulation.traffic import Coder
from dkproof.proofs.rtl.discovery.widening.trials import Trials
from dkproof.proofs.rtl.model.manifest.settings import Keys

_RESET_CYCLES = (2, 4, 8, 32)


def powered_up(trials: Trials, reading: Reading) -> Reading:
    """With the least help that simulation needs. More is held ready for the prover."""
    if not reading.design.clock:
        return reading
    has_reset = any(not uses(reading.drive(pin), "more") for pin in reading.driven_by("reset"))
    strict = reading.but({"initial_values": False} if has_reset else {})
    symbols = Coder.of(reading).code.control if reading.driven_by("control") else {}
    stir = replace(trials.pausing(reading.pauses), power_up=True, symbols=symbols)
    # A design that fails under pauses is judged without them.
    if not trials.outcomes([reading], replace(stir, power_up=False))[0].is_perfect:
        stir = replace(stir, rests={pin: rests & False for pin, rests in stir.rests.items()})

    def works(keys: Keys) -> bool:
        return trials.outcomes([strict.but(keys)], stir)[0].is_perfect

    helps = [{}, *_helps(reading)]
    if reading["start"] and reading["in.symbols_apart"]:
        # It may only be what an unblanked pipeline left behind.
        helps = [*({**keys, "start": None} for keys in helps[1:-1]), *helps]
    chosen = next(filter(works, helps), None)
    if chosen is None and has_reset and reading.design.lowering.initialised:
        strict = reading
        chosen = next(filter(works, helps), None)
    strict = strict.but(chosen or {})
    if chosen is not None and chosen != helps[-2] and works(helps[-2]):
        text = f"The reset lasted {helps[-2]['reset_cycles']} cycles, with the enables on"
        strict = strict.guessing(Guess("reset_cycles", text, helps[-2], "tied-input"))
    for guess in _last_resorts(strict, has_reset):
        strict = strict.guessing(guess)
    return strict


def _helps(reading: Reading) -> Iterator[Keys]:
    """Enables that are on in reset, blanking in reset, and a reset that fills the pipeline."""
    held = {}
    for pin in reading["in.enables"] or ():
        if (text := reading.drive(pin)) in ("any", "!any"):
            held[f"drive.{pin}"] = at_level("reset || any", text == "any")
    for pin in reading.driven_by("control"):
        if reading["in.symbols_apart"] and "any" not in (text := reading.drive(pin)):
            held[f"drive.{pin}"] = text.replace("control", "(reset || control)")
    for cycles in (cycles for cycles in _RESET_CYCLES if cycles >= reading["reset_cycles"]):
        if held and cycles > reading["reset_cycles"] and cycles < _RESET_CYCLES[-1]:
            yield {"reset_cycles": cycles}
        if held or cycles > reading["reset_cycles"]:
            yield {**held, "reset_cycles": cycles}


def _last_resorts(reading: Reading, has_reset: bool) -> Iterator[Guess]:
    """Only a counterexample can call for these."""
    if reading["initial_values"] is False and reading.design.lowering.initialised:
        text = "The reset leaves a flip-flop to its initial value"
        yield Guess("initial_values", text, {"initial_values": None}, "unusual")
    if not has_reset:
        yield Guess(
            "init",
            "There is no reset, so every flip-flop started at 0",
            {"init": "zero"},
            "unusual",
        )
