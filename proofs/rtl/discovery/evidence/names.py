"""What the names of ports and modules suggest. They order the search, and settle what it cannot."""

import re
from enum import Enum
from functools import cache


class Meaning(Enum):
    """Each pattern must match a whole part of a name, as `valid` is in `in_valid` and `inValid`."""

    RESET = r"[ansi]?(rst|reset)[nb]?|res|clr|clear|por"
    # Unlike a strobe or an enable, these two promise the rules of a stream.
    VALID = r"(?!invalid)\w*(valid|vld)"
    READY = r"\w*(ready|rdy)|accept"
    STROBE = r"dv|stb|strobe|wr|wren|we|write|load|start|send|push|req|new"
    ACKNOWLEDGE = r"ack|take|taken|pop|rd|next|req|request"
    ENABLE = r"en|ena|enable|ce|clken|tick|baud|oe|trigger"
    TICK = r"ce|clken|tick|baud|trigger|sample"
    STALL = r"busy|stall|full|empty|hold|halt|wait|pause"
    START = r"start|go|sof|sop|begin|trig|kick"
    FRAME = r"frame|packet|pkt|cs\d*|ss|sel|select"
    CLOCK = r"clk|clock"
    TEST = r"scan\w*|test\w*|dft|bist"
    LAST = r"t?last|eop|eof"
    DONE = r"done|t?last|eop|eof|end"
    ERROR = r"\w*err|\w*error|viol|violation|illegal|invalid|bad"
    DISPARITY = r"\w*disp\w*|rd(err\w*)?"
    EVENT = r"sync|flag|mark|abort|comma|idle|overflow|overrun|underrun"
    DATA = r"\w*data|dat|d|q|din|dout|\w?bits?|byte|word|code|line|[rt]xd"
    DECODER = r"\w*(dec(od\w+)?|destuff|unstuff|10b_?8b|5b_?4b)\w*|rx|reader|receiver"
    ENCODER = r"enc\w*|\w*encod\w*|(bit)?stuff(er|ing)?|tx|writer|transmitter|sender"
    ACTIVE_LOW = r"n|ni|no|b|l|\w*(rst|reset)[nb]|n(rst|reset)"
    SIDE = r"in|out|[iomsqd]|[rt]x|axis|io|\w*data|dout|(out|t|d)?(valid|vld)"

    def __contains__(self, name: str) -> bool:
        return any(re.fullmatch(self.value, part) for part in parts(name))


_FLOW = (
    *(Meaning.VALID, Meaning.READY, Meaning.STROBE),
    *(Meaning.ACKNOWLEDGE, Meaning.ENABLE, Meaning.STALL),
)
_CODE_WORDS = {
    "8b10b": r"\w*(8b_?10b?|10b_?8b?)\w*",
    "4b5b": r"\w*(4b_?5b?|5b_?4b?)\w*",
    "manchester": r"manch\w*",
    "biphase": r"bmc|biphase\w*|spdif",
    "tmds": r"tmds\w*|dvi|hdmi",
}


@cache
def parts(name: str) -> list[str]:
    return re.split("[^a-z0-9]+", re.sub("([a-z])([A-Z])", r"\1_\2", name).lower().strip("\\ "))


def is_flow(name: str) -> bool:
    return any(name in meaning for meaning in _FLOW)


def is_low(name: str) -> bool:
    return name in Meaning.ACTIVE_LOW and (len(parts(name)) > 1 or len(name) > 2)


def flowing_level(name: str) -> int:
    """The level at which a control input probably lets data flow."""
    return int((is_flow(name) and name not in Meaning.STALL) != is_low(name))


def is_valid_of(flag: str, data: str) -> bool:
    """
    >>> is_valid_of("line_valid", "line"), is_valid_of("m_tvalid", "q"), is_valid_of("k_valid", "q")
    (True, True, False)
    """
    own = (part in parts(data) or part in Meaning.SIDE for part in parts(flag))
    return flag in Meaning.VALID and all(own)


def names_code(module: str, code: str) -> bool:
    """
    >>> names_code("UsbStuffer", "usb"), names_code("gcr_out", "gcr-ibm"), names_code("mfm", "fm")
    (True, True, False)
    """
    family = re.split("[-:]", code)[0]
    pattern = _CODE_WORDS.get(family, re.escape(family))
    # A bit stuffer is often called that, whichever code it has.
    words = [*parts(module), module.lower()] if family != "stuffing" else []
    return any(re.fullmatch(pattern, word) for word in words)
