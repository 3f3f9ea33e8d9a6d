"""The paper's phrase tables. They are the specification, and share no logic with the encoders.

Y. Sankarasubramaniam and S. W. McLaughlin, "Capacity Achieving Code Constructions for Two Classes
of (d,k) Constraints".

Row i of Tables I and III has the phrase 0^(k−i) 1, for 0 ≤ i ≤ k−d. Table III prints the
probability p^a (1−p)^b of each row's data word, which stands for the word 0^a 1^b.
"""

from dkproof.spec.burst import Burst


def phrase(d: int, zeros: int, after: bool) -> Burst:
    """The phrase 0^zeros 1. With `after`, d of its zeros follow the one instead."""
    return Burst(zeros - d, 1, d) if after else Burst(zeros, 1, 0)


def stuffing_word(d: int, k: int, i: int) -> Burst:
    """Table I."""
    return Burst(k - d) if i == 0 else Burst(k - d - i, 1)


def flipping_word(d: int, k: int, i: int) -> Burst:
    """Table III, the column for bit flipping."""
    if i == 0:
        return Burst(k - d - 1, 1)
    return Burst(k - d) if i == 1 else Burst(k - d - i, 1)


def sliding_word(d: int, k: int, j: int, i: int) -> Burst:
    """Table III, the column for symbol sliding with index j."""
    if i < j:
        return Burst(k - d - i - 1, 1)
    return Burst(k - d) if i == j else Burst(k - d - i, 1)


def unbounded_phrase(d: int, bit: int, after: bool) -> Burst:
    """Section II-A: for k = ∞ the phrases are 0 and 0^d 1."""
    return phrase(d, d, after) if bit == 1 else Burst(1)


TABLE_II = {
    0: ((2, 0), (1, 1), (0, 1)),
    1: ((1, 1), (2, 0), (0, 1)),
    2: ((1, 1), (0, 1), (2, 0)),
}
"""For (1,3) and each index j, the powers of p and 1−p in rows 0, 1 and 2."""

TABLE_V = ("000", "001", "010", "011", "100", "101", "110", "111")
"""The word u of the phrase 0^(d+r) 1 of a (d,d+7) code, for r = 0…7."""

TABLE_VI = (
    *("000", "001", "010", "011"),
    *("1000", "1001", "1010", "1011"),
    *("1100", "1101", "1110", "1111"),
)
"""The word u of the phrase 0^r 1 of the (0,11) code, for r = 0…11."""


def interleaved_word(factors: tuple[int, ...], r: int) -> str:
    """Section IV-B: the word of the phrase 0^(d+r) 1, where k−d+1 is the product of `factors`.

    It is r in mixed radix, the last factor most significant. A digit t of a factor P is t ones,
    closed by a zero unless t = P−1. With k−d+1 as the only factor this is the multiple-DT code.

    >>> interleaved_word((2, 2, 3), 5)
    '1001'
    """
    word = ""
    for factor in factors:
        r, digit = divmod(r, factor)
        word = ("1" * digit + "0")[: factor - 1] + word
    return word


def chain_words(cuts: dict[int, int], size: int) -> list[str]:
    """Past the paper: the words of a block's phrases, where `cuts` gives each size's first part.

    >>> chain_words({3: 1, 2: 1}, 3)
    ['0', '10', '11']
    """
    if size == 1:
        return [""]
    parts = {"0": cuts[size], "1": size - cuts[size]}
    return [bit + word for bit, part in parts.items() for word in chain_words(cuts, part)]
