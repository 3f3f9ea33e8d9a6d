"""A table of a manifest, whose values are checked as they are read."""

from collections.abc import Collection
from typing import Any

from dkproof.proofs.rtl.model.manifest.expressions import BUILT_INS, MAX_WIDTH, Expression, parse
from dkproof.runtime.errors import InputError, errors_about, quoted
from dkproof.runtime.text_files import reject_unknown_keys


class Table:
    def __init__(self, values: object, name: str, keys: tuple[str, ...] = ()) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{name} must be a table, as in [{name}]")
        if keys:
            reject_unknown_keys(values, keys, f"[{name}]" if name else "the manifest")
        self.values: dict[str, Any] = values
        self._prefix = f"{name}." if name else ""
        self.expressions: dict[str, Expression] = {}
        """Those that have been read, by their full keys."""
        self.built_ins: Collection[str] = BUILT_INS

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def full(self, key: str) -> str:
        return self._prefix + (key if key.isprintable() else quoted(key))

    def get(self, key: str, kind: Any, wanted: str, default: Any = None) -> Any:
        value = self.values.get(key, default)
        if value is None:
            raise InputError(f"the key {self.full(key)} is missing")
        if not isinstance(value, kind):
            raise InputError(f"{self.full(key)} must be {wanted}, not {quoted(value)}")
        return value

    def table(self, key: str, keys: tuple[str, ...] = ()) -> "Table":
        return Table(self.values.get(key, {}), key, keys)

    def name(self, key: str) -> str:
        return str(self.get(key, str, "a name in quotes")).strip()

    def text(self, key: str, default: str | None = None) -> str:
        value = self.get(key, str | int, "text in quotes or a whole number", default)
        if isinstance(value, int) and value.bit_length() > MAX_WIDTH:
            raise InputError(f"{self.full(key)} is past the limit of {MAX_WIDTH:,} bits")
        return value.strip() if isinstance(value, str) else str(int(value))

    def texts(self) -> dict[str, str]:
        return {key: self.text(key) for key in self.values}

    def number(self, key: str, least: int, most: int, default: int | None = None) -> int:
        text = self.text(key, None if default is None else str(default))
        if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= most):
            raise InputError(
                f"{self.full(key)} must be from {least} to {most:,}, not {quoted(text)}"
            )
        return int(text)

    def is_second(self, key: str, default: str, other: str) -> bool:
        choice = self.text(key, default).lower()
        if choice not in (default, other):
            raise InputError(f"{self.full(key)} must be {default} or {other}, not {quoted(choice)}")
        return choice == other

    def strings(self, key: str) -> list[str]:
        value = self.get(key, str | list, "a list of strings", [])
        strings = [value] if isinstance(value, str) else value
        if not all(isinstance(text, str) and "\0" not in text for text in strings):
            raise InputError(f"{self.full(key)} must be a list of strings")
        return strings

    def flag(self, key: str, default: bool) -> bool:
        return bool(self.get(key, bool, "true or false", default))

    def expression(self, key: str, default: str | None = None) -> Expression:
        text = self.text(key, default)
        with errors_about(f"{self.full(key)} = {quoted(text)}"):
            self.expressions[self.full(key)] = tree = parse(text, self.built_ins)
        return tree

    def optional_expression(self, key: str) -> Expression | None:
        return self.expression(key) if key in self else None

    def optional_name(self, key: str) -> str | None:
        return self.name(key) if key in self else None

    def optional_number(self, key: str, least: int, most: int) -> int | None:
        return self.number(key, least, most) if key in self else None
