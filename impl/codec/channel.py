"""The whole codec on chunks of bytes: the DT joined to the constrained encoder."""

import os
from collections.abc import Iterable, Iterator
from functools import lru_cache

from dkproof.impl.codec.alphabet import Alphabet, alphabet_of
from dkproof.impl.codec.bit_packing import pack_bits
from dkproof.impl.codec.parsing import Parser
from dkproof.impl.codec.symbol_reader import line_reader
from dkproof.impl.codec.transformer import from_symbols, to_symbols
from dkproof.impl.codes import Code, PaperCode, load_code
from dkproof.runtime.errors import InputError

CodeName = str | os.PathLike[str] | Code


def paper_code(name: CodeName) -> PaperCode:
    code = load_code(name)
    if not isinstance(code, PaperCode):
        raise InputError(
            f"{code.name} has no distribution transformer; use `dkproof filter` for it, "
            "or a code such as sliding:D,K or chain:D,K"
        )
    return code


def to_channel(code: PaperCode, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The packed channel bits of a message. They fill whole bytes."""
    alphabet = alphabet_of(code)
    lines = [symbol.line for symbol in alphabet.symbols]
    return (chunk for chunk, _ in pack_bits(lines, to_symbols(alphabet, chunks)))


def from_channel(code: PaperCode, chunks: Iterable[bytes]) -> Iterator[bytes]:
    alphabet = alphabet_of(code)
    return from_symbols(alphabet, _line_parser(alphabet).parse(chunks))


@lru_cache(maxsize=2)
def _line_parser(alphabet: Alphabet) -> Parser:
    return Parser(line_reader(alphabet), 8, "channel bit")
