"""Finding a FIFO's memory, and keeping only the row that holds the word which is followed."""

from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache
from operator import xor
from random import Random
from typing import NamedTuple

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import Circuit, Word
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines.cones import masks_read
from dkproof.proofs.rtl.kernel.abstraction import MemoryAbstraction
from dkproof.proofs.rtl.model.claims.scoreboard import SymbolicScoreboard
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.traffic import ALWAYS, EVEN, NEVER, Traffic, ports

_FEWEST_ROWS = 4
_SAMPLES = 1024
_MOST_GATE_STEPS = 60_000_000
_IDLE_CYCLES = 5000


class Focus(NamedTuple):
    memory_abstraction: MemoryAbstraction
    counters: list[Word]


def memory_cells(system: System, among: Collection[int] | Model) -> list[int]:
    """The latches that read themselves, and all else just as several others do."""
    lanes = ([cell for cell in lane if cell in among] for lane in _lanes(system))
    return [cell for lane in lanes if len(lane) >= _FEWEST_ROWS for cell in lane]


@lru_cache(1)
def _lanes(system: System) -> list[list[int]]:
    model = system.model
    reads = masks_read(model, range(2, model.latches[-1][0] + 2, 2))
    design, lanes = {latch & ~1 for latch in system.harness.lowering.latches}, defaultdict(list)
    for index, (latch, to) in enumerate(model.latches):
        own, read = 1 << (latch >> 1), reads(to)
        if read & own and model.nodes[latch >> 1] in design:
            lanes[read ^ own].append(index)
    likely = [lane for lane in lanes.values() if len(lane) >= _FEWEST_ROWS]
    if not likely:
        return []
    simulator = Simulator(model, _SAMPLES, ())
    # The bits of a coded word look the same, but are all written at once.
    rows = (lane for lane in likely if _written_apart(simulator, lane))
    return [[model.nodes[model.latches[index][0] >> 1] for index in lane] for lane in rows]


def _written_apart(simulator: Simulator, lane: list[int]) -> bool:
    """From random states, whether these latches take a new value in different ones, or in none."""
    random, following, inside = Random(0), [], set(lane)
    simulator.state = state = [random.getrandbits(_SAMPLES) for _ in simulator.state]
    inputs = {literal: random.getrandbits(_SAMPLES) for literal in simulator.inputs}
    for value in 0, simulator.everyone:
        simulator.state = [value if index in inside else old for index, old in enumerate(state)]
        simulator.step(inputs)
        following.append([simulator.state[index] for index in lane])
    holds = set(map(xor, *following))
    return len(holds) >= _FEWEST_ROWS or simulator.everyone in holds


def rows_in_order(system: System, cells: list[int]) -> list[list[int]]:
    """The cells that are written together, in the order in which they are first written.

    Two runs with the same inputs start with opposite cells, and agree on those that are written.
    """
    harness, model = system.harness, system.model
    pair, leader = Simulator(model, 2, ()), Simulator(model, 1, ports(system))
    last, first_bit = literals(harness.source.fresh[:2])
    odds = dict.fromkeys(harness.choices, ALWAYS) | {last: NEVER, first_bit: EVEN}
    traffic = Traffic(system, leader, 0, odds)
    place = {model.nodes[latch >> 1]: index for index, (latch, _) in enumerate(model.latches)}

    def step() -> None:
        pair.step({literal: 0b11 * value for literal, value in traffic.step().items()})

    for _ in range(max(1, harness.interface.reset_cycles)):
        step()
    opposite = {place[cell] for cell in cells}
    pair.state = [0b01 if index in opposite else old for index, old in enumerate(pair.state)]
    rows, unwritten, idle = [], list(cells), 0
    while unwritten and idle < _IDLE_CYCLES and pair.cycle * pair.gates < _MOST_GATE_STEPS:
        step()
        idle += 1
        if row := [cell for cell in unwritten if pair.state[place[cell]] in (0b00, 0b11)]:
            rows.append(row)
            unwritten, idle = [cell for cell in unwritten if cell not in row], 0
    # Registers that merely look like cells are written out of step with the rows.
    widths = [len(row) for row in rows]
    usual = max(set(widths), key=widths.count, default=0)
    return [row for row in rows if len(row) == usual]


def focus(circuit: Circuit, scoreboard: SymbolicScoreboard, rows: list[list[int]]) -> Focus | None:
    """Adds a count of the arrivals. A FIFO fills its rows in turn, so that names the row."""
    if len(rows) < _FEWEST_ROWS:
        return None
    to_a_row = max(1, len(rows[0]) // max(1, len(scoreboard.changed)))
    lap = len(rows) * to_a_row
    arrived, number = words.register(circuit, lap - 1), words.register(circuit, len(rows) - 1)

    def later(by: Word) -> Word:
        total = words.add(circuit, arrived, by)
        wrapped = words.minus(circuit, total, words.constant(lap))
        return words.choose(
            circuit, words.less(circuit, total, words.constant(lap)), total, wrapped
        )

    words.drive(circuit, arrived, later(scoreboard.arrivals))
    place = words.resized(later(scoreboard.slot), len(arrived))
    table = [words.constant(piece // to_a_row, len(number)) for piece in range(lap)]
    row = words.select(circuit, table, place)
    words.drive(circuit, number, words.choose(circuit, scoreboard.following.literal, number, row))
    return Focus(MemoryAbstraction(rows, number), [arrived, number])
