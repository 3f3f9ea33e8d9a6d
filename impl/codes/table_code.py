"""The codes that a table defines."""

from functools import cached_property

from dkproof.impl.automata.derived_decoder import DerivedDecoder
from dkproof.impl.automata.stream import Stepper
from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes.code import Code
from dkproof.spec.code_file import CodeFile
from dkproof.spec.errors import InputError
from dkproof.spec.transducer import Transducer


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
            endless = self.pair_graph.look_ahead is None
        except TooManyStates as error:
            raise InputError(f"{self.name} is too large to derive a decoder: {error}") from None
        if endless or (self.pair_graph.ends_collide and self.transducer.closes_messages):
            raise InputError(f"{self.name} has no decoder; `dkproof prove` shows why")
        return DerivedDecoder(self.pair_graph.graph)
