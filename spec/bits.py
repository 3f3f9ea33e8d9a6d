"""Strings of 0 and 1."""

from collections.abc import Collection


def common_prefix(texts: Collection[str]) -> str:
    """The longest beginning that all share. It never ends inside a `<NAME>`."""
    first, last = min(texts), max(texts)
    differ = (index for index, (a, b) in enumerate(zip(first, last, strict=False)) if a != b)
    shared = first[: next(differ, len(first))]
    opened = shared.rfind("<")
    return shared[:opened] if opened > shared.rfind(">") else shared
