"""A message is data as text: bits, with any control symbols as `<NAME>`. A symbol has no bits."""

import re
from collections.abc import Sequence

SYMBOL = re.compile("<[^<>]*>")

_ITEM = re.compile(f"{SYMBOL.pattern}|.")


def items(message: str) -> Sequence[str]:
    """Each bit and each symbol.

    >>> items("<A1>10")
    ['<A1>', '1', '0']
    """
    return _ITEM.findall(message) if "<" in message else message


def bit_count(message: str) -> int:
    return len(SYMBOL.sub("", message) if "<" in message else message)


def first_bits(message: str, count: int) -> str:
    """The message up to that many bits, with the symbols that stand before the next bit.

    >>> first_bits("10<A1>11<C2>", 2)
    '10<A1>'
    """
    if "<" not in message:
        return message[:count]
    kept = []
    for item in items(message):
        count -= len(item) == 1
        if count < 0:
            break
        kept.append(item)
    return "".join(kept)


def whole_words(message: str, word_bits: int) -> str:
    """The message without an unfinished last word."""
    count = bit_count(message)
    return first_bits(message, count - count % word_bits)
