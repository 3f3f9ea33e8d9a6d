"""What a program that does not match its link does match: the same link with another CRC."""

from collections.abc import Iterator
from itertools import product
from random import Random
from typing import Any

from dkproof.gate.function_reference import FunctionReference
from dkproof.gate.programs import Program
from dkproof.gate.target import Target, random_bits
from dkproof.impl.codes.link_code import LinkCode
from dkproof.runtime.errors import InputError
from dkproof.spec.link.crc import Crc
from dkproof.spec.link.fields import catalogue

_SIZES = (8, 24, 64, 72, 104, 520)


def link_diagnosis(target: Target, reference: FunctionReference, encoder: Program) -> str:
    """A sentence, or nothing if no other CRC explains all the answers to a fresh sample."""
    if not isinstance(code := reference.code, LinkCode):
        return ""
    random = Random(0)
    sample = (target.lengthened(random_bits(target.whole(size), random)) for size in _SIZES)
    batch = tuple(filter(target.takes, sample))
    answers = encoder.ask(batch)
    if answers.failure or not batch:
        return ""

    def explains(other: FunctionReference) -> bool:
        pairs = zip(batch, answers.lines, strict=True)
        return all(b.startswith(other.expected(a, b, target.wire.fill_bits)) for a, b in pairs)

    if explains(reference):
        return ""
    for name, field in code.link.frame.fields.items():
        for crc in _others(field) if isinstance(field, Crc) else ():
            fields = code.link_keys["fields"]
            keys = {**code.link_keys, "fields": {**fields, name: {**fields[name], "crc": crc}}}
            try:
                other = LinkCode(code.name, keys, code.base)
                if explains(FunctionReference(other, other)):
                    return f"The program matches with fields.{name}.crc = {_inline(crc)}."
            except InputError:
                continue
    return ""


def _others(crc: Crc) -> Iterator[dict[str, Any]]:
    """The catalogue's CRCs of this width, and this polynomial with the other usual settings."""
    for reflect in (False, True):
        for name, (width, *_) in catalogue()["crcs"].items():
            if width == crc.width:
                yield {"name": name, "reflect": reflect}
    for start, reflect, invert in product((0, 2**crc.width - 1), (False, True), (False, True)):
        shape = {"width": crc.width, "polynomial": crc.polynomial}
        yield shape | {"start": start, "reflect": reflect, "invert": invert}


def _inline(table: dict[str, Any]) -> str:
    def written(key: str, value: object) -> str:
        if key in ("polynomial", "start"):
            return f"{value:#x}"
        return f'"{value}"' if key == "name" else str(value).lower()

    return "{ " + ", ".join(f"{key} = {written(key, value)}" for key, value in table.items()) + " }"
