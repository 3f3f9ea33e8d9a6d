"""Checks on the values of a link's keys."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from dkproof.runtime.errors import InputError
from dkproof.runtime.text_files import reject_unknown_keys


def table_of(
    value: object, where: str, keys: Collection[str], needed: Collection[str] = ()
) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be a table, with the keys {', '.join(keys)}")
    reject_unknown_keys(value, keys, where)
    for key in needed:
        if key not in value:
            raise InputError(f"the key {where}.{key} is missing")
    return value


def _numeral(value: object) -> object:
    """A number in quotes is that number."""
    is_numeral = isinstance(value, str) and re.fullmatch(
        "0[xX][0-9a-fA-F]{1,64}|0|[1-9][0-9]{0,80}", value
    )
    return int(str(value), 0) if is_numeral else value


def number_of(value: object, where: str, least: int, most: int) -> int:
    if type(value := _numeral(value)) is not int or not least <= value <= most:
        raise InputError(f"{where} must be a whole number from {least} to {most:,}")
    return value


def word_of(value: object, where: str, width: int) -> int:
    if type(value := _numeral(value)) is not int or not 0 <= value < 2**width:
        raise InputError(f"{where} must be a whole number of up to {width} bits")
    return value


def strings_of(value: object, where: str) -> list[str]:
    """A list of strings. One string stands for a list of itself."""
    strings = [value] if isinstance(value, str) else value
    if not isinstance(strings, list) or not all(isinstance(text, str) for text in strings):
        raise InputError(f"{where} must be a string or a list of strings")
    return strings
