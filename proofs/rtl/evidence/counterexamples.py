"""A faulty run in the user's terms. What was expected comes from the code's own steps."""

from collections import deque
from dataclasses import dataclass

from dkproof.impl.automata.stream import Stream
from dkproof.proofs.rtl.kernel.claims.goals import WAITS, Alarm
from dkproof.proofs.rtl.kernel.claims.reference import Reference
from dkproof.proofs.rtl.kernel.manifest.reader import Manifest
from dkproof.proofs.rtl.kernel.replay.judge import Cycle, Event
from dkproof.proofs.rtl.kernel.replay.run import Run
from dkproof.spec.bits import common_prefix
from dkproof.spec.claims import Counterexample
from dkproof.spec.errors import Rejected


@dataclass
class Frame:
    """The bits that the design was shown, and those that it sent."""

    shown: str = ""
    sent: str = ""
    complete: bool = False
    """The frame's last word is among those shown."""
    taken: int = 0
    """How many of the bits shown were taken."""


@dataclass(frozen=True)
class Fault:
    run: Run
    event: Event
    frames: list[Frame]
    """The last is at fault."""
    sentence: str
    example: Counterexample

    @property
    def stimulus(self) -> list[Frame]:
        """The frames, with any words that are shown while a wait goes on."""
        waits = self.event.alarm in WAITS
        return frames_of(self.run.judge.cycles[: self.event.cycle + 1]) if waits else self.frames

    @property
    def onset(self) -> int:
        """The cycle of the fault, or the first cycle of a wait that lasts too long."""
        return _onset(self.event, self.run.system.harness.manifest)


def _onset(event: Event, manifest: Manifest) -> int:
    return event.cycle - manifest.patience * (event.alarm in WAITS)


def frames_of(cycles: list[Cycle]) -> list[Frame]:
    frames, previous = [Frame()], None
    for cycle in cycles:
        if previous and previous.restart:
            frames.append(Frame())
        frame, previous = frames[-1], cycle
        if cycle.offered and frame.taken == len(frame.shown):
            frame.shown, frame.complete = frame.shown + cycle.word, bool(cycle.last)
        frame.taken += len(cycle.word) * cycle.take
        frame.sent += cycle.sent
    return frames


def expected_of(manifest: Manifest, frame: Frame) -> str | None:
    """None if there is no code, or if the input is illegal."""
    if manifest.code is None:
        return None
    stream = Stream(manifest.code.decoder if manifest.decoding else manifest.code.encoder)
    try:
        return stream.feed(frame.shown) + (stream.finish() if frame.complete else "")
    except Rejected:
        return None


def explain(run: Run, event: Event) -> Fault | None:
    """None if no input can be found for which the bits that were sent are wrong."""
    manifest, alarm = run.system.harness.manifest, event.alarm
    cycles = run.judge.cycles[: _onset(event, manifest) + 1]
    frames = frames_of(cycles)
    frame, overcounts = frames[-1], cycles[-1].overcounts and alarm not in WAITS
    sent, mark = frame.sent, None
    if overcounts and alarm in (Alarm.WRONG_BIT, Alarm.BAD_RUN):
        sentence = "out.count is more than out.data has bits"
    elif alarm is Alarm.BAD_RUN:
        bad = next(manifest.constraint.bad_runs(sent))
        sentence, mark = manifest.constraint.describe(bad), manifest.constraint.span(bad)
    elif alarm is Alarm.WRONG_BIT:
        if (place := _first_wrong_bit(run, frame)) is None:
            return None
        sentence, mark = _about_bit(manifest, frame, place), (place, place + 1)
    else:
        sentence = _about_timing(run, alarm, bool(cycles[-1].closing and not frame.complete))
    expected = None if alarm is Alarm.BAD_RUN else expected_of(manifest, frame)
    if alarm in (Alarm.NO_SEND, Alarm.EARLY_END, Alarm.NO_END) and len(expected or "") > len(sent):
        mark = len(sent), len(expected or "")
    details = {"cycle": len(cycles) - 1 - manifest.reset_cycles}
    details |= {"frame": len(frames)} if manifest.repeats else {}
    example = Counterexample(
        frame.shown, sent, expected, mark=mark, decoding=manifest.decoding, details=details
    )
    return Fault(run, event, frames, sentence, example)


def _about_bit(manifest: Manifest, frame: Frame, place: int) -> str:
    bit = f"{'data' if manifest.decoding else 'channel'} bit {place}"
    expected = (expected_of(manifest, frame) or "")[place : place + 1]
    if not expected:
        return f"{bit} is sent after the frame's output is complete"
    return f"{bit} is {frame.sent[place]}, but the code gives {expected}"


def _about_timing(run: Run, alarm: Alarm, input_remains: bool) -> str:
    harness = run.system.harness
    span = "for ever" if run.period else f"for more than {harness.manifest.patience:,} cycles"
    owed = "bits are owed" if harness.manifest.code else "input remains"
    no_end = "out.until stays low" if harness.manifest.has_until else "the last bits stay unsent"
    return {
        Alarm.NO_TAKE: f"the design stops taking input, {span}",
        Alarm.NO_SEND: f"{owed}, but the design sends nothing, {span}",
        Alarm.EARLY_END: f"out.until is high while {'input remains' if input_remains else owed}",
        Alarm.NO_END: f"the frame's last word is taken, but {no_end} {span}",
        Alarm.FALSE_ERROR: "out.error is high, though the input is legal",
        Alarm.NO_ERROR: f"the input is illegal, but out.error stays low {span}",
        Alarm.MISSED_ERROR: "the frame is illegal, but it ends with out.error still low",
    }[alarm]


def _first_wrong_bit(run: Run, frame: Frame) -> int | None:
    """If the design sent a bit before its input settled it, add the input that makes it wrong."""
    harness, reference = run.system.harness, run.system.reference
    assert reference
    expected = expected_of(harness.manifest, frame) or ""
    if frame.sent.startswith(expected) and not frame.complete:
        more, frame.complete = _contradiction(reference, frame, len(harness.word))
        frame.shown += more
        expected = expected_of(harness.manifest, frame) or ""
    place = len(common_prefix([expected, frame.sent]))
    return place if place < len(frame.sent) and (frame.complete or place < len(expected)) else None


def _contradiction(reference: Reference, frame: Frame, width: int) -> tuple[str, bool]:
    """The fewest whole words after which the code has sent something else, and if they end it."""
    rows = reference.read(0, frame.shown, last=False) or []
    start = (
        "",
        rows[-1].target if rows else 0,
        reference.opening + "".join(r.output for r in rows),
    )
    pending, seen = deque([start]), set()
    while pending:
        more, state, output = pending.popleft()
        certain = output[: len(output) - reference.states[state].early]
        if len(more) % width == 0 and not _compatible(certain, frame.sent):
            return more, False
        for bit in "01":
            final = reference.step(state, bit, final=True) if (len(more) + 1) % width == 0 else None
            if final and not (output + final.output).startswith(frame.sent):
                return more + bit, True
            if row := reference.step(state, bit):
                longer = output + row.output
                agreed = len(common_prefix([longer, frame.sent]))
                beyond = min(len(longer) - agreed, reference.states[row.target].early + 1)
                key = row.target, (len(more) + 1) % width, agreed, beyond
                if agreed < len(frame.sent) and key not in seen:
                    seen.add(key)
                    pending.append((more + bit, row.target, longer))
    return "", False


def _compatible(a: str, b: str) -> bool:
    return a.startswith(b) or b.startswith(a)
