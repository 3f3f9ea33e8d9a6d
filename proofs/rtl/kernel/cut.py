"""Cut:  each word taken passes the cut point once, unchanged and in its turn  ⊢  the reference
may read the words at the cut point, and there they may be any words.

So a design's input buffer and its coder are proved apart. What is left of the ⊢ is the cut's side
conditions.
Source: Pnueli, "In transition from global to modular temporal reasoning about programs".
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.circuit import TRUE, Word
from dkproof.proofs.rtl.circuit.signals import Signal, constant, free, literals, signals, some
from dkproof.proofs.rtl.kernel.data import BadCertificate
from dkproof.proofs.rtl.model.claims.alignment import Buffer, Compare, Sizes, compare
from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference
from dkproof.proofs.rtl.model.claims.scoreboard import Pieces, SymbolicScoreboard
from dkproof.proofs.rtl.model.claims.skew import Comparison, Passage, no_buffer
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.source import Source, spells
from dkproof.proofs.rtl.model.manifest.wires import Wires


class Cut(NamedTuple):
    """Literals of the harness. A search guesses them, and a wrong guess fails a side condition."""

    pops: Sequence[Word]
    """A word passes when all the literals of one of these hold."""
    valid: int | None
    """The oldest word is shown, and stays until it passes. If None, it is shown as it passes."""
    ones: Word
    controls: Word
    """For each lane, if the input has control symbols."""
    last: int | None
    capacity: int


def compare_at(cut: Cut) -> Compare:
    return partial(_behind, cut)


def _behind(cut: Cut, wires: Wires, system: System, sizes: Sizes) -> Comparison:
    """The usual comparison, with its input read at the cut."""
    harness = system.harness
    illegal = no_buffer(wires, system.reference or system.acceptor).illegal
    circuit, source = wires.sent.circuit, harness.source
    marks = [] if cut.last is None else [cut.last]
    head = [*cut.ones, *cut.controls, *marks]
    named = [*head, cut.valid or TRUE, *(literal for cube in cut.pops for literal in cube)]
    shape = len(source.word), len(source.controls) * bool(source.spellings)
    if (len(cut.ones), len(cut.controls)) != shape or harness.interface.overlapping:
        raise BadCertificate("a cut must show whole words, of one frame at a time")
    if sizes.buffer is Buffer.ROWS or isinstance(system.reference, FunctionReference):
        raise BadCertificate("this checker reads its words at the port, so it has no cut")
    if system.link or harness.interface.input.keeps:
        raise BadCertificate("a link has no cut, nor has a word that may be partly filled")
    if not all(0 <= literal < 2 * len(harness.circuit.fanins) for literal in named):
        raise BadCertificate("a cut must consist of the design's signals")
    running = ~harness.reset.on(circuit)
    pop = running & Signal(circuit, circuit.some(circuit.all(*cube) for cube in cut.pops))
    shows = pop if cut.valid is None else running & Signal(circuit, cut.valid)
    pop &= shows
    holds = shows & ~pop
    holding = holds.before()

    controls = literals(source.controls) if source.spellings else []
    taken = [*wires.word.ones, *controls, *[wires.last.literal] * len(marks)]
    scoreboard = SymbolicScoreboard(circuit, cut.capacity)
    arriving, shown = Pieces([wires.take.literal], [taken]), Pieces([shows.literal], [head])
    scoreboard.watch(arriving, shown, [pop.literal], clear=constant(circuit, False))
    leftover = wires.restart & (scoreboard.left > 0)
    disorder = scoreboard.underflow | scoreboard.overflow | holding & ~shows | leftover

    is_last = (wires.ended | wires.take & wires.last) & scoreboard.held.equals(1)
    flags = [flag for flag in cut.controls for _ in range(source.lane_width)]
    word = Bits(circuit, wires.word.present, cut.ones, flags or wires.word.flags)
    ended = (pop & is_last).earlier(since=wires.restart)
    at_cut = replace(wires, word=word, offered=shows, take=pop, last=shows & is_last, ended=ended)
    seen, waiting = compare(at_cut, system, sizes), scoreboard.count > 0

    stand_ins = dict(_any_word(cut, source, shows, holds, holding))
    stand_ins |= {last: shows.choose(is_last, free(circuit)).literal for last in marks}
    gaps = {}
    if cut.valid is not None:
        possible = ~running | (scoreboard.held > 0) | (not harness.interface.framed)
        gaps[cut.valid] = (holding | free(circuit) & possible).literal
    return replace(
        seen,
        illegal=illegal | seen.illegal,
        owed=seen.owed | waiting,
        word_owed=seen.word_owed | waiting,
        passage=Passage(scoreboard, [disorder, *scoreboard.changed], stand_ins, gaps),
    )


def _any_word(
    cut: Cut, source: Source, shows: Signal, holds: Signal, holding: Signal
) -> Iterator[tuple[int, int]]:
    """What `Source` can offer: any word, held until it passes, with a flag only on a symbol."""
    circuit, lane = shows.circuit, source.lane_width
    ones = signals(circuit, cut.ones)
    fresh = [free(circuit) for _ in ones]
    for first in range(0, lane * len(cut.controls), lane):
        symbols = (spells(ones[first : first + lane], text) for text in source.spellings.values())
        fresh.append(free(circuit) & (some(circuit, symbols) | ~shows))
    for bit, new in zip(signals(circuit, [*cut.ones, *cut.controls]), fresh, strict=True):
        yield bit.literal, holding.choose((bit & holds).before(), new).literal
