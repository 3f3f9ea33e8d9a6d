"""The paper's tables as transducers, built from the specification alone."""

from flint import fmpz

from dkproof.impl.codes import PaperCode
from dkproof.spec.burst import Burst
from dkproof.spec.paper import tables
from dkproof.spec.transducer import Row, Transducer


def one_dt_word(family: str, d: int, k: int, j: int, i: int) -> Burst:
    """Row i of Table I or III."""
    if family == "stuffing":
        return tables.stuffing_word(d, k, i)
    return (
        tables.flipping_word(d, k, i) if family == "flipping" else tables.sliding_word(d, k, j, i)
    )


def paper_table(code: PaperCode) -> Transducer:
    d, k, after = code.constraint.d, code.constraint.k, code.after
    if k is None:
        phrases = {str(bit): tables.unbounded_phrase(d, bit, after) for bit in (0, 1)}
    else:
        words = _words(code, d, k)
        phrases = {word: tables.phrase(d, d + r, after) for r, word in enumerate(words)}
    rows = {word: Row(str(phrase), 0) for word, phrase in phrases.items()}
    return Transducer((rows,), ("",), ("start",))


def _words(code: PaperCode, d: int, k: int) -> list[str]:
    """From the shortest phrase to the longest."""
    size = k - d + 1
    if code.phrase_tree:
        return list(code.phrase_tree.words)
    if code.family == "chain":
        return tables.chain_words(code.cuts, size)
    if code.family == "multi-dt":
        return [tables.interleaved_word((size,), r) for r in range(size)]
    if code.family == "interleaved":
        primes = sorted(int(prime) for prime, power in fmpz(size).factor() for _ in range(power))
        return [tables.interleaved_word(tuple(primes), r) for r in range(size)]
    return [str(one_dt_word(code.family, d, k, code.j, k - d - r)) for r in range(size)]
