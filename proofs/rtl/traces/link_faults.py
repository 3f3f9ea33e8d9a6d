"""A link's wrong data in the user's terms."""

from collections.abc import Iterable
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.bit_queue import FLAGGED
from dkproof.proofs.rtl.model.claims.slots import Slot
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.traces.replay.judge import Judge
from dkproof.proofs.rtl.traces.replay.link_scoreboard import ExpectedSlots
from dkproof.proofs.rtl.traces.replay.run import Run

END = "|"
"""In a string of letters, the end of a frame."""


class LinkView(NamedTuple):
    """Strings of letters. For an encoder they are what its line stands for, and its input."""

    returned: str
    expected: str
    right: int
    """How many letters are right."""
    fault: str
    """What is wrong with the line itself, if anything."""


def view_of(run: Run, cycle: int) -> LinkView:
    """As things stood at the end of that cycle."""
    judge = Judge(run.system)
    for now, slots in zip(run.judge.cycles[: cycle + 1], run.judge.link_cycles, strict=False):
        scoreboard = judge.scoreboard
        judge.observe(now, slots)
    assert isinstance(scoreboard, ExpectedSlots) and slots
    right, (got, due) = _letters(scoreboard.matched), scoreboard.mismatch or (None, None)
    owed = _letters([*filter(None, [due]), *scoreboard.queue])
    faults = slots.faults
    sentences = {
        "the line has a word that the code and the frame do not allow there": faults.garbled,
        "the frame is too short": faults.too_short,
        "the frame's CRC is wrong": faults.wrong_sum,
    }
    fault = next((text for text, holds in sentences.items() if holds), scoreboard.fault)
    return LinkView(right + _letters(filter(None, [got])), right + owed, len(right), fault)


def about_data(system: System, view: LinkView, got: str, due: str) -> str:
    """`got` and `due` are the first slots that differ, as they are written."""
    requirements = system.requirements
    if view.fault and not requirements.decoding:
        return view.fault
    got, due = ("the frame's end" if text == END else text for text in (got, due))
    place = view.right - view.returned.rfind(END, 0, view.right) - 1
    if requirements.reference:
        return f"at bit {place} the design sends {got}, but the reference sends {due}"
    if requirements.decoding:
        source = f"the line has {due}" if due else "the line has nothing more yet"
        return f"at bit {place} the design sends {got}, but {source}"
    return f"at data bit {place} the line carries {got}, but the input has {due or 'no more'}"


def _letters(slots: Iterable[Slot[int]]) -> str:
    return "".join(
        END if one.end else "".join(map(str, one.bits)).translate(FLAGGED if one.control else {})
        for one in slots
    )
