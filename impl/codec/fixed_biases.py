"""The bias of each stream as an integer, the same on every platform."""

from dkproof.impl.codes import PaperCode
from dkproof.impl.design.biases import stream_biases
from dkproof.runtime.library_settings import precision

BIAS_BITS = 32


def fixed_biases(code: PaperCode) -> tuple[int, ...]:
    """For each stream of `code.tree`, the integer nearest to Pr{0} · 2^32.

    The precision rises until a rigorous enclosure of each bias leaves only one answer.

    >>> from dkproof.impl.codes import load_code
    >>> fixed_biases(load_code("stuffing:1,inf"))  # 2^32 divided by the golden ratio
    (2654435769,)
    """
    for bits in (128, 512, 8192):
        with precision(bits):
            scaled = [bias * 2**BIAS_BITS for bias in stream_biases(code)]
            nearest = [((2 * value + 1) / 2).floor().unique_fmpz() for value in scaled]
        if all(value is not None for value in nearest):
            return tuple(map(int, nearest))
    raise ArithmeticError(f"a bias of {code.name} is too near a tie to be rounded")
