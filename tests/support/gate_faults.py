"""A faulty program for each kind of fault that public designs have shipped."""

import re
from typing import NamedTuple

from gate_programs import RLL27_IBM, RLL27_WD, by_table, in_bytes, mfm, unmfm, unusb, usb


class Planted(NamedTuple):
    code: str
    encoder: object
    decoder: object
    claim: str
    """The claim that must be refuted."""
    input: str | None
    """The smallest input that shows it, unless that depends on earlier calls."""


def stuffs_late(data):
    return re.sub("(1{6})(.?)", lambda found: found[1] + found[2] + "0", data)


def stuffs_across_bytes(data, repeat):
    """A stuff bit right after a byte's last bit makes the byte counter slip."""
    line, ones, skip = [], 0, False
    for at in range(0, len(data), 8):
        byte, stuffed = data[at : at + 8], False
        for bit in "" if skip else byte:
            ones = ones + 1 if bit == "1" else 0
            line.append(bit + "0" * (stuffed := ones == 6))
            ones %= 6
        slip = stuffed and len(byte) == 8 and at + 8 < len(data)
        line.append(usb(byte) if slip and repeat else "")
        skip = slip and not repeat
    return "".join(line)


def counts_idle_cycles(data):
    """The enable is low for a cycle between bytes, and the counter takes the held bit again."""
    line, ones = [], 0
    for index, bit in enumerate(data):
        ones += 0 < ones < 5 and index % 8 == 0
        ones = ones + 1 if bit == "1" else 0
        line.append(bit + "0" * (ones == 6))
        ones %= 6
    return "".join(line)


def can_counting_its_input(data):
    return re.sub("0{5}|1{5}", lambda run: run[0] + ("1" if run[0][0] == "0" else "0"), data)


class NeverReset:
    """MFM's previous bit lives on into the next frame."""

    previous = "0"

    def __call__(self, data):
        line, self.previous = mfm(data, self.previous), data[-1:] or self.previous
        return line


def lenient_at_the_end(line):
    return unusb(line + "0") if unusb(line) == "reject" and line.endswith("1") else unusb(line)


def _encoder(code, encoder, data):
    return Planted(code, encoder, None, "match", data)


_SHADOWED = {"0010": RLL27_IBM["0010"], "0011": RLL27_IBM["0010"]}

FAULTS = {
    "last stuff bit never sent": _encoder(
        "usb", lambda data: re.sub("1{6}(?=.)", "1111110", data), "111111"
    ),
    "decoder accepts a missing last stuff bit": Planted(
        "usb", usb, lenient_at_the_end, "rejects", "111111"
    ),
    "decoder drops a stuff bit unchecked": Planted(
        "usb",
        usb,
        lambda line: unusb(re.sub("1{6}.", "1111110", line)),
        "rejects",
        "1111111",
    ),
    "byte lost after a stuff bit": _encoder(
        "usb", lambda data: stuffs_across_bytes(data, repeat=False), "001111110"
    ),
    "byte repeated after a stuff bit": _encoder(
        "usb", lambda data: stuffs_across_bytes(data, repeat=True), "001111111"
    ),
    "stuff bit overwrites data": _encoder(
        "usb", lambda data: re.sub("1{6}.?", "1111110", data), "1111110"
    ),
    "stuff bit early": _encoder("usb", lambda data: data.replace("11111", "111110"), "111111"),
    "stuff bit late": _encoder("usb", stuffs_late, "1111111"),
    "stuffs only before a one": _encoder(
        "hdlc", lambda data: re.sub("1{5}(?!0)", "111110", data), "111110"
    ),
    "counter follows the input": _encoder("can", can_counting_its_input, "000001111"),
    "previous bit stale across a byte": _encoder(
        "mfm", lambda data: in_bytes(mfm, data), "000000010"
    ),
    "counter cleared at each byte": _encoder("usb", lambda data: in_bytes(usb, data), "000111111"),
    "previous bit stale across a frame": _encoder("mfm", NeverReset(), None),
    "gap in the enable": _encoder("usb", counts_idle_cycles, "0000111111"),
    "shadowed row": _encoder("rll27-ibm", by_table(RLL27_IBM | _SHADOWED), "0011"),
    "other vendor's table": _encoder("rll27-ibm", by_table(RLL27_WD), "000"),
    "shift register never shifts": _encoder(
        "mfm", lambda data: mfm(in_bytes(lambda byte: byte[0] * len(byte), data)), "01"
    ),
    "one cell out of phase": Planted(
        "mfm",
        mfm,
        lambda line: line[::2] if unmfm(line) != "reject" else "reject",
        "round-trip",
        "0",
    ),
    "table that is not prefix-free": _encoder(
        "rll27-ibm", by_table({"00": RLL27_IBM["000"]} | RLL27_IBM), "0010"
    ),
}
