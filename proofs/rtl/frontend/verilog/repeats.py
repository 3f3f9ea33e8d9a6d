"""Names that are declared twice, as by a header with no guard. slang takes the first."""

from typing import Any

import pyslang

_BLOCKS = ("StatementBlock", "GenerateBlock", "GenerateBlockArray")
_CONSTANTS = ("Genvar", "Parameter", "TypeAlias", "Subroutine", "TransparentMember")


def is_harmless_repeat(error: Any, root: Any) -> bool:
    """Whether an error is only of a repeat for which the first cannot be the wrong one."""
    if error.code == pyslang.Diags.DuplicateDefinition:
        modules = (m for m in root.members if hasattr(m, "header"))
        return len({_words(m) for m in modules if m.header.name.valueText == error.args[0]}) == 1
    if error.code != pyslang.Diags.Redefinition or not (error.symbol and error.symbol.isScope):
        return False
    named = [member for member in error.symbol if member.name == error.args[0]]
    return len(named) > 1 and all(_may_repeat(named[0], other) for other in named[1:])


def _may_repeat(first: Any, other: Any) -> bool:
    kind, other_kind = first.kind.name, other.kind.name
    if other_kind in _BLOCKS or (other_kind == "Instance" and kind in ("Net", "Variable")):
        return True
    return kind == other_kind and kind in _CONSTANTS and _text_of(first) == _text_of(other)


def _text_of(symbol: Any) -> tuple[str, ...]:
    kind = symbol.kind.name
    own = (symbol.wrapped if kind == "TransparentMember" else symbol).syntax
    return _words(own.parent if kind in ("Parameter", "TransparentMember") else own)


def _words(declaration: Any) -> tuple[str, ...]:
    """Its tokens, with macros expanded."""
    found = list[str]()
    declaration.visit(lambda part: found.append(getattr(part, "rawText", "")))
    return tuple(found)
