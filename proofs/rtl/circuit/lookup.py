"""A table as gates."""

from collections.abc import Sequence

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit, Word


class Lookup:
    """Functions of one address. Equal parts of their tables share their gates, as in a BDD."""

    def __init__(self, circuit: Circuit, address: Word) -> None:
        self._circuit, self._address = circuit, address
        self._known: dict[str, int] = {}

    def column(self, bits: str) -> int:
        """The literal that is `bits[n]` at the address n, for every n that the address can be."""
        if "1" not in bits:
            return FALSE
        if "0" not in bits:
            return TRUE
        if bits not in self._known:
            half = len(bits) // 2
            top = self._address[half.bit_length() - 1]
            arms = self.column(bits[half:]), self.column(bits[:half])
            self._known[bits] = self._circuit.choose(top, *arms)
        return self._known[bits]

    def columns(self, rows: Sequence[str]) -> list[int]:
        """The bits of the row at the address. The rows are equally long."""
        assert len(rows) == 1 << len(self._address)
        return [self.column("".join(bits)) for bits in zip(*rows, strict=True)]


def binary(value: int, width: int) -> str:
    """Least significant bit first, as a word is.

    >>> binary(6, 4)
    '0110'
    """
    return "".join("01"[value >> place & 1] for place in range(width))
