"""A faulty run in the user's terms."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from dkproof.proofs.rtl.model.claims.goals import OF_RULES, WAITS, BadState
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Cycle
from dkproof.proofs.rtl.traces.drift import drift_after
from dkproof.proofs.rtl.traces.link_faults import END, about_data, view_of
from dkproof.proofs.rtl.traces.replay.judge import Event
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.proofs.rtl.traces.wrong_bits import Frame, expected_of, first_wrong_bit, legal_part
from dkproof.runtime.processes import OutOfTime
from dkproof.spec.bits import common_prefix
from dkproof.spec.claims import Counterexample
from dkproof.spec.rules import Violation

_OWING = (
    BadState.NO_SEND,
    BadState.NO_DRAIN,
    BadState.EARLY_END,
    BadState.NO_END,
    BadState.NO_VALID,
)


@dataclass(frozen=True)
class Fault:
    run: Run
    event: Event
    frame: Frame
    sentence: str
    example: Counterexample
    violation: Violation | None = None

    @property
    def stimulus(self) -> list[tuple[str, bool]]:
        """Each word that is offered, and whether it is a frame's last."""
        cycles, words, fresh = self.run.judge.cycles[: self.event.cycle + 1], [], True
        for cycle in cycles:
            if cycle.port_offered and fresh:
                words.append((cycle.word, bool(cycle.port_last)))
            fresh = bool(cycle.port_take or not cycle.port_offered)
        # These were added to show that a bit was sent too soon.
        added, width = self.frame.shown[len(frame_at(cycles).shown) :], len(cycles[0].word)
        for start in range(0, len(added), width):
            last = self.frame.complete and start + width == len(added)
            words.append((added[start : start + width], last))
        return words

    @property
    def onset(self) -> int:
        """The cycle of the fault, or the first cycle of a wait that lasts too long."""
        return self.event.cycle - self.event.waited


def frame_at(cycles: list[Cycle]) -> Frame:
    """The frame that is being watched in the last of these cycles."""
    frame, ended, fresh = Frame(), 0, True
    for cycle in cycles:
        if fresh:
            frame = Frame(number=ended)
        if cycle.offered and frame.taken == len(frame.shown):
            frame.shown, frame.complete = frame.shown + cycle.word, bool(cycle.last)
        frame.taken += len(cycle.word) * cycle.take
        frame.sent += cycle.sent
        ended += cycle.port_take and cycle.port_last
        fresh = bool(cycle.restart or not cycle.active)
    return frame


def written(system: System, letters: str) -> str:
    """With each control symbol as `<NAME>`. A value that is no symbol's is given in hex."""
    if not letters.strip("01"):
        return letters
    harness, decoding = system.harness, system.requirements.decoding
    names = {spelling: name for name, spelling in system.words.spellings.items()}
    width = harness.out_lane_width if decoding else harness.source.lane_width

    def name(found: re.Match[str]) -> str:
        bits = found[0].replace("o", "0").replace("i", "1")
        value = int(bits[::-1] if harness.interface.output.lsb_first else bits, 2)
        return f"<{names.get(found[0], hex(value))}>"

    return re.sub(f"[oi]{{1,{width}}}", name, letters)


def explain(run: Run, event: Event, violation: Violation | None = None) -> Fault | None:
    """None if no input can be found for which the bits that were sent are wrong."""
    system, bad = run.system, event.bad
    if bad in (BadState.STRAY_END, BadState.STRAY_CLOSE) and run.judge.stray_end is not None:
        # The rest of the run only shows that out.until is a pulse.
        event = Event(bad, run.judge.stray_end)
    cycles = run.judge.cycles[: event.cycle - event.waited + 1]
    frame, breaks_rule = frame_at(cycles), bad in OF_RULES.values()
    if system.link and not breaks_rule:
        return _of_a_link(run, event)
    mark, legal = None, None
    if cycles[-1].overcounts and (breaks_rule or bad is BadState.WRONG_BIT):
        sentence = "out.count is more than out.data has bits"
    elif breaks_rule:
        frame.sent = frame.sent if violation else run.judge.lines[bad.goal]
        violation = violation or _first_violation(system, bad.goal, frame.sent)
        sentence, mark = violation.text, violation.span
    elif bad is BadState.WRONG_BIT:
        if legal := legal_part(system, frame):
            right = common_prefix([expected_of(system, legal) or "", frame.sent])
            sentence, mark = _about_bit(system, legal, len(right))
            sentence = f"in the legal words before an illegal one, {sentence}"
        elif (place := first_wrong_bit(system, frame)) is None:
            return None
        else:
            sentence, mark = _about_bit(system, frame, place)
    else:
        sentence = _about_timing(run, bad, cycles, frame)
    letters = None if breaks_rule else expected_of(system, legal or frame)
    sent, expected = written(system, frame.sent), letters and written(system, letters)
    if bad in _OWING and len(expected or "") > len(sent):
        mark = len(sent), len(expected or "")
    interface = system.harness.interface
    details: dict[str, object] = {"cycle": len(cycles) - 1 - interface.reset_cycles}
    details |= {"frame": frame.number + 1} if interface.input.repeats else {}
    with suppress(OutOfTime):
        if bad.goal == "balance" and (drift := drift_after(system, run.inputs[: len(cycles)])):
            details["lead_in"] = written(system, drift.lead_in) or "(empty)"
            details |= {"loop": written(system, drift.loop), "drift": drift.gain}
    example = Counterexample(
        written(system, frame.shown),
        sent,
        expected,
        mark=mark,
        decoding=system.requirements.decoding,
        details=details,
    )
    return Fault(run, event, frame, sentence, example, violation)


