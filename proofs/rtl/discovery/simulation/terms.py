"""Building and taking apart the conditions of a manifest, which are kept as text."""

import re
from collections.abc import Collection
from functools import cache

from dkproof.proofs.rtl.model.manifest.expressions import parse

_SIMPLE = re.compile(r"!?(\\\S+ |[\w$.]+)(\[[\d:]+\])?|!?past\([^()]*\)")
_START = re.compile(r"cycle >= (\d+)")


def both(*conditions: str) -> str:
    """
    >>> both("a && b", "1", "b", "c || d"), both()
    ('a && b && (c || d)', '1')
    """
    found = [*dict.fromkeys(term for condition in conditions for term in terms(condition))]
    if len(found) > 1:
        found = [f"({term})" if _is_loose(term) else term for term in found]
    return " && ".join(dict.fromkeys(found)) or "1"


@cache
def terms(condition: str) -> tuple[str, ...]:
    if condition == "1" or _is_loose(condition):
        return (condition,) * (condition != "1")
    cuts = [found.start() for found in re.finditer(" && ", _outline(condition))]
    return tuple(condition[a + 4 : b] for a, b in zip([-4, *cuts], [*cuts, None], strict=True))


def _is_loose(text: str) -> bool:
    return "||" in _outline(text) or "?" in _outline(text)


@cache
def _outline(text: str) -> str:
    """With what is in brackets blanked out."""
    while (inner := re.sub(r"\([^()]*\)", lambda found: "_" * len(found[0]), text)) != text:
        text = inner
    return text


def at_level(condition: str, level: int) -> str:
    """
    >>> at_level("a", 0), at_level("!a", 0), at_level("a && b", 0), at_level("a", 1)
    ('!a', 'a', '!(a && b)', 'a')
    """
    if level:
        return condition
    if not _SIMPLE.fullmatch(condition):
        return f"!({condition})"
    return condition[1:] if condition[0] == "!" else f"!{condition}"


def past(term: str, delay: int) -> str:
    return f"past({term}, {delay})" if delay else term


def start_of(condition: str) -> int:
    return max((int(m[1]) for m in map(_START.fullmatch, terms(condition)) if m), default=0)


def starting_at(condition: str, start: int) -> str:
    rest = (term for term in terms(condition) if not _START.fullmatch(term))
    return both(*rest, f"cycle >= {start}" if start else "1")


def period_of(condition: str) -> int:
    found = re.search(r"cycle % (\d+)", condition)
    return int(found[1]) if found else 0


@cache
def signals_in(text: str) -> frozenset[str]:
    return frozenset(parse(text).names)


@cache
def uses(text: str, *built_ins: str) -> bool:
    return any(node.kind in built_ins for node in parse(text).walk())


def without(condition: str, signals: Collection[str]) -> str:
    return both(*(term for term in terms(condition) if signals_in(term).isdisjoint(signals)))
