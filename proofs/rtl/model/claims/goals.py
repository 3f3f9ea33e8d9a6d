"""What a search looks for: the ways in which each claim can fail, and the covers."""

from enum import StrEnum


class BadState(StrEnum):
    """An event, named after the goal that it decides."""

    BAD_RUN = "runs.run"
    IMBALANCE = "balance.sum"
    FALSE_MARK = "marks.pattern"
    WRONG_BIT = "match.bit"
    NO_TAKE = "progress.take"
    NO_SEND = "progress.send"
    NO_DRAIN = "progress.drain"
    NO_CLOSE = "progress.close"
    EARLY_CLOSE = "progress.early"
    STRAY_CLOSE = "progress.stray"
    EARLY_END = "ending.early"
    STRAY_END = "ending.stray"
    NO_END = "ending.late"
    UNSTABLE = "handshake.changed"
    NO_VALID = "handshake.late"
    FALSE_ERROR = "rejects.false"
    NO_ERROR = "rejects.late"
    MISSED_ERROR = "rejects.missed"
    MISPLACED_ERROR = "rejects.misplaced"
    # These two must be reachable, or a proof would hold for want of anything to judge.
    BIT_SENT = "sends.seen"
    FRAME_TAKEN = "ends.seen"

    @property
    def goal(self) -> str:
        return self.rpartition(".")[0]


WAITS = (
    BadState.NO_TAKE,
    BadState.NO_SEND,
    BadState.NO_DRAIN,
    BadState.NO_CLOSE,
    BadState.NO_END,
    BadState.NO_VALID,
    BadState.NO_ERROR,
)
"""These are reached when a state of waiting lasts longer than the manifest's patience."""

OF_RULES = {"runs": BadState.BAD_RUN, "balance": BadState.IMBALANCE, "marks": BadState.FALSE_MARK}
"""For the claim of a constraint's rule, its bad state."""

COVERS = {
    "sends": "the design never sends a bit",
    "ends": "no frame is ever taken to its end",
}
"""The goals that a run must reach, and what it means if none can."""


def cover_of(claim: str) -> str:
    """The goal that must be reached for a proof of this claim to say anything."""
    return "ends" if claim == "ending" else "sends"
