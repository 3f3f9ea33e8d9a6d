"""8b/10b and framed HDLC from their published rules, each with faults to switch on."""

import re

SIX = """100111 011101 101101 110001 110101 101001 011001 111000 111001 100101 010101
110100 001101 101100 011100 010111 011011 100011 010011 110010 001011 101010 011010 111010
110011 100110 010110 110110 001110 101110 011110 101011"""
FOUR = "1011 1001 0101 1100 1101 1010 0110 1110"
K_WORDS = {
    "<K28.0>": "0011110100",
    "<K28.1>": "0011111001",
    "<K28.2>": "0011110101",
    "<K28.3>": "0011110011",
    "<K28.4>": "0011110010",
    "<K28.5>": "0011111010",
    "<K28.6>": "0011110110",
    "<K28.7>": "0011111000",
    "<K23.7>": "1110101000",
    "<K27.7>": "1101101000",
    "<K29.7>": "1011101000",
    "<K30.7>": "0111101000",
}
FLAG = "01111110"


def _inverted(bits):
    return bits.translate(str.maketrans("01", "10"))


def _unequal(bits):
    return 2 * bits.count("1") != len(bits)


def word_8b10b(word, plus, fault=None):
    if word in K_WORDS:
        bits = K_WORDS[word]
        wrong_row = fault == "one control row" and word == "<K28.4>"
        sent = _inverted(bits) if plus and not wrong_row else bits
        return sent, plus ^ (_unequal(bits) and fault != "stale after control")
    y, x = divmod(int(word.ljust(8, "0"), 2), 32)
    six, four = SIX.split()[x], FOUR.split()[y]
    if plus and (_unequal(six) or x == 7):
        six = _inverted(six)
    plus ^= _unequal(six)
    if y == 7 and x in ((11, 13, 14) if plus else (17, 18, 20)) and (fault, x) != ("no A7", 20):
        four = "0111"
    if plus and (_unequal(four) or y == 3):
        four = _inverted(four)
    return six + four, plus ^ _unequal(four)


WORDS = [*(f"{byte:08b}" for byte in range(256)), *K_WORDS]


def encoder_8b10b(fault=None, plus=False):
    table = {(word, state): word_8b10b(word, state, fault) for word in WORDS for state in (0, 1)}

    def encode(data):
        line, state = [], plus
        for word in re.findall("<.*?>|[01]{1,8}", data):
            sent, state = table[word if "<" in word else word.ljust(8, "0"), state]
            line.append(sent)
        return "".join(line)

    return encode


def decoder_8b10b(fault=None):
    table = {}
    for word in WORDS:
        for state in (0, 1):
            sent, after = word_8b10b(word, state)
            table[sent, state] = word, after
    if fault == "ignores disparity":
        table = {(sent, 1 - state): row for (sent, state), row in table.items()} | table
    if fault == "accepts one invalid word":
        table["1111100000", 1] = "00000000", 1
    if fault == "swaps two symbols":
        table[K_WORDS["<K29.7>"], 0] = "<K30.7>", 0

    def decode(line):
        data, state = [], 0
        for at in range(0, len(line), 10):
            if (line[at : at + 10], state) not in table:
                return "reject"
            word, state = table[line[at : at + 10], state]
            data.append(word)
        return "".join(data)

    return decode


def framer(fault=None):
    def encode(data):
        line, ones, parts = [], 0, re.findall("<FLAG>|.", data)
        for part, following in zip(parts, [*parts[1:], ""], strict=False):
            if part == "<FLAG>":
                line.append(FLAG)
                ones = ones if fault == "count survives a flag" else 0
                continue
            ones = ones + 1 if part == "1" else 0
            line.append(part)
            if ones == 5 + (fault == "stuffs late"):
                ones = 0
                line.append("0" * (fault != "no stuff before a flag" or following != "<FLAG>"))
        return "".join(line)

    return encode
