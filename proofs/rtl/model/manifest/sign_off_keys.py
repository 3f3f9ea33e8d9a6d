"""The keys for what a review asks: further resets, timing, and the user's own conditions."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from dkproof.proofs.rtl.model.manifest.expressions import Expression
from dkproof.proofs.rtl.model.manifest.table import Table
from dkproof.runtime.errors import InputError, quoted

SIGN_OFF_KEYS = ("resets", "latency", "gapless", "assert", "assume", "accept")
MAX_LATENCY = 1_000_000
MAX_CONDITIONS = 100


@dataclass(frozen=True)
class SignOff:
    resets_again: bool = False
    latency: int | None = None
    gapless: bool = False
    conditions: Mapping[str, Expression] = field(default_factory=dict)
    """By their full keys, such as `assert.shut` and `assume.quiet`."""
    texts: Mapping[str, str] = field(default_factory=dict)
    """The same, as they were typed."""
    accepted: Mapping[str, str] = field(default_factory=dict)
    """For the id of a caveat, the reason why it does not matter."""

    def keys(self, table: str) -> list[str]:
        return [key for key in self.conditions if key.startswith(f"{table}.")]


def read_sign_off(root: Table, built_ins: Collection[str]) -> SignOff:
    conditions, texts = {}, {}
    for table in root.table("assert"), root.table("assume"):
        table.built_ins = built_ins
        for name in table.values:
            key = table.full(name)
            # The name becomes part of a claim's id, and of the names of its files.
            if not re.fullmatch(r"[\w-]{1,64}", name, re.ASCII):
                raise InputError(f"{quoted(key)}: a name is up to 64 letters, digits, _ and -")
            conditions[key], texts[key] = table.expression(name), " ".join(table.text(name).split())
            if any(node.kind == "any" for node in conditions[key].walk()):
                raise InputError(f"{key} cannot use any; name the port that it drives")
    if len(conditions) > MAX_CONDITIONS:
        raise InputError(f"[assert] and [assume] are past the limit of {MAX_CONDITIONS} entries")
    return SignOff(
        resets_again=root.is_second("resets", "once", "any"),
        latency=root.optional_number("latency", 1, MAX_LATENCY),
        gapless=root.flag("gapless", False),
        conditions=conditions,
        texts=texts,
        accepted=_reasons(root.table("accept")),
    )


def _reasons(table: Table, prefix: str = "") -> dict[str, str]:
    """TOML reads `tied-input.test`, without quotes, as a table."""
    reasons: dict[str, str] = {}
    for key, value in table.values.items():
        if isinstance(value, dict) and not prefix:
            reasons |= _reasons(Table(value, table.full(key)), f"{key.strip().lower()}.")
        elif reason := " ".join(table.get(key, str, "a reason in quotes").split()):
            kind, dot, port = (prefix + key.strip()).partition(".")
            reasons[kind.lower() + dot + port] = reason
        else:
            raise InputError(f"{table.full(key)} must give a reason")
    return reasons
