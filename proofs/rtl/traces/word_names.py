"""The names that engineers give to words, and the code's state as the words go by."""

import re
from contextlib import suppress
from functools import cached_property, lru_cache

from dkproof.impl.codes import Code
from dkproof.runtime.errors import InputError, Rejected
from dkproof.spec.transducer import Transducer

_BYTE, _CODE_GROUP = 8, 10


def table_of(code: Code | None) -> Transducer | None:
    """None with no code, and for one that has too many states, such as a scrambler."""
    with suppress(InputError):
        return code.transducer if code else None
    return None


class WordNames:
    """8b/10b's Dx.y for data, and for its ten-bit words. Other codes name only their symbols."""

    def __init__(self, code: Code | None) -> None:
        self._code = code if code and code.name.split(":")[0] == "8b10b" else None

    @staticmethod
    @lru_cache(maxsize=2)
    def of(code: Code | None) -> "WordNames":
        return WordNames(code)

    def of_data(self, text: str) -> str:
        """Whole bytes by name, and other bits as they are.

        >>> from dkproof import load_code
        >>> WordNames(load_code("8b10b")).of_data("<K28.5>10110101")
        'K28.5 D21.5'
        """
        names = []
        for symbol, bits in re.findall("<([^<>]+)>|([01]+)", text):
            if self._code and bits and len(bits) % _BYTE == 0:
                values = (int(byte, 2) for byte in re.findall("." * _BYTE, bits))
                names += [f"D{value % 32}.{value // 32}" for value in values]
            else:
                names.append(symbol or bits)
        return " ".join(names)

    def of_line(self, bits: str) -> str:
        """The bits, and then the name of each word that either running disparity has."""
        if self._code is None or not bits or len(bits) % _CODE_GROUP:
            return bits
        groups = re.findall("." * _CODE_GROUP, bits)
        return " ".join(f"{group} {self._groups.get(group, 'illegal')}" for group in groups)

    @cached_property
    def _groups(self) -> dict[str, str]:
        tables = self._code.transducer.all_rows if self._code else ()
        return {row.output: self.of_data(word) for rows in tables for word, row in rows.items()}


class CodeState:
    """Follows a code through one frame, from its data or from its line."""

    def __init__(self, code: Code, reads_line: bool) -> None:
        self._transducer = code.transducer
        self._decoding = code.decoding() if reads_line else None
        self._place: int | None = 0

    @property
    def name(self) -> str:
        """Empty after an illegal word."""
        transducer = self._transducer
        return "" if self._place is None else transducer.names[transducer.places[self._place][0]]

    def follow(self, text: str) -> None:
        place, self._place = self._place, None
        with suppress(Rejected, InputError):
            if place is not None:
                data = self._decoding.feed(text) if self._decoding else text
                for symbol, bit in re.findall("<([^<>]+)>|([01])", data):
                    place, _ = self._transducer.by_bit.step(place, symbol or int(bit))
                self._place = place
