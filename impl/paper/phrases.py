"""The operation that all the paper's codes share: d zeros are stuffed beside every one.

A `run` here counts the zeros of a phrase without the stuffed ones, so 0 ≤ run ≤ k−d.

The step functions in this package run unchanged on Z3 terms. They may use arithmetic, comparisons
and branches on their integers, but must not test an integer's type or identity.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from dkproof.runtime.errors import Rejected
from dkproof.spec.burst import NOTHING, Burst


def stuff_zeros(run: int, d: int, after: bool) -> Burst:
    return Burst(run, 1, d) if after else Burst(d + run, 1, 0)


@dataclass(frozen=True)
class PhraseCode:
    d: int
    k: int
    after: bool

    @property
    def n(self) -> int:
        return self.k - self.d

    def phrase(self, run: int) -> Burst:
        return stuff_zeros(run, self.d, self.after)


class ZeroRunEncoder(PhraseCode, ABC):
    """An encoder whose data words are 1, 01, …, 0^(n−1) 1 and 0^n.

    Its state is a tuple of counters, each of which holds the zeros of the word so far.
    """

    @property
    def start(self) -> tuple[int, ...]:
        return (0,)

    @abstractmethod
    def step(self, state: tuple[int, ...], bit: int) -> tuple[tuple[int, ...], Burst]: ...

    def finish(self, state: tuple[int, ...]) -> Burst:
        zeros = state[0]
        if zeros == 0:
            return NOTHING
        # A one ends any word. A zero is the smaller, where it ends the word too.
        return self.step(state, 0 if zeros == self.n - 1 else 1)[1]


class PhraseDecoder(PhraseCode, ABC):
    """Removes the stuffed zeros. Its state is the run so far, negative while they are due."""

    @abstractmethod
    def word(self, run: int) -> Burst | str:
        """The data word of the phrase with this run."""

    @property
    def start(self) -> int:
        return 0 if self.after else -self.d

    def step(self, run: int, bit: int) -> tuple[int, Burst | str]:
        if bit == 0:
            if run == self.n:
                raise Rejected("a run of zeros is too long")
            return run + 1, NOTHING
        if run < 0:
            raise Rejected("a stuffed zero is missing")
        return -self.d, self.word(run)

    def finish(self, run: int) -> Burst:
        if run != self.start:
            raise Rejected("the line ends inside a phrase")
        return NOTHING
