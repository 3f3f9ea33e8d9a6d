"""Two steps towards a machine's least form, which sends each bit as soon as it is certain."""

from collections.abc import Callable, Collection, Hashable, Mapping

from dkproof.spec.bits import common_prefix

Step = tuple[str, int | None]
"""The bits that a step sends, and its next state. None if the message ends there."""


def certain_bits(
    steps: Mapping[int, Collection[Step]],
    most: int,
    check_time: Callable[[], object] = lambda: None,
) -> dict[int, str] | None:
    """For each state, the bits that every further input leads to. None if they pass `most`.

    >>> certain_bits({0: [("10", 0), ("1", 1)], 1: [("01", 0), ("011", None)]}, 9)
    {0: '101', 1: '011'}
    """
    certain = dict.fromkeys(steps, "")
    changed = True
    while changed:
        check_time()
        changed = False
        for state in reversed(certain):
            futures = [sent + ("" if to is None else certain[to]) for sent, to in steps[state]]
            bits = common_prefix(futures)
            if len(bits) > most:
                return None
            changed |= bits != certain[state]
            certain[state] = bits
    return certain


def first_equivalents(
    states: Collection[int],
    behaviour: Callable[[int, Mapping[int, int]], Hashable],
    check_time: Callable[[], object] = lambda: None,
) -> dict[int, int]:
    """For each state, the first one that behaves alike, by Moore's partition refinement.

    `behaviour` gives a state's steps, with their next states renamed by a mapping. 0 is a state.
    """
    first = dict.fromkeys(states, 0)
    while True:
        check_time()
        classes: dict[Hashable, int] = {}
        refined = {state: classes.setdefault(behaviour(state, first), state) for state in states}
        if refined == first:
            return first
        first = refined
