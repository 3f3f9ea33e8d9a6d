"""A code with all its forms, and the names that users call codes by."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

from dkproof.impl.chains import cuts_of
from dkproof.impl.channel_graph import channel_graph
from dkproof.impl.derived_decoder import DerivedDecoder
from dkproof.impl.families import CHAINS, FAMILIES, steppers
from dkproof.impl.rivals import Rivals
from dkproof.impl.stream import Stepper, Stream, run
from dkproof.impl.tabulate import TooManyStates, by_word, tabulate
from dkproof.spec.code_file import CLASSIC_CODES, CodeFile, read_code_file
from dkproof.spec.constraint import Constraint, parse_count
from dkproof.spec.errors import InputError, quoted, suggestion
from dkproof.spec.split_tree import SplitTree
from dkproof.spec.transducer import Transducer


class Code(ABC):
    """A constrained encoder and its decoder. Bits are strings of 0 and 1.

    >>> code = load_code("sliding:1,3,2")
    >>> code.encode("00101")
    '010010001'
    >>> code.decode("010010001")
    '00101'
    """

    constraint: Constraint

    @property
    @abstractmethod
    def name(self) -> str:
        """The name that `load_code` takes, with nothing left to a default."""

    @property
    @abstractmethod
    def encoder(self) -> Stepper: ...

    @property
    @abstractmethod
    def decoder(self) -> Stepper: ...

    @property
    @abstractmethod
    def transducer(self) -> Transducer: ...

    @cached_property
    def rivals(self) -> Rivals:
        return Rivals(channel_graph(self.transducer))

    def encode(self, data: str) -> str:
        """The channel bits of one message. An unfinished last word is padded."""
        return run(self.encoder, data)

    def decode(self, line: str) -> str:
        """The data and its padding. Raises `Rejected` if the encoder cannot produce the line."""
        return run(self.decoder, line)

    def encoding(self) -> Stream:
        """Encode a message in chunks."""
        return Stream(self.encoder)

    def decoding(self) -> Stream:
        """Decode a line in chunks."""
        return Stream(self.decoder)


@dataclass(frozen=True)
class PaperCode(Code):
    """One of the paper's codes. Its step functions define it, and its table is read off them."""

    family: str
    constraint: Constraint
    j: int = 0
    """The sliding index: 0 for bit stuffing, and 1 for bit flipping."""
    after: bool = False

    @property
    def name(self) -> str:
        index = f",{self.j}" if self.family == "sliding" else ""
        return f"{self.family}:{self.constraint.parameters}{index}{',after' if self.after else ''}"

    @cached_property
    def _steppers(self) -> tuple[Stepper, Stepper]:
        return steppers(self.family, self.constraint.d, self.constraint.k, self.j, self.after)

    @property
    def encoder(self) -> Stepper:
        return self._steppers[0]

    @property
    def decoder(self) -> Stepper:
        return self._steppers[1]

    @cached_property
    def transducer(self) -> Transducer:
        return by_word(tabulate(self.encoder))

    @cached_property
    def cuts(self) -> dict[int, int]:
        """The size of the first part of each block size, a DT each. Empty for the one-DT codes."""
        if self.family not in CHAINS or self.constraint.k is None:
            return {}
        chain = CHAINS[self.family](self.constraint.k - self.constraint.d + 1)
        return dict(sorted(cuts_of(chain).items(), reverse=True))

    @cached_property
    def tree(self) -> SplitTree:
        """Stream 0 is at the root, and the others follow `cuts`, by falling block size."""
        stream_of_size = {size: stream for stream, size in enumerate(self.cuts)}
        phrases, stream_at = {}, {}
        pending = [("", self.encoder.start)]
        for node, state in pending:
            stream_at[node] = stream_of_size[state.size] if self.cuts else 0
            for bit in (0, 1):
                following, sent = self.encoder.step(state, bit)
                if str(sent):
                    phrases[node + str(bit)] = str(sent)
                else:
                    pending.append((node + str(bit), following))
        return SplitTree(phrases, stream_at)


class TableCode(Code):
    """A classic code or a user's code file. Its table defines it, and its decoder is derived."""

    def __init__(self, name: str, definition: CodeFile) -> None:
        self._name = name
        self.constraint, self._transducer, self.description = definition

    @property
    def name(self) -> str:
        return self._name

    @property
    def transducer(self) -> Transducer:
        return self._transducer

    @property
    def encoder(self) -> Stepper:
        return self.transducer.by_bit

    @cached_property
    def decoder(self) -> Stepper:
        try:
            endless = self.rivals.look_ahead is None
        except TooManyStates as error:
            raise InputError(f"{self.name} is too large to derive a decoder: {error}") from None
        if endless or (self.rivals.ends_collide and self.transducer.closes_messages):
            raise InputError(f"{self.name} has no decoder; `dkproof prove` shows why")
        return DerivedDecoder(self.rivals.graph)


def load_code(name: str | os.PathLike[str] | Code) -> Code:
    """The code with this name: one of the paper's, a classic one, or a path ending in `.toml`.

    >>> load_code("sliding:2,5").name
    'sliding:2,5,3'
    >>> load_code("mfm").encode("0110")
    '10010100'
    """
    if isinstance(name, Code):
        return name
    text = os.fspath(name)
    if text.lower().endswith(".toml"):
        return TableCode(text, read_code_file(text))
    family, colon, parameters = (part.strip() for part in text.lower().partition(":"))
    if family in CLASSIC_CODES:
        if colon:
            raise InputError(f"{family} takes no parameters")
        return TableCode(family, read_code_file(CLASSIC_CODES[family]))
    if family not in FAMILIES:
        hint = suggestion(family, [*FAMILIES, *CLASSIC_CODES]) or "; `dkproof codes` lists them"
        raise InputError(f"there is no code {quoted(text)}{hint}")
    return _paper_code(family, [part.strip() for part in parameters.split(",")])


def _paper_code(family: str, parameters: list[str]) -> PaperCode:
    after = parameters[-1] == "after"
    numbers = parameters[:-1] if after else parameters
    if not 2 <= len(numbers) <= (3 if family == "sliding" else 2):
        form = "D,K[,J][,after]" if family == "sliding" else "D,K[,after]"
        raise InputError(f"write this code as {family}:{form}")
    constraint = Constraint.parse(numbers[0], numbers[1])
    d, k = constraint.d, constraint.k
    if k is None and family in CHAINS:
        raise InputError(
            f"{family} needs a finite k; stuffing:{d},inf reaches capacity with one DT"
        )
    if len(numbers) == 3:
        j = parse_count("j", numbers[2])
        if k is not None and j > k - d:
            raise InputError(f"j must be at most k-d = {k - d}, not {j}")
    elif family == "sliding":
        from dkproof.impl.best_bias import best_index

        j = best_index(constraint)
    else:
        j = int(family == "flipping")
    return PaperCode(family, constraint, j, after)
