"""What the lemmas about the paper's codes share: symbolic parameters, and words for their goals."""

from collections.abc import Callable
from typing import Any, NamedTuple

from dkproof.impl.paper.families import steppers
from dkproof.proofs.executor.paths import Path
from dkproof.runtime.errors import Rejected
from dkproof.spec.burst import Burst
from dkproof.spec.monitor import Watch, phrase_goes_on, phrases_are_whole, watch


class SymbolicCode(NamedTuple):
    """Any code of one family, with its real encoder and decoder."""

    d: Any
    k: Any
    j: Any
    after: bool
    encoder: Any
    decoder: Any

    def state_after(self, zeros: Any) -> tuple[Any, ...]:
        """The encoder's state when the word so far is this many zeros."""
        return (zeros,) * len(self.encoder.start)


def any_code(path: Path, family: str, finite: bool = True) -> SymbolicCode:
    d, j = path.integers("d j")
    path.assume(d >= 0, j >= 0)
    k = path.integer("k") if finite else None
    if k is not None:
        path.assume(d < k, j <= k - d)
    after = path.flag("after")
    encoder, decoder = steppers(family, d, k, j, after)
    path.runs(encoder, decoder)
    return SymbolicCode(d, k, j, after, encoder, decoder)


def any_line(path: Path) -> Watch:
    path.runs(Burst, watch, phrase_goes_on, phrases_are_whole)
    run = path.integer("run")
    path.assume(run >= 0)
    return Watch(run, path.flag("seen_one"))


def well_formed(burst: Burst) -> bool:
    """Whether the fields are the counts of the bits that `str` writes."""
    return burst.zeros >= 0 and burst.tail >= 0 and burst.ones in (0, 1)


def same_bits(burst: Burst, expected: Burst) -> bool:
    if not (well_formed(burst) and burst.ones == expected.ones):
        return False
    if burst.ones == 0:
        return burst.zeros + burst.tail == expected.zeros + expected.tail
    return burst == expected


def step_is(result: tuple[Any, Burst], state: Any, sent: Burst) -> bool:
    """Whether a step went to this state and sent these bits."""
    return result[0] == state and same_bits(result[1], sent)


def unless_rejected(call: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return call(*arguments)
    except Rejected:
        return None
