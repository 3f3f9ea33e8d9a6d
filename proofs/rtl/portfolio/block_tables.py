"""Learning, from runs, the tables that turn a block code's line back into its data.

Each data bit gets a table of its own, on as few channel bits as settle it. So a word of many lanes
needs no more runs than one lane does.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from math import lcm
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.kernel.block_decoder import Table, Tables
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.traffic import NEVER, Traffic, ports
from dkproof.proofs.rtl.traces.replay.run import Run

Array = NDArray[np.uint8]

_RUNS = 512
_WORDS_A_RUN = 48
_MOST_CYCLES = 4000
_MOST_PLACES = 12
_BLOCKS_READ = 3
_MOST_SKIPPED = 3
_LONGEST_SYNC = 16
_PACED_WORDS = 12
_FEW_RUNS = 8
_FIRST_ROWS = 2048


class _Streams(NamedTuple):
    data: Array
    line: Array


class Learner:
    def __init__(self, system: System) -> None:
        self._system, self._runs, self._fill = system, list[_Streams](), set[str]()
        self._block, self._width, cycles = _pace(system)
        if self._block:
            self._sample(cycles)

    def add(self, trace: Sequence[Inputs]) -> None:
        """A run that the tables got wrong."""
        simulator, seen = (
            Simulator(self._system.model, 1, watched := _watched(self._system)),
            [],
        )
        for inputs in trace:
            simulator.step(inputs)
            seen.append(_bits(simulator, watched)[:, 0])
        self._runs.insert(0, _streams(np.array(seen), len(self._system.harness.wires.word)))

    def tables(self) -> Tables | None:
        """None if there are none that fit all the runs."""
        if not self._block:
            return None
        serial = self._block == 1
        skips = range(_LONGEST_SYNC + 1 if serial else _MOST_SKIPPED + 1)
        idles = self._stuffings() if serial else [sorted(self._fill)]
        for skipped, idle, level in product(skips, idles, (False, True)):
            self._system.check_time()
            shape = Tables(self._block, (), idle, skipped, level)
            # A wrong guess at a serial line shows in a few runs.
            if serial and not _tables(*self._rows(shape, self._runs[:_FEW_RUNS])):
                continue
            if bits := _tables(*self._rows(shape, self._runs)):
                return shape._replace(bits=bits)
        return None

    def _stuffings(self) -> list[list[str]]:
        """A bit that ends the longest run of its opposite may be a stuffed one."""
        lines = [_text(run.line) for run in self._runs]
        longest = {
            bit: max(max(map(len, line.split(bit)[1:-1]), default=0) for line in lines)
            for bit in "01"
        }
        ends = [bit + "10"[int(bit)] * n for bit, n in longest.items() if 0 < n <= _LONGEST_SYNC]
        return [[], *([end] for end in ends), *[ends] * (len(ends) > 1)]

    def _sample(self, cycles: int) -> None:
        """Random traffic, and then none, in which the line holds nothing but fill."""
        system, harness = self._system, self._system.harness
        watched, width, seen = _watched(system), len(harness.wires.word), []
        simulator = Simulator(system.model, _RUNS, [*watched, *ports(system)])
        traffic = Traffic(system, simulator, 0, {harness.source.fresh[0].literal: NEVER})
        for cycle in range(cycles + cycles // 3):
            system.check_time()
            if cycle < cycles:
                traffic.step()
            else:
                simulator.step({harness.accepts.literal: simulator.everyone})
            seen.append(_bits(simulator, watched))
        for run in np.array(seen).transpose(2, 0, 1):
            self._runs.append(streams := _streams(run, width))
            drained = _streams(run[: cycles + cycles // 4], width)
            if len(drained.data) == len(streams.data):
                blocks = _blocks(streams.line, self._block)
                self._fill |= set(map(_text, blocks[len(drained.line) // self._block :]))

    def _rows(self, shape: Tables, runs: Sequence[_Streams]) -> tuple[Array, Array]:
        """For each block that stands for data, the line up to it, and that data."""
        windows, data = [], []
        depth = max([_BLOCKS_READ, *(-(-len(idle) // shape.block) for idle in shape.idle)])
        before = np.full((depth - 1, shape.block), shape.level, np.uint8)
        for run in runs:
            line = np.concatenate([before, _blocks(run.line, shape.block)])
            window = np.hstack([line[depth - 1 - back : len(line) - back] for back in range(depth)])
            for idle in shape.idle:
                window = window[(window[:, : len(idle)] != [*map(int, idle)]).any(axis=1)]
            words = _blocks(run.data, self._width)
            windows.append(window[shape.skipped :][: len(words), : _BLOCKS_READ * shape.block])
            data.append(words[: len(windows[-1])])
        return np.concatenate(windows), np.concatenate(data)


def _text(bits: Array) -> str:
    return (bits + ord("0")).tobytes().decode()


def _pace(system: System) -> tuple[int, int, int]:
    """A block's channel bits and data bits, and the cycles that a sample needs. 0 if in doubt."""
    run, random, takes, wires = Run(system), Random(0), list[int](), system.harness.wires
    while len(takes) < 2 * _PACED_WORDS and len(run.inputs) < _MOST_CYCLES // 4:
        run.simulate_randomly(random, 0.5, 1, ends=False)
        takes += [len(run.inputs)] * run.judge.cycles[-1].port_take
    if len(takes) < 2 * _PACED_WORDS:
        return 0, 0, 0
    cycles = run.judge.cycles[takes[-_PACED_WORDS - 1] : takes[-1]]
    bits, rest = divmod(sum(len(now.shown) for now in cycles), _PACED_WORDS)
    length = min(takes[0] + _WORDS_A_RUN * len(cycles) // _PACED_WORDS, _MOST_CYCLES)
    if len(wires.shown) == 1 and (rest or bits <= len(wires.word)):
        return 1, 1, length
    if rest or not bits:
        return 0, 0, 0
    block = lcm(bits, len(wires.shown))
    return block, block // bits * len(wires.word), length


def _watched(system: System) -> list[int]:
    wires = system.harness.wires
    moves = literals([wires.port_take, wires.out_ready])
    return [*moves, *wires.word.ones, *wires.shown.present, *wires.shown.ones]


def _bits(simulator: Simulator, watched: Iterable[int]) -> Array:
    """For each of these literals, its value in each run."""
    size = -(-simulator.runs // 8)
    packed = b"".join(simulator[literal].to_bytes(size, "little") for literal in watched)
    return np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little").reshape(-1, 8 * size)


def _streams(cycles: Array, width: int) -> _Streams:
    """From the watched values of one run."""
    present, ones = np.hsplit(cycles[:, 2 + width :], 2)
    return _Streams(
        cycles[cycles[:, 0] > 0, 2 : 2 + width].ravel(), ones[present & cycles[:, 1:2] > 0]
    )


def _blocks(bits: Array, size: int) -> Array:
    return bits[: len(bits) // size * size].reshape(-1, size)


def _tables(windows: Array, data: Array) -> list[Table] | None:
    if not len(data):
        return None
    mixed = np.random.default_rng(0).permutation(len(data))
    line, data = np.ascontiguousarray(windows[mixed].T), data[mixed]
    found: dict[int, Table] = {}
    for places in _guesses(len(line) // _BLOCKS_READ):
        likely = _settled(line[places, :_FIRST_ROWS], data[:_FIRST_ROWS])
        for bit in map(int, np.flatnonzero(likely)):
            if bit not in found and _settled(line[places], data[:, bit]):
                found[bit] = _table(line, places, data[:, bit])
        if len(found) == data.shape[1]:
            return [found[bit] for bit in range(len(found))]
    return None


def _guesses(block: int) -> Iterator[list[int]]:
    """A stretch of the line, the latest first. Then two short ones, such as a flag and a bit."""
    order = [place + back * block for back in range(_BLOCKS_READ) for place in range(block)[::-1]]
    yield order[: min(block, _MOST_PLACES)]
    yield from (order[first : first + _MOST_PLACES] for first in range(len(order)))
    half = _MOST_PLACES // 2
    for a, b in combinations(range(0, 2 * block, half // 2), 2):
        yield sorted({*order[a : a + half], *order[b : b + half]})


def _addresses(line: Array) -> NDArray[np.int64]:
    addresses = np.zeros(line.shape[1], np.int64)
    for place, bits in enumerate(line):
        addresses |= bits.astype(np.int64) << place
    return addresses


def _settled(line: Array, data: Array) -> NDArray[np.bool_]:
    """For each data bit, whether rows that agree in these channel bits agree in it."""
    addresses, table = _addresses(line), np.zeros((1 << len(line), *data.shape[1:]), np.uint8)
    table[addresses] = data
    return np.asarray((table[addresses] == data).all(axis=0))


def _table(line: Array, places: list[int], bit: Array) -> Table:
    for place in sorted(places, reverse=True):
        if _settled(line[fewer := [other for other in places if other != place]], bit):
            places = fewer
    column = np.zeros(1 << len(places), np.uint8)
    column[_addresses(line[places])] = bit
    return Table(places, _text(column))
