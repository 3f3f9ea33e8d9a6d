"""The encoder and the decoder of a tree code. Each data bit picks a side, down to one phrase."""

from dataclasses import dataclass

from dkproof.impl.paper.phrases import PhraseCode, PhraseDecoder
from dkproof.spec.burst import NOTHING, Burst
from dkproof.spec.split_tree import Phrases, PhraseTree, members


@dataclass(frozen=True)
class TreeEncoder(PhraseCode):
    """The state is the set of phrases that the word so far leaves."""

    tree: PhraseTree

    @property
    def start(self) -> Phrases:
        return self.tree.whole

    def step(self, phrases: Phrases, bit: int) -> tuple[Phrases, Burst]:
        split = self.tree.split_of[phrases]
        phrases = split.zero if bit == 0 else split.one
        if phrases.bit_count() == 1:
            return self.start, self.phrase(phrases.bit_length() - 1)
        return phrases, NOTHING

    def finish(self, phrases: Phrases) -> Burst:
        if phrases == self.start:
            return NOTHING
        words = self.tree.words
        return self.phrase(min(members(phrases), key=lambda run: (len(words[run]), words[run])))


@dataclass(frozen=True)
class TreeDecoder(PhraseDecoder):
    tree: PhraseTree

    def word(self, run: int) -> str:
        return self.tree.words[run]
