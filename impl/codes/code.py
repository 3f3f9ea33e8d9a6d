"""A code with all its forms."""

from abc import ABC, abstractmethod
from functools import cached_property

from dkproof.impl.automata.channel_graph import channel_graph
from dkproof.impl.automata.pair_graph import PairGraph
from dkproof.impl.automata.stream import Stepper, Stream, run
from dkproof.spec.constraint import Constraint
from dkproof.spec.transducer import Transducer


class Code(ABC):
    """A constrained encoder and its decoder. Bits are strings of 0 and 1.

    >>> from dkproof import load_code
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
    def pair_graph(self) -> PairGraph:
        return PairGraph(channel_graph(self.transducer))

    @property
    def rivals(self) -> PairGraph:
        """`pair_graph`, under the name that released programs use."""
        return self.pair_graph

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
