"""Cyclic redundancy checks, with the parameters of Williams, "A Painless Guide to CRC Error
Detection Algorithms"."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from dkproof.spec.link.logic import Bit, bits_of


@dataclass(frozen=True)
class Crc:
    """A register is a list of bits, highest term first.

    >>> crc = Crc(width=3, polynomial=0b011)
    >>> crc.sent(crc.step(crc.first, [1, 1, 0, 1]))
    [0, 0, 1]
    """

    width: int
    polynomial: int
    """Without its highest term."""
    start: int = 0
    reflect: int = 1
    """Each group of so many bits is reversed, on the way in and on the way out."""
    invert: int = 0
    """The bits of the result that are inverted."""
    over: tuple[str, ...] = ("DATA",)

    @property
    def first(self) -> list[int]:
        return bits_of(self.start, self.width)

    def step(self, register: Sequence[Bit], bits: Sequence[Bit]) -> list[Bit]:
        """Take in whole groups of bits, in the order in which they are coded."""
        register = list(register)
        for bit in self._reflected(bits):
            feedback = register.pop(0) ^ bit
            register.append(feedback & False)
            for place in self._taps:
                register[place] ^= feedback
        return register

    def sent(self, register: Sequence[Bit]) -> list[Bit]:
        """The field, in the order in which it is coded."""
        mask = bits_of(self.invert, self.width)
        return self._reflected([bit ^ bool(one) for bit, one in zip(register, mask, strict=True)])

    @property
    def residue(self) -> list[int]:
        """The register once it has also taken in a right field, whatever came before."""
        return self.step(self.first, self.sent(self.first))

    @cached_property
    def _taps(self) -> list[int]:
        return [place for place, one in enumerate(bits_of(self.polynomial, self.width)) if one]

    def _reflected(self, bits: Sequence[Bit]) -> list[Bit]:
        size = self.reflect
        assert len(bits) % size == 0, "a reflected CRC takes whole groups"
        return [bit for at in range(0, len(bits), size) for bit in bits[at : at + size][::-1]]
