"""What a line carries beside its data, and where a receiver may begin to read it."""

from dataclasses import dataclass
from functools import cached_property

from dkproof.spec.link.crc import Crc
from dkproof.spec.link.fields import Pad
from dkproof.spec.link.frame import Part
from dkproof.spec.link.keys import Link, read_link
from dkproof.spec.symbols import Item

_BARE = read_link({}, ())


@dataclass(frozen=True)
class Framing:
    link: Link = _BARE
    any_start: bool = False
    continuous: bool = False
    align: tuple[str, ...] = ()
    recover: tuple[str, ...] = ()
    recover_by_word: bool = False
    stateless: bool = False
    """Each word of the line may come from any state of the code."""
    aligner: bool = False

    @property
    def text(self) -> str:
        """The frame as the manifest gives it, if it is more than DATA."""
        return self.link.frame.text if len(self.link.frame.parts) > 1 else ""

    @property
    def has_choice(self) -> bool:
        """More than one line is right for one input."""
        return self.link.has_choice or self.any_start

    @property
    def adds_words(self) -> bool:
        """The line has words that carry no data."""
        return self.link.adds_words

    @property
    def symbols(self) -> set[str]:
        return self.link.symbols

    @property
    def recovers(self) -> bool:
        return bool(self.recover) or self.recover_by_word

    @property
    def header(self) -> list[Item]:
        """Of a frame that leaves no choice."""
        frame = self.link.frame
        return [item for part in frame.parts[: frame.data] for item in part.items]

    @property
    def trailer(self) -> list[Item]:
        frame = self.link.frame
        return [item for part in frame.parts[frame.data :] for item in part.items]

    @cached_property
    def sums(self) -> list[Part]:
        """The padding and the CRC. They follow from the data, and are read with it."""
        return [part for part in self.link.frame.parts if isinstance(part.field, Crc | Pad)]

    @property
    def crc(self) -> Crc | None:
        return next((part.field for part in self.sums if isinstance(part.field, Crc)), None)

    @property
    def pad(self) -> int:
        return next((part.field.bits for part in self.sums if isinstance(part.field, Pad)), 0)

    @cached_property
    def summed_header(self) -> frozenset[int]:
        """The parts in front of DATA that the CRC takes in."""
        frame = self.link.frame
        return frozenset(at for parts in frame.covered.values() for at in parts if at < frame.data)

    @cached_property
    def summed_header_bits(self) -> set[int]:
        """How many bits those are, on each path. It has two entries at least if that varies."""
        frame, seen = self.link.frame, {(at, 0) for at in self.link.frame.first}
        sizes = {at: frame.parts[at].size for at in self.summed_header}
        pending = sorted(seen)
        for at, bits in pending:
            after = bits + sizes.get(at, 0)
            if at != frame.data and after <= 2 * sum(sizes.values()):
                pending += [(to, after) for to in frame.follows[at] if (to, after) not in seen]
                seen.update(pending)
        return {bits for at, bits in seen if at == frame.data}
