"""All that the claims can see of a design: its two streams, in each cycle."""

from dataclasses import dataclass, fields
from itertools import chain
from typing import Generic, TypeVar

from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.signals import Signal

Flag = TypeVar("Flag")
String = TypeVar("String")


@dataclass(frozen=True, slots=True)
class Streams(Generic[String, Flag]):
    """A string's first bit is the first in time. A flag is about the watched frame."""

    word: String
    """The word on the input port."""
    shown: String
    """The word on the output port, whichever frame it belongs to. Empty if there is none."""
    sent: String

    more: Flag
    """Reset is over, and input remains."""
    offered: Flag
    last: Flag
    """The word on offer is the frame's last."""
    take: Flag
    overcounts: Flag
    """out.count is more than the word has bits."""
    until: Flag
    error: Flag
    raised: Flag
    """out.error is high, and any word that it goes with is taken."""

    active: Flag
    """This and the next seven are those of `frames.Watched`."""
    oldest: Flag
    ended: Flag
    closing: Flag
    over: Flag
    restart: Flag
    turn: Flag
    vacant: Flag

    port_offered: Flag
    """This and the next six are about whichever frame is at the port."""
    port_last: Flag
    port_take: Flag
    port_valid: Flag
    port_until: Flag
    port_marked: Flag
    """The word on the output port is marked as its frame's last."""
    port_flagged: Flag
    """It is marked as the answer to an illegal word."""

    calm: Flag
    """The design is shown no word, and nothing stalls it."""
    in_reset: Flag
    assumed: Flag
    """Every assumption has held so far. Nothing is judged once one fails."""
    sustained: Flag
    """They can go on holding for ever."""
    enabled: Flag
    """Reset is over, and no `any` stalls the design."""
    running: Flag
    """The same, and no earlier frame is in the way."""
    interrupted: Flag
    """A stall makes the waits start again."""
    supplied: Flag
    """The source makes no gap."""
    out_ready: Flag


Wires = Streams[Bits, Signal]
Cycle = Streams[str, int]

STRINGS = [field.name for field in fields(Streams)[:3]]
FLAGS = [field.name for field in fields(Streams)[3:]]


def covered(wires: Wires, event: Signal) -> Signal:
    """The event has come, in a run that the assumptions allow."""
    return wires.assumed & wires.sustained & (event.ever() if (~wires.assumed).possible else event)


def literals_of(wires: Wires) -> list[int]:
    strings = (part for name in STRINGS for part in getattr(wires, name).parts)
    return [*chain(*strings), *(getattr(wires, name).literal for name in FLAGS)]


def wires_on(fork: Circuit, wires: Wires) -> Wires:
    """The same signals, in a fork of their circuit."""
    word, shown, sent = (Bits(fork, *getattr(wires, name).parts) for name in STRINGS)
    return Streams(word, shown, sent, *(getattr(wires, name).on(fork) for name in FLAGS))
