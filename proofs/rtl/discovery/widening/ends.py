"""Which input ends a frame, and whether one frame may follow another."""

from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_low
from dkproof.proofs.rtl.discovery.simulation.reading import Guess, Reading
from dkproof.proofs.rtl.discovery.simulation.terms import at_level, both, past, uses
from dkproof.proofs.rtl.discovery.simulation.traffic import code_named, frame_of, has_fixed_rate
from dkproof.proofs.rtl.discovery.widening.frames import Frames, Framing, Sign
from dkproof.proofs.rtl.discovery.widening.trials import SOME

_MOST = 0.75
"""Frames must end rightly in more lanes than this, if no name speaks for the pin."""


def by_last(frames: Frames, reading: Reading, pins: list[str]) -> Framing | None:
    """With one of these pins as the mark on a frame's last word."""
    for pin in sorted(pins, key=lambda pin: pin not in Meaning.LAST):
        named = pin in Meaning.LAST
        level = int(not is_low(pin)) if named else 1 - int(reading.drive(pin))
        ending = reading.driving(pin, at_level("last", level))
        for other in reading["in.enables"] or ():
            # What offers a word must not do so after the frame's last.
            if other in Meaning.VALID or other in Meaning.STROBE:
                ending = ending.driving(other, _while_more(ending.drive(other)))
        framing = frames.framed(ending)
        if framing.share >= SOME if named else framing.share > _MOST and framing.sign <= Sign.FLAG:
            return framing
        if named and not framing.has_checksum and framing.sign is Sign.NAMED:
            return framing
        if named and not framing.has_checksum and (framing.reading["out.until"] or reading.pauses):
            tied = {key: reading[key] for key in framing.reading.keys.keys() | reading.keys}
            guess = Guess(
                f"drive.{pin}",
                f"Does {pin} mark the last word of a frame?",
                tied | {"in.repeat": None},
            )
            return framing._replace(reading=framing.reading.guessing(guess))
    return None


def _while_more(drive: str) -> str:
    level = int(drive[0] != "!")
    return at_level(both(at_level(drive, level), "more"), level)


def spanning(reading: Reading, pin: str, level: int, waits: bool) -> Reading:
    """With a pin that is on from a frame's first word to its last, at once or after a wait."""
    acts = at_level(pin, level)
    text = both(
        "!reset" if waits or pin in Meaning.VALID else "1",
        "more",
        f"any || {past(acts, 1)}" if waits else "1",
    )
    take = both(acts, reading["in.when"]) if waits else reading["in.when"]
    return reading.driving(pin, at_level(text, level)).but({"in.when": take})


def by_span(frames: Frames, reading: Reading, pin: str, level: int) -> Framing | None:
    """A frame that lasts while its valid is on."""
    late, prompt = (frames.framed(spanning(reading, pin, level, waits)) for waits in (True, False))
    best = late if late.share >= 0.9 * prompt.share and late.sign <= prompt.sign else prompt
    return best if best.share >= SOME else None


def repeated(frames: Frames, framing: Framing) -> Reading:
    """Frame follows frame, unless the manifest has no way to say what lies between them."""
    reading = framing.reading
    if not reading["out.until"] or "in.repeat" in reading.given:
        return reading
    again, enough = reading.but({"in.repeat": True}), max(SOME, 0.9 * framing.share)
    fresh, carried = frames.second(again)
    is_sure = framing.sign <= Sign.FLAG and not any(
        uses(reading.drive(pin), "more") for pin in reading.design.inputs if reading.drive(pin)
    )
    # A running disparity rightly outlasts its frame. A count of ones that does so is a fault.
    if has_fixed_rate(code_named(reading["code"])) and fresh < framing.share:
        if carried >= framing.share:
            return again.but({"continuous": True})
        if reading.decoding:
            return reading
    if (
        (pin := reading["in.valid"])
        and reading["in.when"] == "1"
        and "in.valid" not in reading.given
    ):
        # With no ready, it cannot hold the next frame off, and may need the first to be out.
        keys = {
            "in.valid": None,
            f"drive.{pin}": "any && more",
            "in.when": pin,
            "in.enables": (pin,),
        }
        text = "Each frame was offered only once the one before it was out"
        if fresh < enough <= frames.second(again.but(keys))[0] and not reading["in.enables"]:
            return again.but(keys).noting("tied-input", f"{text}, since they fail back to back.")
        again = again.guessing(Guess(f"drive.{pin}", text, keys, "tied-input"))
    if not is_sure:
        text = "Frames did not follow each other"
        again = again.guessing(Guess("in.repeat", text, {"in.repeat": None}, "tied-input"))
    if framing.sign is Sign.IDLE and not frame_of(reading)[1]:
        text = f"{reading['out.until']} was not taken for a frame's end"
        unsigned = {"in.repeat": None, "out.until": None}
        reading, again = (
            own.guessing(Guess("out.until", text, unsigned, "unread-output"))
            for own in (reading, again)
        )
    return again if is_sure or fresh >= enough else reading
