"""Telling a latch from a process whose branches cover every value, though not by their form."""

from collections.abc import Mapping, Sequence
from functools import cache

from dkproof.proofs.rtl.frontend.netlist import Netlist

LATCH = "is a latch; only flip-flops can hold state here"
MAX_INPUTS = 14

_ALL = (1 << (1 << MAX_INPUTS)) - 1


def false_latches(netlist: Netlist, assigned: Mapping[int, int]) -> list[int]:
    """The bits whose condition for being assigned always holds."""
    wires = {bit: to for bit, to in netlist.wires.items() if bit not in netlist.faults}
    true = {
        condition
        for condition in set(assigned.values())
        if any(always_holds(condition, netlist.fanins, known) for known in ({}, wires))
    }
    return [bit for bit, condition in assigned.items() if condition in true]


@cache
def _column(number: int) -> int:
    """An input's value in each row of a truth table."""
    return _ALL // ((1 << (1 << number)) + 1)


def always_holds(
    condition: int, fanins: Sequence[tuple[int, int] | None], wires: Mapping[int, int]
) -> bool:
    """By a truth table. False also if that would have too many inputs."""
    tables, stack, entered, inputs = {0: 0}, [condition & ~1], set[int](), 0

    def table(literal: int) -> int:
        return tables[literal & ~1] ^ (_ALL if literal & 1 else 0)

    while stack:
        if (bit := stack.pop()) in tables:
            continue
        operands = (wires[bit],) if bit in wires else fanins[bit >> 1] or ()
        if missing := [operand & ~1 for operand in operands if operand & ~1 not in tables]:
            if bit in entered:
                return False
            entered.add(bit)
            stack += [bit, *missing]
        elif operands:
            tables[bit] = table(operands[0]) & table(operands[-1])
        elif inputs == MAX_INPUTS:
            return False
        else:
            tables[bit], inputs = _column(inputs), inputs + 1
    return table(condition) == _ALL
