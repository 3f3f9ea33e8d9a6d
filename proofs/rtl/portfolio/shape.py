"""What kind of design this is, as far as the choice of strategies goes."""

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference
from dkproof.proofs.rtl.model.claims.goals import COVERS
from dkproof.proofs.rtl.model.claims.scoreboard import piece_size
from dkproof.proofs.rtl.model.claims.skew import walk_for
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import wires_on
from dkproof.proofs.rtl.portfolio.memories import memory_cells
from dkproof.proofs.rtl.portfolio.registers import registers_of
from dkproof.proofs.rtl.traces.replay.run import Run

_SLOW_CYCLES = 16
_MANY_STATES = 100
_FEW_STAGES = 6


class Shape:
    def __init__(self, system: System, sample: Run) -> None:
        harness, seen = system.harness, sample.judge.extremes
        interface, taken, sent = harness.interface, len(harness.wires.word), len(harness.wires.sent)
        self.faulty = bool(sample.judge.events.keys() - COVERS.keys())
        """The first random run has failed."""
        self.link = system.link is not None
        self.function = isinstance(system.reference, FunctionReference)
        """The code has registers, as an accumulator code has."""
        self.plain = not (self.link or self.function)
        self.table = self.plain and system.requirements.code is not None
        reference = system.reference if self.table else None
        self.one_line = reference is not None
        """A table gives each input just one line."""
        self.serial, self.parallel = max(taken, sent) <= 2, sent > 2
        self.wide = min(taken, sent) > 4
        self.slow = seen.silence >= _SLOW_CYCLES
        """So many cycles come between bits that a list of states grows long."""
        self.counts_far = self.serial and len(reference.states if reference else ()) > _MANY_STATES
        self.overlapping = interface.overlapping
        self.memory = bool(memory_cells(system, system.model))
        paced = Model(harness.circuit, harness.wires.sent.present)
        self.steered_by_memory = self.memory and bool(memory_cells(system, paced))
        self.deep = self.memory or seen.input_lag > 2 * taken + 2
        self.buffered = self.deep or (self.parallel and seen.input_lag > taken)
        short = len(harness.lowering.latches) <= _FEW_STAGES * max(taken, sent)
        self.pipeline = (
            self.one_line and self.parallel and short and not self.memory and _word_for_word(system)
        )
        named = registers_of(harness).keys() >= {"queue", "state", "flushed"}
        self.packs = named and self.one_line and bool(interface.output.count)
        """It has the registers of a wide module of `rtl emit`."""
        self.narrows = bool(
            system.requirements.decoding and taken > sent and reference and not reference.symbols
        )
        """A decoder that takes more bits at once than it gives."""
        may_rest = interface.input.valid or (interface.framed and not interface.has_until)
        self.needs_buffer = self.table and bool(may_rest or system.reader)
        """Only a buffer can tell such a design, when it owes nothing, from one that is stuck."""
        self.light = (
            Buffer.ONE_WORD if self.one_line and (self.parallel or self.memory) else Buffer.OUTPUT
        )
        # A list of states pays for every bit that the reference reads at once, and ABC does not.
        self.for_states = Buffer.INPUT if taken > min(sent, 4) else Buffer.OUTPUT
        self.for_pdr = Buffer.INPUT if taken > sent else Buffer.OUTPUT


def _word_for_word(system: System) -> bool:
    """Whether the code gives one word of the output port for each word that is taken."""
    assert system.reference
    wires = wires_on(system.harness.circuit.fork(), system.harness.wires)
    output = walk_for(wires, system.reference.plain).read(wires.word, wires.last)
    return piece_size(output, wires.sent) == len(output) == len(wires.sent)
