"""Addition chains: rising block sizes from 1 to k−d+1, each the sum of two earlier ones.

Each step of a chain costs one DT. Encoded files depend on which chain is chosen, so a change to
any choice here is a change of format.
"""

from functools import cache

Chain = tuple[int, ...]

SEARCH_LIMIT = 256
"""Up to this many phrases, `short_chain` searches exhaustively, so its chain is a shortest one."""


def cuts_of(chain: Chain) -> dict[int, int]:
    """For each block size, the size of its first part: the smallest that the chain allows."""
    sizes = set(chain)
    return {size: next(cut for cut in chain if size - cut in sizes) for size in chain[1:]}


def counting_chain(size: int) -> Chain:
    """The multiple-DT scheme."""
    return tuple(range(1, size + 1))


def prime_factors(size: int) -> tuple[int, ...]:
    if size == 1:
        return ()
    prime = next(divisor for divisor in range(2, size + 1) if size % divisor == 0)
    return (prime, *prime_factors(size // prime))


def factor_chain(size: int) -> Chain:
    """The interleaved code of Section IV: each prime P, in rising order, takes P−1 steps."""
    chain: Chain = (1,)
    for prime in prime_factors(size):
        chain = _product(chain, counting_chain(prime))
    return chain


@cache
def short_chain(size: int) -> Chain:
    """A shortest chain up to SEARCH_LIMIT. Past it, a good one that never loses to factoring.

    >>> short_chain(31)
    (1, 2, 4, 8, 10, 20, 30, 31)
    """
    if size <= SEARCH_LIMIT:
        steps = size.bit_length() - 1
        while (chain := _extend((1,), size, steps)) is None:
            steps += 1
        return chain
    products = [
        _product(short_chain(factor), short_chain(size // factor))
        for factor in range(2, size)
        if size % factor == 0
    ]
    return min([_power_tree_chain(size), *products], key=len)


def _product(first: Chain, second: Chain) -> Chain:
    return first + tuple(first[-1] * size for size in second[1:])


def _extend(chain: Chain, goal: int, steps: int) -> Chain | None:
    """Depth-first search over all chains, larger sums first."""
    last = chain[-1]
    if last == goal:
        return chain
    if steps == 0:
        return None
    # A step at most doubles the last size.
    sums = {a + b for a in chain for b in chain if last < a + b <= goal <= (a + b) << (steps - 1)}
    for size in sorted(sums, reverse=True):
        if found := _extend((*chain, size), goal, steps - 1):
            return found
    return None


def _power_tree_chain(goal: int) -> Chain:
    """The path to the goal in Knuth's power tree."""
    paths: list[Chain] = [(1,)]
    seen = {1}
    for path in paths:
        for size in (path[-1] + earlier for earlier in path):
            if size <= goal and size not in seen:
                seen.add(size)
                paths.append((*path, size))
    return next(path for path in paths if path[-1] == goal)
