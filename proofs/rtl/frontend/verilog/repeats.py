"""Names that are declared twice, as by a header with no guard. slang takes the first."""

from typing import Any

import pyslang

_BLOCKS = ("StatementBlock", "GenerateBlock", "GenerateBlockArray")
_CONSTANTS = ("Genvar", "Parameter", "TypeAlias", "Subroutine", "TransparentMember")


def is_harmless_repeat(error: Any) -> bool:
    """Whether an error is only of a repeat for which the first cannot be the wrong one."""
    if error.code != pyslang.Diags.Redefinition or not (error.symbol and error.symbol.isScope):
        return False
    named = [member for member in error.symbol if member.name == error.args[0]]
    return len(named) > 1 and all(_may_repeat(named[0], other) for other in named[1:])


def _may_repeat(first: Any, other: Any) -> bool:
    kind, other_kind = first.kind.name, other.kind.name
    if other_kind in _BLOCKS or (other_kind == "Instance" and kind in ("Net", "Variable")):
        return True
    return kind == other_kind and kind in _CONSTANTS and _words(first) == _words(other)


def _words(symbol: Any) -> list[str]:
    """The tokens of its whole declaration, with macros expanded."""
    kind, found = symbol.kind.name, list[str]()
    own = (symbol.wrapped if kind == "TransparentMember" else symbol).syntax
    whole = own.parent if kind in ("Parameter", "TransparentMember") else own
    whole.visit(lambda part: found.append(getattr(part, "rawText", "")))
    return found
