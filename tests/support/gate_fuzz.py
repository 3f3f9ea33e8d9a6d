"""Seeded captures: well-formed ones with a known result, and mangled ones."""

import io
import random
from collections import Counter
from itertools import pairwise

from dkproof import Constraint, InputError
from dkproof.captures.check import check_capture
from dkproof.captures.options import BIT_FORMATS, FORMATS
from dkproof.impl.codec.container import header

GAPS = [" ", ",", ", ", "\t", "\n", "\r\n", "\r", ";", " # 12 /* é\n", "// 0x1\n", "/* 1\n# 0 **/"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
JUNK = [b"0x", b"0b", b"/*", b"*/", b"#", b"\0", b"\xff\xfe", b"_", b"9" * 9, b"f" * 40, b"\n"]


class Trickle:
    """A pipe that gives a few bytes at a time."""

    def __init__(self, data, rng):
        self._file, self._rng = io.BytesIO(data), rng

    def read(self, size):
        return self._file.read(min(size, self._rng.randint(1, 40)))


def packed(bits, order="msb"):
    step = 1 if order == "msb" else -1
    return bytes(int(bits[at : at + 8][::step], 2) for at in range(0, len(bits), 8))


def saved(bits, format, rng):
    """Whole bytes of bits as a file. For run lengths, they begin and end with a one."""
    if format.startswith("packed"):
        return packed(bits, format[-3:])
    if format == "encoded":
        return header("stuffing:1,3") + packed(bits)
    if format == "bits":
        size, prefix = rng.choice([1, 4, 8, 50]), rng.choice(["", "0b"])
        tokens = [prefix + bits[at : at + size] for at in range(0, len(bits), size)]
    elif format.startswith("hex"):
        digits = packed(bits, "lsb" if format == "hex-lsb" else "msb").hex()
        size, prefix = rng.choice([(1, ""), (2, ""), (2, "0x"), (60, "")])
        tokens = [prefix + digits[at : at + size] for at in range(0, len(digits), size)]
    else:
        tokens = [str(len(run) + (format == "intervals")) for run in bits.split("1")[1:-1]]
    text = "".join(token + rng.choice(GAPS) for token in tokens)
    return rng.choice([text, text.upper()]).encode(rng.choice(ENCODINGS))


def random_capture(rng):
    format, chance = rng.choice(BIT_FORMATS), rng.choice([0.05, 0.3, 0.7])
    inner = "".join("01"[rng.random() < chance] for _ in range(8 * rng.randint(1, 40) - 2))
    return f"1{inner}1", format


def agrees_with_the_specification(seed):
    rng = random.Random(seed)
    bits, format = random_capture(rng)
    d = rng.randint(0, 3)
    view = "zeros" if format in ("runs", "intervals") else rng.choice(["zeros", "ones", "levels"])
    constraint = Constraint(d, rng.choice([d + 1, d + 5, None]), view)
    start, length = (
        rng.choice([0, rng.randrange(len(bits))]),
        rng.choice([None, rng.randint(1, 99)]),
    )
    source = Trickle(saved(bits, format, rng), rng)
    report = check_capture(constraint, source, format=format, start=start, length=length, show=999)

    part = bits[start:][:length]
    bad = [(start + run.start, run.length, None) for run in constraint.bad_runs(part)]
    ones = [index for index, bit in enumerate(constraint.view.of(part)) if bit == "1"]
    assert (report.bits, report.violations) == (len(part), len(bad))
    assert list(report.first_violations) == bad
    assert report.histogram == Counter(right - left - 1 for left, right in pairwise(ones))


def survives_mangling(seed):
    """Whether the mangled file was read. The only other outcome is a one-line refusal."""
    rng = random.Random(seed)
    bits, format = random_capture(rng)
    data = bytearray(saved(bits, format, rng))
    for _ in range(rng.randint(1, 4)):
        at = rng.choice([0, rng.randint(0, len(data))])
        data[at : at + rng.choice([0, 1, 5, 999])] = rng.choice([*JUNK, b"", rng.randbytes(3)])
    try:
        report = check_capture(
            Constraint(1, 3, rng.choice(["zeros", "levels"])),
            Trickle(bytes(data), rng),
            format=rng.choice([None, format, rng.choice(FORMATS)]),
            each_line=rng.random() < 0.1,
        )
    except InputError as error:
        assert str(error).isprintable()
        return False
    assert report.bits > 0
    return True
