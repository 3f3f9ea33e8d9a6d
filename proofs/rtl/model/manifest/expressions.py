"""The Verilog-like expressions of a manifest, as trees."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from dkproof.proofs.rtl.frontend.sources import IDENTIFIER
from dkproof.runtime.errors import InputError, quoted

MAX_TOKENS = 400
MAX_DEPTH = 50
MAX_WIDTH = 1024
MAX_PAST = 4096
BUILT_INS = ("reset", "cycle", "any", "last", "more", "control")

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_LOOSEST_FIRST = ("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "+", "%")
_LEVELS = {sign: level for level, signs in enumerate(_LOOSEST_FIRST) for sign in signs.split()}
_BASES = {"b": 2, "o": 8, "d": 10, "h": 16}
_TOKEN = re.compile(
    rf"""\s*(
        (?:{IDENTIFIER}(?:\[[0-9]+\])*\.)*{IDENTIFIER} | \\[!-~]+
        | [0-9]*'[A-Za-z][0-9A-Za-z_]+ | [0-9][0-9A-Za-z_]*
        | \|\| | && | [=!<>]= | \S
    )""",
    re.VERBOSE,
)


@dataclass(frozen=True, eq=False)
class Expression:
    """Two nodes are never equal, since each `any` is a choice of its own."""

    kind: str
    """An operator's sign, a built-in's name, or number, signal, past or join."""
    operands: tuple["Expression", ...] = ()
    name: str = ""
    numbers: tuple[int, ...] = ()
    """A number's value and width, the bounds of a signal's selection, or the delay of past."""

    def walk(self, into_past: bool = True) -> Iterator["Expression"]:
        pending = [self]
        for node in pending:
            yield node
            if into_past or node.kind != "past":
                pending += node.operands

    @property
    def names(self) -> set[str]:
        return {node.name for node in self.walk() if node.kind == "signal"}

    def has(self, *kinds: str) -> bool:
        return any(node.kind in kinds for node in self.walk())

    def with_one_for(self, name: str) -> "Expression":
        """With 1 in place of that signal's present value."""
        if self.kind == "past" or name not in self.names:
            return self
        if self.kind == "signal":
            return Expression("number", numbers=(1, 1))
        return replace(self, operands=tuple(part.with_one_for(name) for part in self.operands))


def built_ins(has_symbols: bool) -> list[str]:
    """With no control symbols, `control` is a name like any other."""
    return [name for name in BUILT_INS if has_symbols or name != "control"]


def parse(text: str, reserved: Collection[str] = BUILT_INS) -> Expression:
    """
    >>> [node.name or node.kind for node in parse("valid && !(cycle % 4)").walk()]
    ['&&', 'valid', '!', '%', 'cycle', 'number']
    """
    parser = _Parser(text, reserved)
    tree = parser.conditional(0)
    parser.expect("")
    return tree


class _Parser:
    def __init__(self, text: str, built_ins: Collection[str]) -> None:
        self._built_ins = built_ins
        if len(text) > 20 * MAX_TOKENS or len(tokens := _TOKEN.findall(text.strip())) > MAX_TOKENS:
            raise InputError(f"it is past the limit of {MAX_TOKENS} names, numbers and signs")
        self._tokens: list[str] = ["", *reversed(tokens)]

    def expect(self, token: str) -> None:
        if not self._skip(token):
            raise self._unexpected(quoted(token) if token else "an operator")

    def _skip(self, token: str) -> bool:
        found = self._tokens[-1] == token
        if found and token:
            self._tokens.pop()
        return found

    def _unexpected(self, wanted: str) -> InputError:
        found = quoted(self._tokens[-1]) if self._tokens[-1] else "the end"
        return InputError(f"expected {wanted}, but found {found}")

    def conditional(self, depth: int) -> Expression:
        condition = self._binary(0, depth)
        if not self._skip("?"):
            return condition
        then = self.conditional(depth + 1)
        self.expect(":")
        return Expression("?", (condition, then, self.conditional(depth + 1)))

    def _binary(self, level: int, depth: int) -> Expression:
        tree = self._primary(depth)
        while _LEVELS.get(sign := self._tokens[-1], -1) >= level:
            self._tokens.pop()
            tree = Expression(sign, (tree, self._binary(_LEVELS[sign] + 1, depth + 1)))
        return tree

    def _primary(self, depth: int) -> Expression:
        if depth > MAX_DEPTH:
            raise InputError(f"it is nested past the limit of {MAX_DEPTH}")
        token = self._tokens[-1]
        if re.match("[0-9]|'.", token):
            return Expression("number", numbers=_number(self._tokens.pop()))
        if not re.match(r"[!~({A-Za-z_]|\\.", token):
            raise self._unexpected("a name or a number")
        self._tokens.pop()
        if token in ("!", "~"):
            return Expression(token, (self._primary(depth + 1),))
        if token == "(":
            tree = self.conditional(depth + 1)
            self.expect(")")
            return tree
        if token == "{":
            parts = [self.conditional(depth + 1)]
            while self._skip(","):
                parts.append(self.conditional(depth + 1))
            self.expect("}")
            return Expression("join", tuple(parts))
        if token == "past" and self._skip("("):
            return self._past(depth)
        if token in self._built_ins:
            return Expression(token)
        return Expression("signal", name=token.removeprefix("\\"), numbers=self._selection())

    def _past(self, depth: int) -> Expression:
        operand = self.conditional(depth + 1)
        delay = self._constant() if self._skip(",") else 1
        self.expect(")")
        if delay > MAX_PAST:
            raise InputError(f"past reaches back at most {MAX_PAST:,} cycles")
        return Expression("past", (operand,), numbers=(delay,)) if delay else operand

    def _selection(self) -> tuple[int, ...]:
        if not self._skip("["):
            return ()
        left = self._constant()
        right = self._constant() if self._skip(":") else left
        self.expect("]")
        return left, right

    def _constant(self) -> int:
        if not re.match("[0-9]|'.", self._tokens[-1]):
            raise self._unexpected("a number")
        return _number(self._tokens.pop())[0]


def _number(token: str) -> tuple[int, int]:
    """The value and the width. A number with no size is as narrow as it can be."""
    size, _, digits = token.lower().replace("_", "").rpartition("'")
    try:
        value = int(digits[1:], _BASES[digits[0]]) if "'" in token else int(digits)
        width = int(size) if size else max(1, value.bit_length())
    except (KeyError, ValueError):
        raise InputError(f"{quoted(token)} is not a number like 12 or 4'b1100") from None
    if not 0 < width <= MAX_WIDTH:
        raise InputError(f"{quoted(token)} must have 1 to {MAX_WIDTH:,} bits")
    if value >> width:
        raise InputError(f"{quoted(token)} does not fit its width")
    return value, width
