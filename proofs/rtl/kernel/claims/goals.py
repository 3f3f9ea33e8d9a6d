"""What a search looks for: the ways in which each claim can fail, and the signs of life."""

from enum import Enum


class Alarm(Enum):
    """An event, with the goal that it decides."""

    BAD_RUN = "runs", "run"
    WRONG_BIT = "match", "bit"
    NO_TAKE = "progress", "take"
    NO_SEND = "progress", "send"
    EARLY_END = "ending", "early"
    NO_END = "ending", "late"
    FALSE_ERROR = "rejects", "false"
    NO_ERROR = "rejects", "late"
    MISSED_ERROR = "rejects", "missed"
    # These two must be reachable, or a proof would hold for want of anything to judge.
    BIT_SENT = "sends", "seen"
    FRAME_TAKEN = "ends", "seen"

    @property
    def goal(self) -> str:
        return self.value[0]


WAITS = (Alarm.NO_TAKE, Alarm.NO_SEND, Alarm.NO_END, Alarm.NO_ERROR)
"""These go off when a state of waiting lasts longer than the manifest's patience."""

SIGNS_OF_LIFE = {
    "sends": "the design never sends a bit",
    "ends": "no frame is ever taken to its end",
}
"""The goals that a run must reach, and what it means if none can."""
