"""Strings of 0 and 1."""

from collections.abc import Collection


def common_prefix(texts: Collection[str]) -> str:
    first, last = min(texts), max(texts)
    differ = (index for index, (a, b) in enumerate(zip(first, last, strict=False)) if a != b)
    return first[: next(differ, len(first))]
