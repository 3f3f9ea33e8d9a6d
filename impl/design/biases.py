"""The bias of each DT of a code, and the rate that these biases give.

Results are balls of Arb, at the caller's working precision: `with precision(bits)`.
"""

from flint import arb

from dkproof.impl.codes import PaperCode
from dkproof.impl.rates.best_bias import optimal_costs, peak
from dkproof.spec.paper.capacity import capacity_of, inverse_lambda
from dkproof.spec.paper.formulas import Number, block_weight
from dkproof.spec.split_tree import Split, members


def is_optimal(code: PaperCode) -> bool:
    """Whether the code reaches capacity. No rounding enters the answer."""
    return code.splits_by_weight or optimal_costs(code.constraint, code.j) is not None


def cut_bias(x: Number, cut: Number, size: Number) -> Number:
    """The maxentropic chance of a block's first `cut` phrases, at x = 1/λ."""
    return block_weight(x, cut) / block_weight(x, size)


def split_bias(x: Number, split: Split) -> Number:
    """The maxentropic chance of a split's bit 0, at x = 1/λ."""
    zero, one = (sum(x**r for r in members(side)) for side in (split.zero, split.one))
    return zero / (zero + one)


def stream_biases(code: PaperCode) -> list[arb]:
    """Pr{0} for each stream of `code.tree`."""
    x = inverse_lambda(code.constraint)
    if tree := code.phrase_tree:
        return [split_bias(x, split) for split in tree.first_splits]
    if code.cuts:
        return [cut_bias(x, cut, size) for size, cut in code.cuts.items()]
    if costs := optimal_costs(code.constraint, code.j):
        return [x ** (arb(costs[0].numerator) / costs[0].denominator)]
    return [peak(code.constraint, code.j).bias]


def ideal_rate(code: PaperCode) -> arb:
    """Data bits per channel bit, with ideal DTs at those biases."""
    if is_optimal(code):
        return capacity_of(code.constraint)
    return peak(code.constraint, code.j).rate
