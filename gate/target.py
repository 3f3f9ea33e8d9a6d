"""What a program is held to, and which messages it can take."""

import os
import re
from dataclasses import dataclass
from itertools import accumulate
from operator import xor
from random import Random

from dkproof.gate.reference import Reference
from dkproof.impl.codes import Code, load_code
from dkproof.spec.constraint import Constraint
from dkproof.spec.errors import InputError

MAX_WORD_BITS = 64
MAX_MESSAGE_BITS = 2**24

CodeOrConstraint = str | os.PathLike[str] | Code | Constraint


def resolve(subject: CodeOrConstraint) -> Code | Constraint:
    """A code, or a bare constraint if the text has the form `D,K`.

    >>> resolve("2,7"), resolve("mfm").name
    (Constraint(d=2, k=7, view=<View.ZEROS: 'zeros'>), 'mfm')
    """
    if isinstance(subject, Constraint):
        return subject
    if isinstance(subject, str) and (pair := re.fullmatch(r"\(?([-+\d ]+),([^,.)]+)\)?", subject)):
        return Constraint.parse(*pair.groups())
    return load_code(subject)


def require_range(name: str, value: int | None, least: int, most: int) -> None:
    if value is not None and not least <= value <= most:
        raise InputError(f"{name} must be from {least} to {most:,}, not {value}")


@dataclass(frozen=True)
class Target:
    constraint: Constraint
    reference: Reference | None
    word_bits: int = 1
    longest: int | None = None
    """The length of the longest message, where the user has chosen it."""

    @classmethod
    def of(
        cls, subject: CodeOrConstraint, word_bits: int = 1, longest: int | None = None
    ) -> "Target":
        require_range("--word-bits", word_bits, 1, MAX_WORD_BITS)
        require_range("--longest", longest, word_bits, MAX_MESSAGE_BITS)
        found = resolve(subject)
        if isinstance(found, Constraint):
            return cls(found, None, word_bits, longest)
        return cls(found.constraint, Reference(found), word_bits, longest)

    @property
    def name(self) -> str:
        return self.reference.code.name if self.reference else str(self.constraint)

    @property
    def cost(self) -> int:
        """About how many bits cross the pipes for each data bit. Budgets are in such bits."""
        return 1 + (self.reference.expansion if self.reference else self.constraint.d + 2)

    def takes(self, data: str) -> bool:
        return self.longest is None or len(data) <= self.longest

    def whole(self, length: int) -> int:
        """The length, rounded up to whole words."""
        return length + -length % self.word_bits

    def filled(self, data: str, random: Random) -> str:
        return data + random_bits(self.whole(len(data)) - len(data), random)


def random_bits(count: int, random: Random) -> str:
    return f"{random.getrandbits(count):0{count}b}" if count else ""


def levels_of(transitions: str) -> str:
    """The level after each cell of an NRZI line that begins at 0."""
    return "".join(map(str, accumulate(map(int, transitions), xor)))
