"""What a search looks for: the ways in which each claim can fail, and the witnesses."""

from enum import Enum


class Alarm(Enum):
    """An event, with the goal that it decides."""

    BAD_RUN = "runs", "run"
    IMBALANCE = "balance", "sum"
    FALSE_MARK = "marks", "pattern"
    WRONG_BIT = "match", "bit"
    NO_TAKE = "progress", "take"
    NO_SEND = "progress", "send"
    NO_DRAIN = "progress", "drain"
    NO_CLOSE = "progress", "close"
    EARLY_END = "ending", "early"
    STRAY_END = "ending", "stray"
    NO_END = "ending", "late"
    UNSTABLE = "handshake", "changed"
    NO_VALID = "handshake", "late"
    FALSE_ERROR = "rejects", "false"
    NO_ERROR = "rejects", "late"
    MISSED_ERROR = "rejects", "missed"
    MISPLACED_ERROR = "rejects", "misplaced"
    # These two must be reachable, or a proof would hold for want of anything to judge.
    BIT_SENT = "sends", "seen"
    FRAME_TAKEN = "ends", "seen"

    @property
    def goal(self) -> str:
        return self.value[0]


WAITS = (
    Alarm.NO_TAKE,
    Alarm.NO_SEND,
    Alarm.NO_DRAIN,
    Alarm.NO_CLOSE,
    Alarm.NO_END,
    Alarm.NO_VALID,
    Alarm.NO_ERROR,
)
"""These go off when a state of waiting lasts longer than the manifest's patience."""

OF_RULES = {"runs": Alarm.BAD_RUN, "balance": Alarm.IMBALANCE, "marks": Alarm.FALSE_MARK}
"""For the claim of a constraint's rule, its alarm."""

SIGNS_OF_LIFE = {
    "sends": "the design never sends a bit",
    "ends": "no frame is ever taken to its end",
}
"""The goals that a run must reach, and what it means if none can."""


def witness_of(claim: str) -> str:
    """The goal that must be reached for a proof of this claim to say anything."""
    return "ends" if claim == "ending" else "sends"
