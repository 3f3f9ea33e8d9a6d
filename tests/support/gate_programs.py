"""Right encoders and decoders, written from each code's rule and sharing nothing with dkproof."""

import re

RLL27_IBM = {
    "10": "0100",
    "11": "1000",
    "000": "000100",
    "010": "100100",
    "011": "001000",
    "0010": "00100100",
    "0011": "00001000",
}
RLL27_WD = RLL27_IBM | {"000": "100100", "010": "000100"}
RLL17 = {"0000": "101000", "0001": "100000", "1000": "001000", "1001": "010000"}
RLL17 |= {"00": "101", "01": "100", "10": "001", "11": "010"}
GCR_IBM = [25, 27, 18, 19, 29, 21, 22, 23, 26, 9, 10, 11, 30, 13, 14, 15]
GCR_CBM = [10, 11, 18, 19, 14, 15, 22, 23, 9, 25, 26, 27, 13, 29, 30, 21]

QUICK = {"length": 8, "longest": 600, "states": 1}
"""Options for tests that are not about the reach of the default run."""


def nibbles(codewords):
    return {f"{value:04b}": f"{codeword:05b}" for value, codeword in enumerate(codewords)}


def by_table(table, pad="0", multiple=1):
    """Take the first row that fits. An unfinished word is filled with `pad`."""
    word = re.compile("|".join(table))

    def encode(data):
        line, at, data = [], 0, data + pad * (-len(data) % multiple)
        while at < len(data):
            if found := word.match(data, at):
                line.append(table[found.group()])
                at = found.end()
            else:
                data += pad
        return "".join(line)

    return encode


def strict(decode, encode):
    """Reject whatever the encoder would not send for the decoded data."""

    def decoder(line):
        data = decode(line)
        return data if encode(data) == line else "reject"

    return decoder


def table_codec(table, pad="0", multiple=1):
    words = {codeword: word for word, codeword in table.items()}
    codeword = re.compile("|".join(words))
    encode = by_table(table, pad, multiple)
    return encode, strict(lambda line: "".join(map(words.get, codeword.findall(line))), encode)


def mfm(data, previous="0"):
    pairs = zip(previous + data, data, strict=False)
    return "".join(("1" if before == bit == "0" else "0") + bit for before, bit in pairs)


unmfm = strict(lambda line: line[1::2], mfm)


def stuffer(ones):
    def encode(data):
        return data.replace("1" * ones, "1" * ones + "0")

    return encode, strict(lambda line: line.replace("1" * ones + "0", "1" * ones), encode)


usb, unusb = stuffer(6)


def can(data):
    line, last = [], ""
    for bit in data:
        line.append(bit)
        last = last[-4:] + bit
        if last == bit * 5:
            last = "1" if bit == "0" else "0"
            line.append(last)
    return "".join(line)


def _without_can_stuffing(line):
    data, last = [], ""
    for bit in line:
        if last not in ("00000", "11111"):
            data.append(bit)
        last = last[-4:] + bit
    return "".join(data)


CLASSIC = {
    "fm": table_codec({"0": "10", "1": "11"}),
    "mfm": (mfm, unmfm),
    "rll27-ibm": table_codec(RLL27_IBM),
    "rll27-wd": table_codec(RLL27_WD),
    "rll17": table_codec(RLL17, multiple=2),
    "gcr-ibm": table_codec(nibbles(GCR_IBM)),
    "gcr-cbm": table_codec(nibbles(GCR_CBM)),
    "hdlc": stuffer(5),
    "usb": (usb, unusb),
    "can": (can, strict(_without_can_stuffing, can)),
}


def sliding_table(d, k, j, after=False):
    """Word t has run t. The word of k - d zeros slides up j places, and pushes those down."""
    words = ["0" * zeros + "1" for zeros in range(k - d)]
    words.insert(k - d - j, "0" * (k - d))
    before, behind = ("", "0" * d) if after else ("0" * d, "")
    return {word: before + "0" * run + "1" + behind for run, word in enumerate(words)}


def in_bytes(change, bits):
    return "".join(change(bits[at : at + 8]) for at in range(0, len(bits), 8))


def inverted(bits):
    return bits.translate(str.maketrans("01", "10"))
