"""Finding where the input's words leave a design's buffer, by watching every signal in a few runs.

A cut is a signal that holds once for each word, and others that then show the word's bits.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from dkproof.proofs.rtl.circuit.circuit import Word
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines.cones import masks_read, sources_under
from dkproof.proofs.rtl.kernel.cut import Cut
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.memories import memory_cells
from dkproof.proofs.rtl.portfolio.traffic import Traffic

_RUNS = 8
_WORDS = 12
"""How many words' worth of output each run should send."""
_FEWEST_CYCLES = 150
_MOST_VALUES = 40_000_000
_FEWEST_PASSES = 32

Bytes = NDArray[np.uint8]
"""Each has a bit for each run."""


def cuts_of(system: System) -> list[Cut]:
    """The likeliest comes first: the last place at which the words are still whole."""
    watch = _Watch(system)
    found = {}
    for pops, passes in watch.passing_signals():
        if cut := watch.cut_at(pops, passes):
            found[cut] = watch.lag(passes)
    return sorted(found, key=lambda cut: -found[cut])


class _Watch:
    def __init__(self, system: System) -> None:
        self._system, self._model = system, system.model
        harness, model, wires = system.harness, system.model, system.harness.wires
        source, simulator = harness.source, Simulator(model, _RUNS, model.nodes)
        last, first_bit = literals(source.fresh[:2])
        odds = dict.fromkeys(harness.choices, (16, 16, 14, 14, 12, 8, 8, 6))
        traffic = Traffic(
            system, simulator, 0, odds | {first_bit: (8,) * 8, last: (0, 0, 0, 0, 1, 1, 1, 1)}
        )
        self._lanes = [*wires.word.ones, *(literals(source.controls) if source.spellings else [])]
        self._lanes += [wires.last.literal] * harness.interface.framed
        rows, sent, known = [], 0, [wires.take.literal, *self._lanes]
        wanted = _RUNS * _WORDS * max(1, 2 * len(wires.word) // len(wires.sent))
        while (sent < wanted or simulator.cycle < _FEWEST_CYCLES) and (
            simulator.cycle * model.size < _MOST_VALUES
        ):
            traffic.step()
            sent += simulator[wires.sent.present[0]].bit_count()
            if simulator.cycle > max(1, harness.interface.reset_cycles):
                rows.append(bytes([*simulator.values[::2], *map(simulator.__getitem__, known)]))
        table = np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), model.size + len(known))
        self._values, self._take = table[:, : model.size], table[:, model.size]
        self._words = [
            table[_run(self._take, run), model.size + 1 :] >> run & 1 for run in range(_RUNS)
        ]
        self._taken = _counts(self._take)
        self._computed = simulator.computed
        self._cells = masks_read(model, map(model.__getitem__, memory_cells(system, model)))

    def passing_signals(self) -> Iterator[tuple[list[Word], Bytes]]:
        """Those that never run ahead of the words taken. A pointer's lowest bit changing is one."""
        model, values, seen = self._model, self._values, set()
        counts = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).sum(
            axis=1, dtype=np.uint8
        )
        ones, most = counts[values].sum(axis=0, dtype=np.int64), self._taken[-1:].sum()
        options: list[tuple[list[Word], Bytes]] = []
        for sign, total in enumerate([ones, len(values) * _RUNS - ones]):
            for node in np.flatnonzero((total >= _FEWEST_PASSES) & (total <= most)).tolist():
                if 2 * node in self._computed and not self._cells(2 * node):
                    options.append(
                        ([(model.nodes[node] ^ sign,)], values[:, node] ^ np.uint8(255 * sign))
                    )
        for latch in (latch for latch, _ in model.latches if not self._cells(latch)):
            now, column = model.nodes[latch >> 1], values[:, latch >> 1]
            changes, then = (
                np.append(column[:-1] ^ column[1:], np.uint8(0)),
                self._system.harness.circuit.next_of[now],
            )
            if _FEWEST_PASSES <= counts[changes].sum(dtype=np.int64) <= most:
                options.append(([(now, then ^ 1), (now ^ 1, then)], changes))
        for pops, passes in options:
            if passes.tobytes() not in seen and (self._taken >= _counts(passes)).all():
                seen.add(passes.tobytes())
                if (self._taken - _counts(passes)).max() >= 1:
                    yield pops, passes

    def lag(self, passes: Bytes) -> int:
        return int((self._taken - _counts(passes)).sum())

    def cut_at(self, pops: list[Word], passes: Bytes) -> Cut | None:
        harness, model = self._system.harness, self._model
        width, framed = len(harness.wires.word), harness.interface.framed
        found = self._showing(passes, passes)[: len(self._lanes) - framed]
        head = [literal for literal in found if literal]
        if len(head) < len(found):
            return None
        valid = self._valid(passes, head)
        shows = self._values[:, valid >> 1] ^ np.uint8(255 * (valid & 1)) if valid else passes
        last = self._showing(passes, shows)[-1] if framed else None
        if not self._severs(pops, head, valid):
            return None

        def own(literal: int) -> int:
            return model.nodes[literal >> 1] ^ literal & 1

        word, capacity = tuple(map(own, head)), 2 * len(harness.lowering.latches) // width + 2
        marks = valid and own(valid), word[:width], word[width:], last and own(last)
        return Cut(tuple(pops), *marks, capacity)

    def _showing(self, passes: Bytes, shows: Bytes) -> list[int | None]:
        """For each lane, a literal that has the oldest word's bit in these cycles."""
        gone, columns, expected = _counts(passes), [], []
        for run, words in enumerate(self._words):
            cycles = _run(shows, run)
            columns.append(self._values[cycles] >> run & 1)
            expected.append(words[(gone[:, run] - _run(passes, run))[cycles]])
        table, found = np.vstack(columns), list[int | None]()
        for lane in np.vstack(expected).T:
            differences = table ^ lane[:, None]
            alike = np.flatnonzero((differences == differences[0]).all(axis=0) & lane.any())
            options = [
                2 * n + int(differences[0, n]) for n in alike.tolist() if 2 * n in self._computed
            ]
            # A few runs do not read every row, so a part of the memory's multiplexer may fit too.
            found.append(max(options, key=lambda x: self._cells(x).bit_count(), default=None))
            if not found[0]:
                break
        return found

    def _valid(self, passes: Bytes, head: list[int]) -> int | None:
        """The signal that most often says, and truly, that the oldest word is there to stay."""
        right, gone = np.zeros_like(passes), _counts(passes)
        for run, words in enumerate(self._words):
            oldest = gone[:, run] - _run(passes, run)
            there = oldest < self._taken[:, run]
            shown = self._values[:, [x >> 1 for x in head]] >> run & 1 ^ [x & 1 for x in head]
            there[there] = (shown[there] == words[oldest[there], : len(head)]).all(axis=1)
            right |= there.astype(np.uint8) << run
        found, reads = {}, masks_read(self._model, (latch for latch, _ in self._model.latches))
        for sign in 0, 1:
            values = self._values ^ np.uint8(255 * sign)
            fits = ~((values & ~right[:, None]) | (passes[:, None] & ~values)).any(axis=0)
            for node in np.flatnonzero(fits).tolist():
                column = values[:, node]
                stays = not (column[:-1] & ~passes[:-1] & ~column[1:]).any()
                if stays and 2 * node in self._computed and (column != passes).any():
                    # No run fills a deep FIFO, so a part of its pointers' comparison fits too.
                    found[2 * node + sign] = (
                        np.unpackbits(column).sum(),
                        reads(2 * node).bit_count(),
                    )
        return max(found, key=found.__getitem__, default=None)

    def _severs(self, pops: list[Word], head: list[int], valid: int | None) -> bool:
        """Whether the output depends on the input's data only through the cut."""
        harness, model = self._system.harness, self._model
        stops = [literal & ~1 for literal in (*head, valid or 0)]
        under = sources_under(
            model, [model[x] for x in chain(harness.wires.shown.ones, *pops)], stops
        )
        data = literals(harness.source.fresh[1 : 1 + len(harness.wires.word)])
        return not {model[bit] for bit in data if bit in model}.intersection(under)


def _run(column: Bytes, run: int) -> NDArray[np.bool_]:
    return (column >> run & 1).astype(np.bool_)


def _counts(column: Bytes) -> NDArray[np.int64]:
    """For each cycle and run, how often it has held so far."""
    return np.unpackbits(column[:, None], axis=1, bitorder="little").cumsum(axis=0, dtype=np.int64)
