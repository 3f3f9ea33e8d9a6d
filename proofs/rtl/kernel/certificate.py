"""A certificate: a list of steps, each of which names a rule of `rules.py` and gives its data.

It holds no statement, verdict or circuit. The kernel makes those from the sources.
"""

import os
import re
from collections.abc import Sequence
from typing import TypeVar

import msgspec

from dkproof.proofs.rtl.kernel.block_decoder import Tables
from dkproof.proofs.rtl.kernel.cut import Cut
from dkproof.proofs.rtl.kernel.data import Data
from dkproof.proofs.rtl.kernel.invariants import Invariant
from dkproof.proofs.rtl.kernel.obligation import Lemma
from dkproof.proofs.rtl.model.claims.alignment import Sizes
from dkproof.proofs.rtl.model.products.decodable import TwinSizes
from dkproof.proofs.rtl.model.products.round_trip import LinkSizes
from dkproof.runtime.errors import InputError, quoted
from dkproof.runtime.text_files import read_text

FORMAT, VERSION = "dkproof-certificate", 1
MAX_BYTES = 2**27

# A size that is negative could switch a check off, and one that is huge could fill the memory.
_NUMBER_OUT_OF_RANGE = re.compile(r"[\[,:]\s*(-|[0-9]{9})")

T = TypeVar("T")
Stimulus = Sequence[Sequence[int]]
"""For each cycle from the start, the free inputs that are 1."""


class _Step(Data, frozen=True, tag_field="rule"):
    role: str
    """Which design of a pair it is about: encoder or decoder. Otherwise empty."""


class Cover(_Step, frozen=True, tag="cover"):
    goal: str
    stimulus: Stimulus


class Safety(_Step, frozen=True, tag="safety"):
    goals: Sequence[str]
    sizes: Sizes
    cut: Cut | None
    lemmas: Sequence[Lemma]


class Inherit(_Step, frozen=True, tag="inherit"):
    pass


class BackToBack(_Step, frozen=True, tag="back-to-back"):
    invariant: Invariant


class SilentDecoder(_Step, frozen=True, tag="silent-decoder"):
    pass


class ByTwoCopies(_Step, frozen=True, tag="self-composition"):
    sizes: TwinSizes
    stimulus: Stimulus
    invariant: Invariant


class ByTables(_Step, frozen=True, tag="block-decoder"):
    tables: Tables
    capacity: int
    stimulus: Stimulus
    invariant: Invariant


class ByLink(_Step, frozen=True, tag="round-trip"):
    sizes: LinkSizes
    stimulus: Stimulus
    invariant: Invariant


class ByMonitor(_Step, frozen=True, tag="monitor"):
    goal: str
    capacity: int
    stimulus: Stimulus
    invariant: Invariant


ByProduct = ByTwoCopies | ByTables | ByLink | ByMonitor
Step = Cover | Safety | Inherit | BackToBack | SilentDecoder | ByProduct


class _Header(msgspec.Struct):
    format: str
    version: int


class Certificate(Data, frozen=True):
    format: str
    version: int
    dkproof: str
    """The release that wrote it."""
    steps: Sequence[Step]


def read_certificate(path: str | os.PathLike[str]) -> Certificate:
    text = read_text(path, MAX_BYTES)
    try:
        header = msgspec.json.decode(text, type=_Header)
        if header.format != FORMAT:
            raise ValueError(f"its format is {quoted(header.format)}")
        if header.version != VERSION:
            raise InputError(
                f"{path} is a certificate of version {header.version}, and this dkproof reads "
                f"version {VERSION}"
            )
        return decoded(text, Certificate)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is no certificate: {quoted(str(error), 200)}") from None


def decoded(text: str, kind: type[T]) -> T:
    """Each value must have the type that is declared for it. Nothing in the text is run."""
    if _NUMBER_OUT_OF_RANGE.search(text):
        raise ValueError("it has a number that is negative, or has more than eight digits")
    return msgspec.json.decode(text, type=kind)
