"""Which code to build for a rate or an efficiency: a table, or else an accumulator code."""

from contextlib import suppress
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from dkproof.impl.construction.rates import Planner, Rate, RateCost
from dkproof.impl.construction.thresholds import cheapest_rates, find_accumulator
from dkproof.runtime.errors import InputError, quoted
from dkproof.spec.accumulator import AccumulatorFile, suits_an_accumulator

SMALL_TABLE = 256
"""In rows. A larger table takes more logic than an accumulator code."""
_OFFERS = ("99.99", "99.98", "99.95", "99.9", "99.85", "99.5", "99", "95", "90", "50")

Choice = RateCost | AccumulatorFile


def parse_efficiency(percent: object) -> Decimal:
    """As it was written, so that 99.85 is not the float next to it."""
    with suppress(InvalidOperation):
        number = Decimal(str(percent).strip().removesuffix("%"))
        if number.is_finite() and number > 0 and abs(number.adjusted()) < 10:
            return number
    raise InputError(
        f"the efficiency must be a percentage above 0, as in 99.85, not {quoted(percent)}"
    )


def for_rate(planner: Planner, rate: Rate) -> Choice:
    try:
        return planner.require(rate)
    except InputError:
        # Far from capacity a small table does better, and the refusal names its rate.
        near = 2 * rate.value >= planner.capacity
        if near and (code := _accumulator(planner, [rate.value])):
            return code
        raise


def for_efficiency(planner: Planner, percent: Decimal) -> Choice:
    try:
        tables = planner.useful_rates()
    except InputError:
        # The constraint's graph is too large, and an accumulator code needs none.
        if not suits_an_accumulator(planner.constraint):
            raise
        tables = []
    least = planner.capacity_from_below * Fraction(percent) / 100
    enough = (cost for cost in tables if Rate.parse(cost.rate).value >= least)
    table = min(enough, key=lambda cost: (cost.most_rows, -cost.efficiency), default=None)
    if table and table.most_rows <= SMALL_TABLE:
        return table
    if choice := _accumulator(planner, cheapest_rates(planner.capacity, least)) or table:
        return choice
    cause = "no code can pass capacity" if percent > 100 else "it is past the limits on size"
    raise InputError(
        f"there is no code for {planner.constraint} at {percent:f}% of capacity, "
        f"since {cause}{_offer(planner, tables)}"
    )


def _accumulator(
    planner: Planner, rates: list[Fraction], hasty: bool = False
) -> AccumulatorFile | None:
    if not suits_an_accumulator(planner.constraint):
        return None
    codes = (find_accumulator(planner.constraint, planner.capacity, r, hasty) for r in rates)
    return next(filter(None, codes), None)


def _offer(planner: Planner, tables: list[RateCost]) -> str:
    """An efficiency for which a code has been found."""
    best = max((Decimal(int(cost.efficiency * 100)) / 100 for cost in tables), default=Decimal(0))
    for percent in (percent for percent in map(Decimal, _OFFERS) if percent > best):
        rates = cheapest_rates(planner.capacity, planner.capacity * Fraction(percent) / 100)
        if _accumulator(planner, rates[:1], hasty=True):
            return f"; --efficiency {percent} works"
    return f"; --efficiency {best} works" if best else ""
