"""The fields that a frame may name, and the reader of `[fields.NAME]`."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from dkproof.runtime.errors import InputError, quoted, suggestion
from dkproof.spec.link.crc import Crc
from dkproof.spec.link.values import number_of, strings_of, table_of, word_of

FIELD_NAME = r"[A-Za-z_][A-Za-z0-9_-]*"
MAX_CRC_BITS, MAX_FREE_BITS, MAX_PADDED_BITS = 64, 1024, 65_536
_CRC_KEYS = ("width", "polynomial", "start", "reflect", "invert")


@dataclass(frozen=True)
class Pad:
    """Zeros, until they and DATA make at least so many bits."""

    bits: int


@dataclass(frozen=True)
class Free:
    """So many bits of the encoder's own choice."""

    bits: int


Field = Crc | Pad | Free


def read_fields(tables: object) -> dict[str, Field]:
    if not isinstance(tables, Mapping):
        raise InputError("fields must be tables, as in [fields.FCS]")
    if len({name.upper() for name in tables}) < len(tables):
        raise InputError("two fields have names that differ only in letter case")
    pads = [name for name, table in tables.items() if isinstance(table, Mapping) and "pad" in table]
    return {name: _field(name, table, ["DATA", *pads]) for name, table in tables.items()}


def _field(name: str, value: object, summed: list[str]) -> Field:
    if not re.fullmatch(FIELD_NAME, name) or name.upper() == "DATA":
        raise InputError(f"a field cannot be named {quoted(name)}; take a word such as FCS")
    where = f"fields.{name}"
    table = table_of(value, where, ("crc", "over", "pad", "any"))
    if len(table.keys() - {"over"}) != 1:
        raise InputError(f"{where} must have just one of crc, pad and any")
    if "crc" in table:
        over = " ".join(strings_of(table.get("over", summed), f"{where}.over"))
        return _crc(table["crc"], f"{where}.crc", tuple(over.replace(",", " ").split()))
    if "over" in table:
        raise InputError(f"{where}.over belongs to a crc")
    if "pad" in table:
        return Pad(number_of(table["pad"], f"{where}.pad", 1, MAX_PADDED_BITS))
    return Free(number_of(table["any"], f"{where}.any", 1, MAX_FREE_BITS))


def _crc(value: object, where: str, over: tuple[str, ...]) -> Crc:
    table = {"name": value} if isinstance(value, str) else value
    if isinstance(table, Mapping) and "name" in table:
        table = {**_named(str(table["name"]), where), **table}
    table = table_of(table, where, ("name", *_CRC_KEYS), needed=("width", "polynomial"))
    width = number_of(table["width"], f"{where}.width", 1, MAX_CRC_BITS)
    polynomial = word_of(table["polynomial"], f"{where}.polynomial, less its highest term,", width)
    if polynomial % 2 == 0:
        raise InputError(f"{where}.polynomial must be odd; write it unreflected, as 0x1021")
    reflect, invert = table.get("reflect", False), table.get("invert", False)
    if isinstance(reflect, bool):
        reflect = 8 if reflect else 1
    if type(reflect) is not int or reflect < 1:
        raise InputError(f"{where}.reflect must be true, false or a number of bits")
    if width % reflect:
        raise InputError(
            f"{where} reflects groups of {reflect} bits, and is {width} bits wide; "
            "give reflect = false, and the data in the order of the line"
        )
    if isinstance(invert, bool):
        invert *= 2**width - 1
    start = word_of(table.get("start", 0), f"{where}.start", width)
    invert = word_of(invert, f"{where}.invert, if not true or false,", width)
    return Crc(width, polynomial, start, reflect, invert, over)


@cache
def catalogue() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("crc_catalogue.toml").read_text("utf-8"))


def _named(name: str, where: str) -> dict[str, Any]:
    crcs, aliases, name = catalogue()["crcs"], catalogue()["aliases"], name.strip().upper()
    if (row := crcs.get(aliases.get(name, name))) is None:
        hint = suggestion(name, [*crcs, *aliases]) or "; give its width and polynomial"
        raise InputError(f"{where} names the unknown CRC {quoted(name)}{hint}")
    return dict(zip(_CRC_KEYS, row, strict=False))
