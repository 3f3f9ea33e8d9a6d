"""The (d,k) constraint and the phrase sequences, as rules for one step at a time.

Proofs run these on symbolic values. k is None for ∞.
"""

from typing import NamedTuple

from dkproof.spec.burst import Burst


class Watch(NamedTuple):
    """What matters about the line so far."""

    run: int = 0
    """The zeros since the last one, or since the start."""
    seen_one: bool = False


def watch(d: int, k: int | None, state: Watch, burst: Burst) -> Watch | None:
    """The state after these bits, or None if they break the constraint."""
    run = state.run + burst.zeros
    if burst.ones == 0:
        state = Watch(run + burst.tail, state.seen_one)
    elif (k is not None and run > k) or (state.seen_one and run < d):
        return None
    else:
        state = Watch(burst.tail, True)
    return None if k is not None and state.run > k else state


def phrase_goes_on(d: int, k: int | None, after: bool, state: Watch, bit: int) -> bool:
    """Whether a line that begins a sequence of phrases still does so with one more bit."""
    # With the stuffed zeros after each one, the first run lacks them.
    run = state.run + d if after and not state.seen_one else state.run
    return run >= d if bit == 1 else k is None or run < k


def phrases_are_whole(d: int, k: int | None, after: bool, state: Watch) -> bool:
    """Whether a line that begins a sequence of phrases may end here."""
    stuffed = d if after and state.seen_one else 0
    return state.run >= stuffed if k is None else state.run == stuffed
