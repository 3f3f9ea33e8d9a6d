"""Data as text: bits, with control symbols written `<NAME>` between the data words."""

import re
from collections.abc import Collection, Iterable

from dkproof.runtime.errors import InputError, quoted, suggestion

Item = int | str
"""One input of an encoder: a data bit, or the name of a control symbol."""

MAX_NAME = 32
NAME = rf"[A-Za-z0-9_.+/-]{{1,{MAX_NAME}}}"

_TOKEN = re.compile(rf"([01]+)|<({NAME})>|.", re.DOTALL)


def items_of(data: str, what: str = "the line") -> list[Item]:
    """Split data into its bits and symbols.

    >>> items_of("<K28.5>10")
    ['K28.5', 1, 0]
    """
    items: list[Item] = []
    for token in _TOKEN.finditer(data):
        if token[1]:
            items += map(int, token[1])
        elif token[2]:
            items.append(token[2])
        else:
            rule = "a symbol is written <NAME>" if token[0] in "<>" else "only 0 and 1 are allowed"
            raise InputError(f"{what} has {token[0]!r} at column {token.start() + 1}; {rule}")
    return items


def spelt(items: Iterable[Item]) -> str:
    """The inverse of `items_of`."""
    return "".join([f"<{item}>" if isinstance(item, str) else "01"[item] for item in items])


def symbol_named(name: object, known: Collection[str], where: str = "the input") -> str:
    """The known symbol that a user means, with or without its brackets, in either letter case."""
    bare = str(name).strip().removeprefix("<").removesuffix(">")
    if bare in known:
        return bare
    if len(alike := [symbol for symbol in known if symbol.lower() == bare.lower()]) == 1:
        return alike[0]
    hint = suggestion(bare.upper(), known) or f"; the symbols are {', '.join(known)}"
    raise InputError(
        f"{where} has the unknown symbol {quoted(f'<{bare}>')}"
        + (hint if known else "; no control symbols are taken here")
    )
