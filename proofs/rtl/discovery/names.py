"""What the names of ports and modules suggest. They order the search, and settle what it cannot."""

import re
from enum import Enum
from functools import cache


class Meaning(Enum):
    """Each pattern must match a whole part of a name, as `valid` is in `in_valid` and `inValid`."""

    RESET = r"[ans]?(rst|reset)[nb]?|clr|clear|por"
    VALID = r"\w*(valid|vld)|dv|stb|strobe|wr|wren|we|write|load|start|send|push|req"
    READY = r"\w*(ready|rdy)|ack|take|taken|accept|pop|rd|next|req|request"
    START = r"start|go|sof|sop|begin|trig|trigger|kick"
    FRAME = r"frame|packet|pkt|cs\d*|ss|sel|select"
    CLOCK = r"clk|clock"
    ENABLE = r"en|ena|enable|ce|clken|tick|baud|oe"
    TICK = r"ce|clken|tick|baud"
    STALL = r"busy|stall|full|empty|hold|wait|pause"
    LAST = r"t?last|eop|eof"
    DONE = r"done|t?last|eop|eof|end"
    ERROR = r"\w*err|\w*error|viol|violation|illegal|invalid|bad"
    EVENT = r"sync|flag|mark|abort|comma|idle|overflow|overrun|underrun"
    DATA = r"\w*data|dat|d|q|din|dout|\w?bits?|byte|word|code|line|[rt]xd"
    DECODER = r"\w*(dec(ode[r]?)?|destuff|unstuff)\w*|rx|reader|receiver"
    ENCODER = r"enc|\w*encode\w*|(bit)?stuff(er|ing)?|tx|writer|transmitter|sender"
    ACTIVE_LOW = r"n|ni|no|b|l|\w*(rst|reset)[nb]|n(rst|reset)"
    # Unlike a strobe or an enable, these promise the rules of a stream.
    STREAM_VALID = r"\w*(valid|vld)"
    STREAM_READY = r"\w*(ready|rdy)"

    def __contains__(self, name: str) -> bool:
        return any(re.fullmatch(self.value, part) for part in _parts(name))


FLOW = (Meaning.VALID, Meaning.READY, Meaning.ENABLE, Meaning.STALL)

_CODE_WORDS = {
    "8b10b": r"\w*(8b_?10b?|10b_?8b?)\w*",
    "4b5b": r"\w*(4b_?5b?|5b_?4b?)\w*",
    "manchester": r"manch\w*",
    "biphase": r"bmc|biphase\w*|spdif",
    "tmds": r"tmds\w*|dvi|hdmi",
}


@cache
def _parts(name: str) -> list[str]:
    return re.split("[^a-z0-9]+", re.sub("([a-z])([A-Z])", r"\1_\2", name).lower())


def is_flow(name: str) -> bool:
    return any(name in meaning for meaning in FLOW)


def active_level(name: str) -> int:
    """The level at which a control input probably lets data flow."""
    lets_flow = is_flow(name) and name not in Meaning.STALL
    return int(lets_flow != (len(_parts(name)) > 1 and name in Meaning.ACTIVE_LOW))


def names_code(module: str, code: str) -> bool:
    """
    >>> names_code("UsbStuffer", "usb"), names_code("gcr_out", "gcr-ibm"), names_code("mfm", "fm")
    (True, True, False)
    """
    family = re.split("[-:]", code)[0]
    pattern = _CODE_WORDS.get(family, re.escape(family))
    # A bit stuffer is often called that, whichever code it has.
    words = [*_parts(module), module.lower()] if family != "stuffing" else []
    return any(re.fullmatch(pattern, word) for word in words)
