"""With no code, how much output each word of input is owed.

A private code may look ahead, and then a word rightly stays inside until the next one comes. So
random runs are forked after each word, and what they all go on to send is what that word settled.
The result only adds to what `progress` asks. Where it is 0, the report has a caveat.
"""

from functools import lru_cache
from random import Random
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.circuit import Word
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.model.manifest.description import Requirements
from dkproof.proofs.rtl.model.manifest.harness import Harness

_ODDS_OF_A_ONE = (0, 1, 0.1, 0.9, *[0.5] * 12)
"""For each trunk: the run that the others follow until they fork."""
_WORDS, _FORKS = 24, 8
_GROUP = (1 << _FORKS) - 1
_TRUNK = _FORKS * (_WORDS + 1)
"""The runs that belong to a trunk: itself, one that falls silent, and the forks at each word."""
_MOST_GATE_STEPS, _SILENT_AFTER = 10_000_000, 4


class Answers(NamedTuple):
    bits: int
    """Each word settles at least so many more bits, in whole words of the output port."""
    withheld: bool
    """A run whose input stopped was seen not to send them."""


class _Trunk:
    def __init__(self, number: int) -> None:
        self.first, self.odds = number * _TRUNK, _ODDS_OF_A_ONE[number]
        self.taken = self.sent = self.sent_in_silence = 0
        self.settled: dict[int, int] = {}
        """For each number of words, the bits that were sent before their forks parted."""

    def forks(self, words: int) -> int:
        return _GROUP << self.first + _FORKS * (words + 1)

    @property
    def forked(self) -> int:
        return (1 << _FORKS * min(self.taken + 1, _WORDS)) - 1 << self.first + _FORKS


def owed_to_each_word(harness: Harness, requirements: Requirements) -> int:
    """In bits. A decoder that may be silent on idle words owes them only if it held some back."""
    if requirements.code or not harness.interface.input.valid:
        return 0
    bits, withheld = _answers_of(harness)
    return bits if requirements.owes_output or withheld else 0


@lru_cache(4)
def _answers_of(harness: Harness) -> Answers:
    wires, source, random = harness.wires, harness.source, Random(0)
    watched = [wires.port_take.literal, *wires.shown.present, *wires.shown.ones]
    trunks = [_Trunk(number) for number in range(len(_ODDS_OF_A_ONE))]
    runs = Simulator(Model(harness.circuit, watched), _TRUNK * len(trunks), watched)
    # Of each group of forks, one goes on with zeros and one with ones.
    zeros, heads = runs.everyone // _GROUP, sum(1 << trunk.first for trunk in trunks)
    while runs.cycle * (runs.gates + 1000) < _MOST_GATE_STEPS and any(
        len(trunk.settled) < _WORDS for trunk in trunks
    ):
        inputs = dict.fromkeys(harness.choices, runs.everyone)
        inputs[source.offers.literal] ^= sum(
            2 << trunk.first for trunk in trunks if trunk.taken >= _SILENT_AFTER
        )
        forked = sum(trunk.forked for trunk in trunks)
        for literal in literals(source.fresh[1:]):
            own = sum((random.random() < trunk.odds) << trunk.first for trunk in trunks)
            other = random.getrandbits(runs.runs) & ~zeros | zeros << 1
            inputs[literal] = _spread(own) & ~forked | other & forked
        runs.step(inputs)
        parted = 0
        for literal in watched[1:]:
            parted |= runs[literal] ^ _spread(runs[literal] & heads)
        for trunk in trunks:
            for words in range(min(trunk.taken + 1, _WORDS)):
                if parted & trunk.forks(words):
                    trunk.settled.setdefault(words, trunk.sent)
            trunk.taken += runs[watched[0]] >> trunk.first & 1
            trunk.sent += _length(runs, wires.shown.present, trunk.first)
            trunk.sent_in_silence += _length(runs, wires.shown.present, trunk.first + 1)
    gains = {
        trunk.settled.get(words + 1, 0) - trunk.settled.get(words, 0)
        for trunk in trunks
        for words in range(max(_SILENT_AFTER, len(trunk.settled) - 1))
    }
    # Where the rate varies, a rare word may be shorter than any that was seen.
    bits = 0 if min(gains) <= 0 else gains.pop() if len(gains) == 1 else 1
    return Answers(bits, any(t.sent_in_silence < bits * _SILENT_AFTER for t in trunks))


def _spread(heads: int) -> int:
    """From the trunks to all their runs."""
    return (heads << _TRUNK) - heads


def _length(runs: Simulator, present: Word, run: int) -> int:
    return sum(runs[literal] >> run & 1 for literal in present)
