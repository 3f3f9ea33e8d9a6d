"""The names that users call codes by."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dkproof.impl.codes.code import Code
from dkproof.impl.codes.paper_code import PaperCode
from dkproof.impl.codes.table_code import TableCode, Variant
from dkproof.impl.paper.families import FAMILIES, ONE_DT, TREE
from dkproof.runtime.errors import InputError, errors_about, quoted, suggestion
from dkproof.runtime.text_files import read_toml
from dkproof.spec.accumulator import parse_accumulator
from dkproof.spec.code_file import CLASSIC_CODES, LINK_FILES, MAX_BYTES, parse_code, read_code_file
from dkproof.spec.constraint import Constraint, parse_count

BLOCKS = "64b66b"
BUILT_IN = (*CLASSIC_CODES, BLOCKS, *LINK_FILES)
"""The names that take no parameters."""
_WITH_DTS = (*FAMILIES, TREE)


def load_code(name: str | os.PathLike[str] | Code) -> Code:
    """The code with this name: one of the paper's, a classic one, or a path ending in `.toml`.

    >>> load_code("sliding:2,5").name
    'sliding:2,5,3'
    >>> load_code("mfm").encode("0110")
    '10010100'
    """
    if isinstance(name, Code):
        return name
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"a code must be a name, a path or a Code, not {type(name).__name__}")
    text = os.fsdecode(name)
    base, variant = Variant.split(text)
    if base != text:
        return variant.of(load_code(base))
    if text.lower().endswith(".toml"):
        return _from_file(text, text)
    family, colon, parameters = (part.strip() for part in text.lower().partition(":"))
    if family in BUILT_IN:
        if colon:
            raise InputError(f"{family} takes no parameters")
        return _built_in(family)
    if family not in _WITH_DTS:
        hint = suggestion(family, [*_WITH_DTS, *BUILT_IN]) or "; `dkproof codes` lists them"
        raise InputError(f"there is no code {quoted(text)}{hint}")
    return _paper_code(family, [part.strip() for part in parameters.split(",")])


def _built_in(name: str) -> Code:
    if name == BLOCKS:
        from dkproof.impl.codes.block_code import BlockCode

        return BlockCode()
    if name in CLASSIC_CODES:
        return TableCode(name, read_code_file(CLASSIC_CODES[name]))
    return _from_file(name, LINK_FILES[name])


def _from_file(name: str, path: str | Path) -> Code:
    document = read_toml(path, MAX_BYTES)
    with errors_about(name):
        return _from_document(name, document)


def _from_document(name: str, document: Mapping[str, Any]) -> Code:
    """The keys of a file tell which kind of code it holds."""
    if "code" in document and "sources" not in document:
        from dkproof.impl.codes.link_code import LinkCode

        return LinkCode(name, document, _inner_code(document["code"], Path(name).parent))
    if "accumulator" in document:
        from dkproof.impl.codes.accumulator_code import AccumulatorCode

        return AccumulatorCode(name, parse_accumulator(document))
    return TableCode(name, parse_code(document))


def _inner_code(name: object, folder: Path) -> Code:
    if not isinstance(name, str):
        raise InputError('code must be a name or a path in quotes, as in code = "8b10b"')
    base, variant = Variant.split(name)
    is_file = base.lower().endswith(".toml")
    path = folder / base if is_file else LINK_FILES.get(base.strip().lower())
    if path and "code" in read_toml(path, MAX_BYTES):
        raise InputError(f"code names {quoted(base)}, which is a link itself")
    return variant.of(load_code(folder / base if is_file else base))


def _paper_code(family: str, parameters: list[str]) -> PaperCode:
    after = parameters[-1] == "after"
    numbers = parameters[:-1] if after else parameters
    if not 2 <= len(numbers) <= (3 if family == "sliding" else 2):
        form = "D,K[,J][,after]" if family == "sliding" else "D,K[,after]"
        raise InputError(f"write this code as {family}:{form}")
    constraint = Constraint.parse(numbers[0], numbers[1])
    d, k = constraint.d, constraint.k
    if k is None and family not in ONE_DT:
        raise InputError(
            f"{family} needs a finite k; stuffing:{d},inf reaches capacity with one DT"
        )
    if len(numbers) == 3:
        j = parse_count("j", numbers[2])
        if k is not None and j > k - d:
            raise InputError(f"j must be at most k-d = {k - d}, not {j}")
    elif family == "sliding":
        from dkproof.impl.rates.best_bias import best_index

        j = best_index(constraint)
    else:
        j = int(family == "flipping")
    return PaperCode(family, constraint, j, after)
