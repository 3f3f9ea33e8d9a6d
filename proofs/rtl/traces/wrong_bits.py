"""What a frame should have sent, and the first bit in which it did not."""

from collections import deque
from dataclasses import dataclass, replace

from dkproof.proofs.rtl.model.claims.grammar import Grammar
from dkproof.proofs.rtl.model.claims.reference import Reference
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.spec.bits import common_prefix

_WORDS_ADDED = 4


@dataclass
class Frame:
    """The bits that the design was shown, and those that it sent, with symbols as letters."""

    shown: str = ""
    sent: str = ""
    complete: bool = False
    """The frame's last word is among those shown."""
    taken: int = 0
    """How many of the bits shown were taken."""
    number: int = 0
    """How many frames came before it."""


def expected_of(system: System, frame: Frame) -> str | None:
    """In the code's own timing. None if there is no code, or if the input is illegal.

    Of several right lines, it is the one that agrees longest with what was sent.
    """
    if system.reader:
        return _nearest_line(system.grammar, frame)
    if system.reference is None:
        return None
    rows = system.reference.plain.read(0, frame.shown, frame.complete)
    return None if rows is None else "".join(row.output for row in rows)


def legal_part(system: System, frame: Frame) -> Frame | None:
    """The words in front of the frame's first illegal one. None if it has none."""
    width, state = len(system.harness.wires.word), 0
    for at in range(0, len(frame.shown), width) if system.reference else ():
        assert system.reference
        last = frame.complete and at + width >= len(frame.shown)
        if (rows := system.reference.read(state, frame.shown[at : at + width], last)) is None:
            return replace(frame, shown=frame.shown[:at], complete=False)
        state = rows[-1].target
    return None


def first_wrong_bit(system: System, frame: Frame) -> int | None:
    """If the design sent a bit before its input settled it, add the input that makes it wrong."""
    width, shown = len(system.harness.wires.word), frame.shown
    if frame.sent.startswith(expected_of(system, frame) or "") and not frame.complete:
        if system.reference:
            more, frame.complete = _contradiction(system.reference, frame, width)
            frame.shown += more
        else:
            for bit in "01":
                frame.shown = shown + bit * width * (_WORDS_ADDED + len(frame.sent) // width)
                if not (expected_of(system, frame) or "").startswith(frame.sent):
                    break
    expected = expected_of(system, frame) or ""
    place = len(common_prefix([expected, frame.sent]))
    return place if place < len(frame.sent) and (frame.complete or place < len(expected)) else None


def _nearest_line(grammar: Grammar, frame: Frame) -> str:
    best, shown, sent = (0, 0, ""), frame.shown, frame.sent
    places = [(node, 0, 0) for node in grammar.starts]
    seen = set(places)
    for node, used, agreed in places:
        for data, line, target in grammar.paths(node):
            data_remains = not frame.complete or used + len(data) < len(shown)
            if (data_remains and grammar.is_past_data(target)) or not shown.startswith(data, used):
                continue
            same = len(common_prefix([line, sent[agreed : agreed + len(line)]]))
            best = max(best, (agreed + same, used + len(data), line[same:]))
            after = target, used + len(data), agreed + same
            if same == len(line) and after not in seen:
                seen.add(after)
                places.append(after)
    return sent[: best[0]] + best[2]


def _contradiction(reference: Reference, frame: Frame, width: int) -> tuple[str, bool]:
    """The fewest whole words after which the code has sent something else, and if they end it."""
    rows = reference.read(0, frame.shown, last=False) or []
    so_far = reference.opening + "".join(row.output for row in rows)
    pending, seen = deque([("", rows[-1].target if rows else 0, so_far)]), set()
    while pending:
        more, state, output = pending.popleft()
        certain = output[: len(output) - reference.states[state].early]
        if len(more) % width == 0 and not _compatible(certain, frame.sent):
            return more, False
        for letter in (a for a in ("0", "1", *reference.symbols) if len(more) % len(a) == 0):
            phase = (len(more) + len(letter)) % width
            final = None if phase else reference.step(state, letter, final=True)
            if final and not (output + final.output).startswith(frame.sent):
                return more + letter, True
            if row := reference.step(state, letter):
                longer = output + row.output
                agreed = len(common_prefix([longer, frame.sent]))
                beyond = min(len(longer) - agreed, reference.states[row.target].early + 1)
                key = row.target, phase, agreed, beyond
                if agreed < len(frame.sent) and key not in seen:
                    seen.add(key)
                    pending.append((more + letter, row.target, longer))
    return "", False


def _compatible(a: str, b: str) -> bool:
    return a.startswith(b) or b.startswith(a)