def _of_a_link(run: Run, event: Event) -> Fault:
    """The input and the output are whole, from the start, with the ends of frames left out."""
    system, onset = run.system, event.cycle - event.waited
    cycles, view = run.judge.cycles[: onset + 1], view_of(run, onset)
    held = cycles[-1].word * (cycles[-1].port_offered and not cycles[-1].port_take)
    shown = "".join(now.word * now.port_take for now in cycles) + held
    frame = Frame(shown, "".join(now.shown * now.out_ready for now in cycles))
    returned, expected = written(system, view.returned), written(system, view.expected)
    if event.bad is not BadState.WRONG_BIT:
        sentence = _about_timing(run, event.bad, cycles, replace(frame, complete=True))
        sentence += f"; {view.fault}" * (event.bad is BadState.MISSED_ERROR)
    elif cycles[-1].overcounts:
        sentence = "out.count is more than out.data has bits"
    else:
        assert system.link
        slots = (text[view.right :][: system.link.unit] for text in (view.returned, view.expected))
        got, due = (END if text.startswith(END) else written(system, text) for text in slots)
        sentence = about_data(system, view, got, due)
    details: dict[str, object] = {"cycle": onset - system.harness.interface.reset_cycles}
    decoding = system.requirements.decoding
    if not (decoding or system.requirements.reference):
        details |= {"line_carries": returned or "(nothing)", "input_was": expected or "(nothing)"}
    example = Counterexample(
        written(system, shown),
        written(system, frame.sent),
        None,
        decoding=decoding,
        details=details,
    )
    if decoding or system.requirements.reference:
        right = len(written(system, view.expected[: view.right]).replace(END, ""))
        output, expected = returned.replace(END, ""), expected.replace(END, "")
        mark = (right, len(output)) if right < len(output) else None
        example = replace(example, output=output, expected=expected, mark=mark)
    return Fault(run, event, frame, sentence, example)


def _first_violation(system: System, claim: str, line: str) -> Violation:
    requirements = system.requirements
    rules = [r for r in requirements.rules if not requirements.depends_on_symbols(r)]
    found = [next(rule.violations(line), None) for rule in rules if rule.claim == claim]
    return min(filter(None, found), key=lambda violation: violation.span[1])


def _about_bit(system: System, frame: Frame, place: int) -> tuple[str, tuple[int, int]]:
    """The sentence, and the slice to mark of the output as it is written."""
    expected = expected_of(system, frame) or ""
    # A control symbol is shown whole.
    lane, before = system.harness.out_lane_width, frame.sent[:place]
    first = place - (len(before) - len(before.rstrip("oi"))) % lane
    got, due = (
        written(system, text[first : first + (lane if text[first : first + 1] in "oi" else 1)])
        for text in (frame.sent, expected)
    )
    bit = f"{'data' if system.requirements.decoding else 'channel'} bit {first}"
    start = len(written(system, frame.sent[:first]))
    fault = (
        f"{got}, but the code gives {due}" if due else "sent after the frame's output is complete"
    )
    return f"{bit} is {fault}", (start, start + len(got))


def _about_timing(run: Run, bad: BadState, cycles: list[Cycle], frame: Frame) -> str:
    system, now = run.system, cycles[-1]
    span = "for ever" if run.period else f"for more than {system.requirements.patience:,} cycles"
    if any(not cycle.running for cycle in run.judge.cycles[len(cycles) :]) and bad in WAITS:
        span += ", while an `any` keeps stalling it and letting it go"
    owed = "bits are owed" if system.requirements.code else "input remains"
    nothing = "none of them" if system.reader or system.link else "nothing"
    has_until = system.harness.interface.has_until
    no_end = "out.until stays low" if has_until else "the last bits stay unsent"
    remains = "input remains" if now.closing and not frame.complete else owed
    change = "the word or one of its flags changes" if now.port_valid else "out.valid falls"
    unended = ", and the frame does not end," if has_until and now.ended else ""
    misplaced = "high with a legal word" if now.error else "low with the illegal word"
    return {
        BadState.NO_TAKE: f"the design stops taking input, {span}",
        BadState.NO_SEND: f"{owed}, but the design sends {nothing}, {span}",
        BadState.NO_DRAIN: f"a whole word is owed, but with no more input it stays unsent {span}",
        BadState.NO_CLOSE: f"the frame's last word is taken, but out.until stays low {span}",
        BadState.EARLY_END: f"out.until is high while {remains}",
        BadState.EARLY_CLOSE: "out.until is high before the frame's last word has gone out",
        BadState.STRAY_CLOSE: "out.until pulses, though no frame is at its end",
        BadState.STRAY_END: "out.until pulses, though no frame is at its end",
        BadState.NO_END: f"the frame's last word is taken, but {no_end} {span}",
        BadState.UNSTABLE: f"{change} before out.ready has taken the word",
        BadState.NO_VALID: f"out.valid stays low{unended} while out.ready is low, {span}",
        BadState.FALSE_ERROR: "out.error is high, though the input is legal",
        BadState.NO_ERROR: f"the input is illegal, but out.error stays low {span}",
        BadState.MISSED_ERROR: "the frame is illegal, but it ends with out.error still low",
        BadState.MISPLACED_ERROR: f"out.error is {misplaced}",
    }[bad]
