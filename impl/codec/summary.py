"""What one run of the codec carried, and at what rate."""

from dataclasses import dataclass
from typing import Any

from dkproof.impl.codec.alphabet import alphabet_of
from dkproof.impl.codes import PaperCode
from dkproof.impl.design.biases import ideal_rate
from dkproof.runtime.library_settings import precision
from dkproof.spec.paper.capacity import capacity_of


@dataclass(frozen=True)
class CodecSummary:
    """Rates are data bits per channel bit. They count the framing, but not a packed header."""

    code: str
    data_bytes: int
    channel_bits: int
    ideal_rate: float
    """The code's rate with ideal DTs: Theorem 3's, which is the capacity for an optimal code."""
    capacity: float
    worst_expansion: float
    """The most channel bits that any data can cost for each bit, framing aside."""

    @classmethod
    @precision(96)
    def of(cls, code: PaperCode, data_bytes: int, channel_bits: int) -> "CodecSummary":
        rates = float(ideal_rate(code)), float(capacity_of(code.constraint))
        return cls(code.name, data_bytes, channel_bits, *rates, alphabet_of(code).worst_expansion)

    @property
    def rate(self) -> float:
        return 8 * self.data_bytes / self.channel_bits

    @property
    def efficiency(self) -> float:
        """The rate, in percent of the capacity."""
        return 100 * self.rate / self.capacity

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "rate": self.rate, "efficiency": self.efficiency}
