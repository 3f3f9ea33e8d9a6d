"""A history at the ports, split into the frames that a user would see."""

from dataclasses import dataclass, field

from second_opinion.bench import History
from second_opinion.design import Design
from second_opinion.traffic import Word


class Fault(Exception):
    """Something that no user of the design would accept."""


@dataclass
class Frame:
    """One frame, or the whole of an endless stream."""

    words: list[str] = field(default_factory=list)
    """All that the source has for it, whether it was offered or not."""
    whole: bool = False
    """The words end with one that is marked as the last."""
    offered: list[int] = field(default_factory=list)
    """The cycle in which each word was first offered."""
    taken: list[int] = field(default_factory=list)
    sent: list[int] = field(default_factory=list)
    """The cycles in which a word went out."""
    end: int | None = None
    """The cycle of its `out.until`."""
    idle: list[int] = field(default_factory=list)
    """The cycles before that in which an idle flag was high."""

    @property
    def closed(self) -> bool:
        """Its last word was taken."""
        return self.whole and len(self.taken) == len(self.words)


def is_pulse(design: Design, words: list[Word], history: History) -> bool:
    """Whether this run shows that `out.until` is no idle flag: it is low after a long rest."""
    resting = not any(cycle.offered or cycle.valid for cycle in history[-design.hang :])
    return "valid" in design.source and words[-1].last and resting and not history[-1].until


def _lasts(history: History, end: int, now: int) -> bool:
    """The manual lets one pulse last for several cycles."""
    return all(cycle.until for cycle in history[end:now])


def frames_of(design: Design, words: list[Word], history: History, pulse: bool) -> list[Frame]:
    """The last of them has no words, and gets whatever is sent after all the others have ended."""
    frames, owners = [Frame()], []
    for word in words:
        owners.append(frames[-1])
        frames[-1].words.append(word.text)
        if word.last:
            frames[-1].whole = True
            frames.append(Frame())
    place = leaving = 0
    for now, cycle in enumerate(history):
        if cycle.offered:
            entering = owners[place]
            if len(entering.offered) == len(entering.taken):
                entering.offered.append(now)
            if cycle.taken:
                entering.taken.append(now)
                place += 1
        frame = frames[leaving]
        if cycle.sent:
            frame.sent.append(now)
        if not cycle.until:
            continue
        if frame.closed and (pulse or cycle.sent or frame.taken[-1] < now):
            frame.end, leaving = now, leaving + 1
            if not design.source.get("repeat"):
                break
        elif leaving and not cycle.sent and _lasts(history, frames[leaving - 1].end, now):
            continue
        elif pulse or cycle.sent:
            raise Fault(f"out.until is high in cycle {now}, in which no frame ends")
        else:
            frame.idle.append(now)
    return frames
