"""The DT and the constrained encoder, each on its own.

Each function takes one chunk and returns its whole result, or takes an iterable of chunks of any
sizes and yields its result in chunks. Bits come back as a numpy array with one bit in each item.
They are taken as such an array, or as bytes, eight to a byte and the most significant first.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, wraps
from typing import Any, Protocol, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from dkproof.impl.automata.stream import Stepper
from dkproof.impl.codec.alphabet import alphabet_of
from dkproof.impl.codec.bit_packing import pack_bits
from dkproof.impl.codec.channel import CodeName, paper_code
from dkproof.impl.codec.parsing import Parser
from dkproof.impl.codec.pipeline import slices
from dkproof.impl.codec.symbol_reader import word_reader
from dkproof.impl.codec.transformer import from_symbols, to_symbols
from dkproof.impl.codes import load_code
from dkproof.runtime.errors import InputError

Bits = NDArray[np.uint8]
Chunk = bytes | bytearray | memoryview | NDArray[Any]
Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)

_SLICE_BITS = 2**14


class Stage(Protocol[Result_co]):
    @overload
    def __call__(self, code: CodeName, data: Chunk) -> Result_co: ...  # type: ignore[overload-overlap]

    @overload
    def __call__(self, code: CodeName, data: Iterable[Chunk]) -> Iterator[Result_co]: ...


def _stage(
    join: Callable[[list[Any]], Result],
) -> Callable[[Callable[[CodeName, Iterable[Chunk]], Iterator[Result]]], Stage[Result]]:
    """Let a function of chunks take a single one too."""

    def decorate(chunked: Callable[[CodeName, Iterable[Chunk]], Iterator[Result]]) -> Stage[Result]:
        @wraps(chunked)
        def stage(code: CodeName, data: Any) -> Any:
            single = isinstance(data, bytes | bytearray | memoryview | np.ndarray)
            return join(list(chunked(code, [data]))) if single else chunked(code, data)

        return cast(Stage[Result], stage)

    return decorate


_gives_bits = _stage(lambda chunks: cast(Bits, np.concatenate(chunks)))


@_gives_bits
def transform(code: CodeName, data: Iterable[Chunk]) -> Iterator[Bits]:
    """The DT: bytes to the biased bits that the code's constrained encoder takes, framed.

    With several DTs, their streams come interleaved as the encoder asks for them.

    >>> biased = transform("stuffing:1,inf", bytes(20_000))
    >>> round(float((biased == 0).mean()), 2)
    0.62
    """
    alphabet = alphabet_of(paper_code(code))
    words = [symbol.word for symbol in alphabet.symbols]
    packed = pack_bits(words, to_symbols(alphabet, map(_as_bytes, data)))
    return (np.unpackbits(np.frombuffer(chunk, np.uint8), count=bits) for chunk, bits in packed)


@_stage(b"".join)
def untransform(code: CodeName, data: Iterable[Chunk]) -> Iterator[bytes]:
    """The inverse of `transform`. Raises `Damaged` if a bit is wrong or missing.

    >>> untransform("chain:2,7", transform("chain:2,7", b"hello"))
    b'hello'
    """
    alphabet = alphabet_of(paper_code(code))
    parser = Parser(word_reader(alphabet), 1, "biased bit")
    return from_symbols(alphabet, parser.parse(_as_bits(chunk).tobytes() for chunk in data))


@_gives_bits
def constrain(code: CodeName, data: Iterable[Chunk]) -> Iterator[Bits]:
    """The constrained encoder of any code, with no DT. An unfinished last word is padded.

    >>> constrain("sliding:1,3,2", np.array([0, 0, 1, 0, 1])).tolist()
    [0, 1, 0, 0, 1, 0, 0, 0, 1]
    """
    return _through(load_code(code).encoder, data)


@_gives_bits
def unconstrain(code: CodeName, data: Iterable[Chunk]) -> Iterator[Bits]:
    """The inverse of `constrain`. Raises `Rejected` if the encoder cannot produce the line.

    The result holds only bits, so a control symbol on the line raises `InputError`.

    >>> unconstrain("mfm", b"\\x94").tolist()
    [0, 1, 1, 0]
    """
    return _through(load_code(code).decoder, data)


def _through(stepper: Stepper, chunks: Iterable[Chunk]) -> Iterator[Bits]:
    @lru_cache(maxsize=2**14)
    def step_bits(state: Any, bits: bytes) -> tuple[Any, str]:
        sent = []
        for bit in bits:
            state, output = stepper.step(state, bit)
            sent.append(str(output))
        return state, "".join(sent)

    state = stepper.start
    for chunk in chunks:
        for part in slices(_as_bits(chunk), _SLICE_BITS):
            bits, sent = part.tobytes(), []
            for start in range(0, len(bits), 8):
                state, output = step_bits(state, bits[start : start + 8])
                sent.append(output)
            yield _from_digits("".join(sent))
    yield _from_digits(str(stepper.finish(state)))


def _from_digits(digits: str) -> Bits:
    if symbol := re.search("<[^>]*>", digits):
        raise InputError(
            f"the line holds the control symbol {symbol[0]}, which an array of bits cannot; "
            "use the code's `decode` or `decoding`"
        )
    return np.frombuffer(digits.encode(), np.uint8) & np.uint8(1)


def _as_bytes(chunk: Chunk) -> bytes:
    if isinstance(chunk, np.ndarray) and chunk.dtype != np.uint8:
        raise InputError(f"an array of data must have the type uint8, not {chunk.dtype}")
    if not isinstance(chunk, bytes | bytearray | memoryview | np.ndarray):
        raise InputError(f"a chunk must be bytes or a numpy array, not {type(chunk).__name__}")
    # A copy, since the caller may fill its buffer again while blocks still wait.
    return chunk if isinstance(chunk, bytes) else memoryview(chunk).tobytes()  # type: ignore[arg-type]


def _as_bits(chunk: Chunk) -> Bits:
    if not isinstance(chunk, np.ndarray):
        return np.unpackbits(np.frombuffer(_as_bytes(chunk), np.uint8))
    if chunk.ndim != 1 or not ((chunk == 0) | (chunk == 1)).all():
        raise InputError("an array of bits must have one dimension, and hold only 0 and 1")
    return chunk.astype(np.uint8)
