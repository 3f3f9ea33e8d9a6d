"""A reading, written out as a manifest."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from dkproof.proofs.rtl.discovery.simulation.reading import Guess, Reading
from dkproof.runtime.text_files import toml_value

_COMMENT_COLUMN = 32
_TABLES = ("", "drive", "in", "out")
_INLINE = ("defines", "parameters")
_ORDER = (
    *("sources", "top", "include", *_INLINE, "code", "role", "start", "symbols", "fill", "frame"),
    *("continuous", "d", "k", "view", "forbid", "swing", "decodable", "clock", "reset_cycles"),
    *("initial_values", "init", "resets", "latency", "gapless"),
    *("data", "width", "order", "lanes", "lane_order", "valid", "ready", "when"),
)


def manifest_text(
    reading: Reading, heading: str, caveats: Mapping[str, list[str]], asked: Sequence[Guess]
) -> str:
    doubts = {guess.key: guess.doubt for guess in asked}
    tables: dict[str, dict[str, Any]] = {name: {} for name in _TABLES}
    for key, value in reading.document().items():
        table, _, name = key.partition(".") if "." in key else ("", "", key)
        inner = tables[""] if table in _INLINE else tables
        inner.setdefault(table, {})[name] = value
    for name, texts in caveats.items():
        stated = tables.setdefault("caveats", {})
        stated[name] = [*stated.get(name, ()), *texts]
    lines = [f"# {heading}"]
    for table, entries in tables.items():
        lines += ["", f"[{_key(table)}]"] if table and entries else []
        for name in entries if table == "drive" else sorted(entries, key=_place):
            text, key = (
                f"{_key(name)} = {_value(entries[name], table)}",
                f"{table}.{name}".lstrip("."),
            )
            doubt = doubts.get(key) or doubts.get(
                re.sub(r"in\.ready|out\.valid", f"{table}.when", key)
            )
            lines.append(f"{text:<{_COMMENT_COLUMN}}  # guess: {doubt}" if doubt else text)
    return "\n".join([*lines, ""])


def _place(name: str) -> int:
    return _ORDER.index(name) if name in _ORDER else len(_ORDER)


def _key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_-]+", key) else toml_value(key)


def _value(value: object, table: str = "") -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {_value(v)}" for k, v in value.items()) + " }"
    if table == "caveats" and isinstance(value, list):
        return "\n".join(["[", *(f"  {toml_value(text)}," for text in value), "]"])
    return toml_value(value)
