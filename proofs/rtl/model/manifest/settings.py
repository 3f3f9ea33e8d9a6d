"""Keys that are given apart from a manifest, as `--set` gives them, and override its own."""

from collections.abc import Mapping
from typing import Any

from dkproof.runtime.errors import InputError, quoted
from dkproof.spec.constraint import CONSTRAINT_KEYS

Keys = Mapping[str, Any]
"""Values by their full keys, such as `out.when`."""

# Of each group, a manifest has either the first key or the others.
_RIVALS = (
    ("in.when", "in.valid", "in.ready"),
    ("out.when", "out.valid", "out.ready"),
    ("code", *CONSTRAINT_KEYS),
)


def flat(settings: Keys) -> dict[str, Any]:
    """
    >>> flat({"in": {"order": "lsb"}, "drive.mode": 1})
    {'in.order': 'lsb', 'drive.mode': 1}
    """
    if not isinstance(settings, Mapping) or not all(isinstance(key, str) for key in settings):
        raise InputError('settings must map keys to values, as in {"drive.mode": 1}')
    keys: dict[str, Any] = {}
    for key, value in settings.items():
        is_table = isinstance(value, Mapping) and "." not in key and key != "fill"
        keys |= {f"{key}.{own}": part for own, part in value.items()} if is_table else {key: value}
    return keys


def overridden(document: Mapping[str, Any], settings: Keys) -> dict[str, Any]:
    """With these keys, and without those that they stand in for. A value of None drops its key."""
    settings, changed = flat(settings), dict(document)
    for first, *others in _RIVALS:
        for key in others * (first in settings) + [first] * any(map(settings.get, others)):
            changed = _with(changed, key.split("."), None)
    for key, value in settings.items():
        changed = _with(changed, key.split(".", 2 if key.startswith("fields.") else 1), value)
    return changed


def _with(table: Mapping[str, Any], path: list[str], value: Any) -> dict[str, Any]:
    name, *rest = path
    inner = table.get(name, {})
    if name == "defines" and isinstance(inner, list):
        pairs = (str(text).partition("=") for text in inner)
        inner = {own: text if sign else 1 for own, sign, text in pairs}
    if rest and not isinstance(inner, Mapping):
        raise InputError(f"{name} is no table, so it has no key {quoted(rest[0])}")
    value = (_with(inner, rest, value) or None) if rest else value
    return {key: own for key, own in {**table, name: value}.items() if own is not None}
