"""Format version 1, written from docs/file-format.md with none of the codec's own code."""

import hashlib
import struct
import zlib
from bisect import bisect_right
from itertools import accumulate

MASK = 2**64 - 1


def symbols_of(code, biases):
    """Pairs of a line and a width."""
    several = code.family in ("interleaved", "multi-dt", "chain", "tree")

    def divide(node, line, width):
        if width == 0:
            return []
        if node in code.tree.phrases:
            line += code.tree.phrases[node]
            goes_on = len(line) < 8 or (len(line) < 24 and width >= 2**16)
            return divide("", line, width) if goes_on else [(line, width)]
        product = width * biases[code.tree.stream_at[node]]
        zero = -(-product // 2**32) if several else product // 2**32
        return divide(node + "0", line, zero) + divide(node + "1", line, width - zero)

    return divide("", "", 2**24)


def words_of(block, check):
    padded = block + bytes(8 - len(block) % 8)
    for i, (number,) in enumerate(struct.iter_unpack("<Q", padded), 1):
        z = (check + i * 0x9E3779B97F4A7C15) & MASK
        z = ((z ^ z >> 30) * 0xBF58476D1CE4E5B9) & MASK
        z = ((z ^ z >> 27) * 0x94D049BB133111EB) & MASK
        yield from reversed(divmod(number ^ z ^ z >> 31, 2**32))


def frame_of(block, check, widths):
    starts = [0, *accumulate(widths)]
    first, *words = words_of(block, check)
    x, drawn = 2**32 + first, []
    for word in [*words, 0]:
        while x >= 2**31:
            s = bisect_right(starts, x % 2**24) - 1
            drawn.append(s)
            x = widths[s] * (x // 2**24) + x % 2**24 - starts[s]
        x = x * 2**32 + word
    label = len(block) << 128 | len(drawn) << 96 | x // 2**32 << 64 | check
    powers = (len(widths) ** place for place in range(160))
    return [label // power % len(widths) for power in powers if power < 2**160] + drawn


def channel_bits(code, biases, data):
    def following(check, text):
        return int.from_bytes(hashlib.sha256(check.to_bytes(8) + text).digest()[:8])

    lines, widths = zip(*symbols_of(code, biases), strict=True)
    check, channel = following(0, code.name.encode() + stored_tree(code)), ""
    for start in range(0, len(data) + 1, 2**18):
        block = data[start : start + 2**18]
        check = following(check, block)
        channel += "".join(lines[s] for s in frame_of(block, check, widths))
    while len(channel) % 8:
        channel += next(line for line in lines if len(line) % 2)
    return channel


def stored_tree(code, node=""):
    if code.family != "tree":
        return b""
    if node in code.tree.phrases:
        return struct.pack(">H", len(code.tree.phrases[node]) - 1 - code.constraint.d)
    below = stored_tree(code, node + "0") + stored_tree(code, node + "1")
    return struct.pack(">H", 0x8000 + code.tree.stream_at[node]) + below


def tree_section(tree):
    fields = struct.pack(">H", len(tree) // 2) + tree
    return fields + struct.pack(">I", zlib.crc32(fields))


def header(name, version=1):
    fields = bytes.fromhex("89444b500d0a1a0a") + bytes([version, len(name)]) + name
    return fields + struct.pack(">I", zlib.crc32(fields))


def packed(code, biases, data):
    bits = channel_bits(code, biases, data)
    tree = tree_section(stored_tree(code)) if code.family == "tree" else b""
    return header(code.name.encode()) + tree + int(bits, 2).to_bytes(len(bits) // 8)
