"""The items of a case statement. Each is a cube: the literals that must all hold for a match."""

from collections.abc import Collection

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.verilog.gates import Bits

Cube = frozenset[int]


def cubes(items: list[Bits]) -> list[Cube]:
    """Those that can match at all."""
    found = (frozenset(terms) - {TRUE} for terms in items)
    return [c for c in found if FALSE not in c and not any(term ^ 1 in c for term in c)]


def are_disjoint(items: list[Cube]) -> bool:
    """True for the usual case, in which all are different constants. It may miss others."""
    supports = {frozenset(term & ~1 for term in cube) for cube in items}
    return len(supports) <= 1 and len(set(items)) == len(items)


def address_of(items: list[Cube]) -> list[int] | None:
    """The bits that disjoint items test, if they fill enough of a table to be read as one."""
    address = sorted(term & ~1 for term in items[0]) if items else []
    return address if address and 2 ** len(address) <= 4 * len(items) else None


def row_of(cube: Cube, address: list[int]) -> int:
    return sum(1 << place for place, bit in enumerate(address) if bit in cube)


def cover_all(items: Collection[Cube]) -> bool:
    """Whether one of them always matches."""
    if frozenset() in items:
        return True
    longest = max(map(len, items), default=0)
    if sum(2 ** (longest - len(cube)) for cube in items) < 2**longest:
        return False
    shortest = min(items, key=len)
    split = min(shortest)
    return all(
        cover_all({cube - {side} for cube in items if side ^ 1 not in cube})
        for side in (split, split ^ 1)
    )
