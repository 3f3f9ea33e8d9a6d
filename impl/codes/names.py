"""The names that users call codes by."""

import os

from dkproof.impl.codes.code import Code
from dkproof.impl.codes.paper_code import PaperCode
from dkproof.impl.codes.table_code import TableCode, Variant
from dkproof.impl.paper.families import FAMILIES, ONE_DT, TREE
from dkproof.runtime.errors import InputError, quoted, suggestion
from dkproof.spec.code_file import CLASSIC_CODES, read_code_file
from dkproof.spec.constraint import Constraint, parse_count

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
        return TableCode(text, read_code_file(text))
    family, colon, parameters = (part.strip() for part in text.lower().partition(":"))
    if family in CLASSIC_CODES:
        if colon:
            raise InputError(f"{family} takes no parameters")
        return TableCode(family, read_code_file(CLASSIC_CODES[family]))
    if family not in _WITH_DTS:
        hint = suggestion(family, [*_WITH_DTS, *CLASSIC_CODES]) or "; `dkproof codes` lists them"
        raise InputError(f"there is no code {quoted(text)}{hint}")
    return _paper_code(family, [part.strip() for part in parameters.split(",")])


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
