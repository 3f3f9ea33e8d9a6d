"""Which input is the reset: the one that forces most flip-flops, whatever else happens."""

from random import Random

from dkproof.proofs.rtl.discovery.names import Meaning, is_flow
from dkproof.proofs.rtl.discovery.simulation.design import Design

_LANES = 256
_ONES = (1 << _LANES) - 1
_MOST_GUESSES = 3

Reset = tuple[str, int]
"""A pin, and the level at which it acts."""


def forced(design: Design, pin: str, level: int) -> set[int]:
    """The latches that one cycle with the pin at this level settles, and one without does not."""
    return _settled(design, pin, level) - _settled(design, pin, 1 - level)


def _settled(design: Design, pin: str, level: int) -> set[int]:
    random = Random(0)
    state = [_ONES, *(random.getrandbits(_LANES) for _ in range(design.latches - 1))]
    inputs = [random.getrandbits(_LANES) for name in design.inputs for _ in design.pins[name][1]]
    inputs[design.places[pin]] = [_ONES * level]
    state = list(design.step(state, inputs, _ONES)[0])
    return {latch for latch, plane in enumerate(state) if plane in (0, _ONES)}


def resets(design: Design) -> list[Reset | None]:
    """The likeliest first. None is a design without one."""
    pins = [pin for pin in design.inputs if design.width(pin) == 1]
    reach = {(pin, level): len(forced(design, pin, level)) for pin in pins for level in (1, 0)}

    def likelihood(reset: Reset) -> tuple[bool, int, bool]:
        pin, level = reset
        named = pin in Meaning.RESET
        as_named = level != (named and pin in Meaning.ACTIVE_LOW)
        return named, reach[reset], as_named

    ranked = sorted(reach, key=likelihood, reverse=True)
    named = [reset for reset in ranked if reset[0] in Meaning.RESET][:1]
    others = [reset for reset in ranked if reach[reset] and reset not in named]
    others = [reset for reset in others if not is_flow(reset[0])][:_MOST_GUESSES]
    # A name is believed if the pin acts like a reset, and a pin that does nothing has no say.
    if named and (reach[named[0]] or not others):
        return [*named] if reach[named[0]] else [*named, None]
    return [*others, *named, None]


def acts_as_reset(design: Design, pin: str, level: int, reset: Reset | None) -> bool:
    """Whether it forces most of what the real reset forces, or without one, of all there is."""
    whole = forced(design, *reset) if reset else set(range(1, design.latches))
    return 2 * len(forced(design, pin, level) & whole) > len(whole)
