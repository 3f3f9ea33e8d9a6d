"""`reference`: a design that the user trusts says what must be sent.

It is run several cycles in each cycle of the design under proof, on the same input, and is never
stalled. So the two may differ in their widths and in their timing.
"""

from math import gcd
from random import Random

from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.circuit import TRUE
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import literals, signals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.circuit.unrolling import Step
from dkproof.proofs.rtl.model.claims.link import Faults, Link, link_of
from dkproof.proofs.rtl.model.claims.scoreboard import piece_size
from dkproof.proofs.rtl.model.claims.slots import Queue, Register, slot, slots_of
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.runtime.errors import InputError

_MOST_STEPS, _RUNS, _SPARE_WORDS = 256, 64, 2


def against(trusted: Harness, harness: Harness) -> Link:
    wires, theirs, circuit = harness.wires, trusted.wires, harness.circuit
    width, framed = len(theirs.word), harness.interface.framed
    if framed != trusted.interface.framed or (framed and not trusted.interface.has_until):
        raise InputError("reference: both designs must have frames and out.until, or neither")
    if harness.interface.input.repeats and not trusted.interface.input.repeats:
        raise InputError("reference: its manifest needs in.repeat too")
    if trusted.interface.sign_off.resets_again or (~theirs.assumed).possible:
        raise InputError("reference: its manifest can have no resets and no [assume]")
    if trusted.interface.input.keeps or (framed and piece_size(wires.word) % width):
        raise InputError(
            "reference: with frames, its word must divide the design's, and have no in.keep"
        )
    piece, unit = gcd(width, piece_size(wires.word)), piece_size(wires.sent, theirs.sent)
    commit, never = wires.take | ~wires.offered, wires.take & False

    word = wires.word.only_if(wires.offered)
    taken = [
        one._replace(end=one.there & wires.last & ~word.reaches((at + 1) * piece))
        for at, one in enumerate(slots_of(word, piece))
    ]
    inbox, pieces = Queue(taken, (_SPARE_WORDS * len(word) + width) // piece), width // piece
    for one in taken:
        inbox.push(one)

    outputs = literals([theirs.port_take, theirs.closing, theirs.ended, trusted.reset])
    model = Model(trusted.circuit, [*outputs, *theirs.sent.present, *theirs.sent.ones])
    state, given = Register(circuit, [0] * len(model.latches)), []
    paced = Model(trusted.circuit, [*outputs, *theirs.sent.present])
    latches = zip(literals(state.latches), model.latches, strict=True)
    circuit.payload += [own for own, (x, _) in latches if model.nodes[x >> 1] not in paced]
    usual, at_end = (
        _cycles_a_word(trusted, model, ends) for ends in (False, trusted.interface.input.repeats)
    )
    for _ in range(usual * (-(-len(word) // width) - 1) + max(usual, at_end)):
        last, source = inbox[pieces - 1], trusted.source
        bits = [last.end, *(bit for at in range(pieces) for bit in inbox[at].bits)]
        driven = dict.fromkeys(trusted.choices, TRUE) | {source.offers.literal: last.there.literal}
        driven |= dict(zip(literals(source.fresh), literals(bits), strict=True))
        driven |= {x: circuit.free() for x in model.inputs if x not in driven}
        step = Step(model, circuit, literals(state.bits), driven.__getitem__)
        takes, closes, ended, resets = signals(circuit, [step[x] for x in outputs])
        # With no in.valid, it can run only while there is a word to show it.
        runs = last.there | ended | resets | (trusted.interface.input.valid is not None)
        state.load(runs, signals(circuit, step.following))
        sent = Bits(circuit, *([step[x] if x else x for x in part] for part in theirs.sent.parts))
        given += [*slots_of(sent.only_if(runs), unit), slot(runs & closes, unit, end=closes)]
        for _ in range(pieces):
            inbox.pop(runs & takes)
    state.keep(commit)
    behind = inbox.keep(never, commit)
    returned = [*slots_of(wires.sent, unit), slot(wires.closing, unit, end=wires.closing)]
    return link_of(given, returned, Faults(never, never, never, never, behind))


def _cycles_a_word(trusted: Harness, model: Model, ends: bool) -> int:
    """The longest that random runs show. If it is too short, the claims are `unknown`."""
    runs, random, take = Simulator(model, _RUNS), Random(0), trusted.wires.port_take.literal
    waiting: list[int] = []
    longest = taken = 0
    for _ in range(trusted.interface.reset_cycles + 3 * _MOST_STEPS):
        inputs = {x: random.getrandbits(_RUNS) for x in literals(trusted.source.fresh[not ends :])}
        runs.step(inputs | dict.fromkeys(trusted.choices, runs.everyone))
        # Entry n has the runs that took their last word n cycles ago.
        waiting = [runs[take], *(x & ~runs[take] for x in waiting)]
        while waiting and not waiting[-1]:
            waiting.pop()
        longest, taken = max(longest, len(waiting)), taken | runs[take]
    if not taken or longest > _MOST_STEPS:
        raise InputError(f"reference: it must take a word at least every {_MOST_STEPS} cycles")
    return longest
