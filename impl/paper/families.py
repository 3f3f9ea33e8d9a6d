"""The encoder and the decoder of each of the paper's families, for given parameters."""

from collections.abc import Callable

from dkproof.impl.automata.stream import Stepper
from dkproof.impl.paper.blocks import BlockDecoder, BlockEncoder, nearest_phrases
from dkproof.impl.paper.chains import Chain, counting_chain, cuts_of, factor_chain, short_chain
from dkproof.impl.paper.flipping import FlippingDecoder, FlippingEncoder
from dkproof.impl.paper.sliding import SlidingDecoder, SlidingEncoder
from dkproof.impl.paper.stuffing import StuffingDecoder, StuffingEncoder
from dkproof.impl.paper.unbounded import UnboundedDecoder, UnboundedEncoder
from dkproof.runtime.errors import InputError
from dkproof.spec.constraint import Constraint

ONE_DT = ("stuffing", "flipping", "sliding")
CHAINS: dict[str, Callable[[int], Chain]] = {
    "interleaved": factor_chain,
    "multi-dt": counting_chain,
    "chain": short_chain,
}
FAMILIES = (*ONE_DT, *CHAINS)
TREE = "tree"
"""The family of `impl/trees`, whose step functions need the result of a search."""


def require_runs_only(constraint: Constraint, subject: str) -> None:
    """The paper knows only d and k. A further rule is refused, so that it is never ignored."""
    if not constraint.runs_only:
        key = "forbid" if constraint.forbid else "swing"
        raise InputError(f"{subject} takes only d and k, and cannot keep to `{key}`")


def steppers(family: str, d: int, k: int | None, j: int, after: bool) -> tuple[Stepper, Stepper]:
    if k is None:
        return UnboundedEncoder(d, after), UnboundedDecoder(d, after)
    if family == "stuffing":
        return StuffingEncoder(d, k, after), StuffingDecoder(d, k, after)
    if family == "flipping":
        return FlippingEncoder(d, k, after), FlippingDecoder(d, k, after)
    if family == "sliding":
        return SlidingEncoder(d, k, after, j), SlidingDecoder(d, k, after, j)
    cuts = cuts_of(CHAINS[family](k - d + 1))
    cut, nearest = cuts.__getitem__, nearest_phrases(cuts).__getitem__
    return BlockEncoder(d, k, after, cut, nearest), BlockDecoder(d, k, after, cut)
