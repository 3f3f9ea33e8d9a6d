"""How bits travel between the gate and a program: as 0 and 1, as hex digits, or as raw bytes."""

import re
from dataclasses import dataclass

from dkproof.gate.messages import SYMBOL
from dkproof.runtime.errors import InputError, quoted

NOTATIONS = ("bits", "hex", "bytes")
BIT_ORDERS = ("msb", "lsb")
REJECT = "reject"
REJECT_STATUS = 65
"""How a decoder of raw bytes rejects. It is EX_DATAERR of sysexits.h."""

_LOWEST_BIT_FIRST = ("usb", "hdlc", "hdlc-framed")
_MIRROR = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_AROUND_SYMBOLS = re.compile(f"({SYMBOL.pattern})")


@dataclass(frozen=True)
class Wire:
    """Raw bytes are hex digits too, up to the moment that they enter a pipe.

    >>> Wire("hex", "lsb").write("10000000<FLAG>"), Wire("hex").read("0xA1 4")
    ('01<FLAG>', '101000010100')
    """

    notation: str = "bits"
    bit_order: str = "msb"

    @classmethod
    def parse(cls, notation: str, bit_order: str | None, code_name: str) -> "Wire":
        notation = _one_of("--wire", notation, NOTATIONS)
        if bit_order is None:
            lowest = notation != "bits" and code_name.partition(":")[0] in _LOWEST_BIT_FIRST
            return cls(notation, "lsb" if lowest else "msb")
        if notation == "bits":
            raise InputError("--bit-order is the order in a byte, so it needs --wire hex or bytes")
        return cls(notation, _one_of("--bit-order", bit_order, BIT_ORDERS))

    @property
    def packed(self) -> bool:
        return self.notation != "bits"

    @property
    def fill_bits(self) -> int:
        """The most bits at the end of a line that only fill its last byte."""
        return 7 if self.packed else 0

    def write(self, message: str) -> str:
        """Zeros fill the last byte. Half a byte that came as one digit leaves as one."""
        if not self.packed:
            return message
        parts = _AROUND_SYMBOLS.split(message)
        parts[::2] = map(self._digits, parts[::2])
        return "".join(parts)

    def read(self, text: str) -> str | None:
        """None if the text is not in this notation."""
        parts = _AROUND_SYMBOLS.split(text)
        bits = [self._bits(part) for part in parts[::2]]
        if None in bits:
            return None
        parts[::2] = bits
        return "".join(parts)

    def _digits(self, bits: str) -> str:
        size = (len(bits) + 7) // 8
        raw = int(bits.ljust(8 * size, "0") or "0", 2).to_bytes(size)
        if self.bit_order == "lsb":
            return raw.translate(_MIRROR).hex()
        return raw.hex()[:-1] if len(bits) % 8 == 4 and self.notation == "hex" else raw.hex()

    def _bits(self, text: str) -> str | None:
        if not self.packed:
            return text if re.fullmatch("[01]*", text) else None
        digits = re.sub(r"(?i)\b0x|[ \t]", "", text)
        if not re.fullmatch("[0-9a-fA-F]*", digits):
            return None
        if self.bit_order == "lsb":
            if len(digits) % 2:
                return None
            digits = bytes.fromhex(digits).translate(_MIRROR).hex()
        return f"{int(digits, 16):0{4 * len(digits)}b}" if digits else ""


def _one_of(option: str, given: str, known: tuple[str, ...]) -> str:
    if (word := given.strip().lower()) not in known:
        raise InputError(f"{option} must be {' or '.join(known)}, not {quoted(given)}")
    return word
