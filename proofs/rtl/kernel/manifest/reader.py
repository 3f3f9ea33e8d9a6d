"""A manifest: the design, the code that it claims to implement, and how its ports carry bits."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from dkproof.impl.codes import Code, load_code
from dkproof.proofs.rtl.kernel.manifest.expressions import MAX_WIDTH, Expression, parse
from dkproof.proofs.rtl.kernel.reading.sources import Sources
from dkproof.spec.constraint import Constraint
from dkproof.spec.errors import InputError, errors_about, quoted
from dkproof.spec.text_files import read_toml, reject_unknown_keys

MAX_BYTES = 2**18
DEFAULT_PATIENCE = 10_000
MAX_PATIENCE = 1_000_000
MAX_RESET_CYCLES = 10_000

_KEYS = (
    *("sources", "include", "defines", "parameters", "top", "code", "d", "k", "view", "role"),
    *("clock", "reset_cycles", "init", "patience", "drive", "in", "out"),
)
_IN_KEYS = ("data", "when", "order", "width", "repeat")
_OUT_EXPRESSIONS = ("data", "when", "count", "until", "error")


@dataclass(frozen=True)
class Manifest:
    sources: Sources
    code: Code | None
    constraint: Constraint
    decoding: bool
    clock: str | None
    reset_cycles: int
    zero_init: bool
    patience: int
    in_data: str
    in_width: int | None
    """Given if `in_data` is not a port, but a name for [drive] to use."""
    in_lsb_first: bool
    out_lsb_first: bool
    repeats: bool
    expressions: Mapping[str, Expression]
    """By their full keys, such as `out.when` and `drive.valid`."""
    document: Mapping[str, Any]

    def text(self, key: str, default: str = "") -> str:
        table, _, name = key.partition(".")
        return _Table(self.document.get(table, {}), table).text(name, default)

    def changed(self, values: Mapping[str, object]) -> "Manifest":
        """With other values for some full keys."""
        document = dict(self.document)
        for key, value in values.items():
            table, dot, name = key.partition(".")
            document[table] = {**document.get(table, {}), name: value} if dot else value
        return _manifest(_Table(document, ""), self.sources.folder)

    @property
    def drives(self) -> dict[str, Expression]:
        parts = ((key.partition("."), tree) for key, tree in self.expressions.items())
        return {port: tree for (table, _, port), tree in parts if table == "drive"}

    @property
    def has_until(self) -> bool:
        return "out.until" in self.expressions

    @cached_property
    def nodes(self) -> list[Expression]:
        return [node for tree in self.expressions.values() for node in tree.walk()]

    @cached_property
    def framed(self) -> bool:
        return any(node.kind in ("last", "more") for node in self.nodes)


def read_manifest(path: str | os.PathLike[str]) -> Manifest:
    document = read_toml(path, MAX_BYTES)
    with errors_about(path):
        _check_printable(document)
        manifest = _manifest(_Table(document, "", _KEYS), Path(path).parent)
        _check_combination(manifest)
    return manifest


def _check_printable(document: object) -> None:
    """Python refuses to write a number of thousands of digits, even in a message."""
    try:
        str(document)
    except (ValueError, RecursionError):
        raise InputError("a value is too long or too deeply nested") from None


class _Table:
    """A TOML table whose values are checked as they are read."""

    def __init__(self, values: object, name: str, keys: tuple[str, ...] = ()) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{name} must be a table, as in [{name}]")
        if keys:
            reject_unknown_keys(values, keys, f"[{name}]" if name else "the manifest")
        self.values: dict[str, Any] = values
        self._prefix = f"{name}." if name else ""

    def full(self, key: str) -> str:
        return self._prefix + (key if key.isprintable() else quoted(key))

    def get(self, key: str, kind: Any, wanted: str, default: Any = None) -> Any:
        value = self.values.get(key, default)
        if value is None:
            raise InputError(f"the key {self.full(key)} is missing")
        if not isinstance(value, kind):
            raise InputError(f"{self.full(key)} must be {wanted}, not {quoted(value)}")
        return value

    def table(self, key: str, keys: tuple[str, ...] = ()) -> "_Table":
        return _Table(self.values.get(key, {}), key, keys)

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

    def expression(self, key: str, default: str | None = None) -> tuple[str, Expression]:
        text = self.text(key, default)
        with errors_about(f"{self.full(key)} = {quoted(text)}"):
            return self.full(key), parse(text)


def _manifest(root: _Table, folder: Path) -> Manifest:
    drive, taken = root.table("drive"), root.table("in", _IN_KEYS)
    sent = root.table("out", (*_OUT_EXPRESSIONS, "order"))
    expressions = [drive.expression(port) for port in drive.values]
    expressions += [taken.expression("when", "1"), sent.expression("when", "1")]
    expressions += [sent.expression("data")]
    expressions += [sent.expression(key) for key in _OUT_EXPRESSIONS[2:] if key in sent.values]
    code, constraint = _code(root, folder)
    return Manifest(
        sources=_sources(root, folder),
        code=code,
        constraint=constraint,
        decoding=root.is_second("role", "encoder", "decoder"),
        clock=root.name("clock") if "clock" in root.values else None,
        reset_cycles=root.number("reset_cycles", 0, MAX_RESET_CYCLES, 2),
        zero_init=root.is_second("init", "any", "zero"),
        patience=root.number("patience", 0, MAX_PATIENCE, DEFAULT_PATIENCE),
        in_data=taken.name("data"),
        in_width=taken.number("width", 1, MAX_WIDTH) if "width" in taken.values else None,
        in_lsb_first=taken.is_second("order", "msb", "lsb"),
        out_lsb_first=sent.is_second("order", "msb", "lsb"),
        repeats=taken.get("repeat", bool, "true or false", False),
        expressions=dict(expressions),
        document=root.values,
    )


def _sources(root: _Table, folder: Path) -> Sources:
    files = tuple(folder / name for name in root.strings("sources"))
    if not files:
        raise InputError('sources must list the Verilog files, as in sources = ["encoder.v"]')
    if isinstance(root.values.get("defines"), list):
        pairs = (text.partition("=") for text in root.strings("defines"))
        defines = {name: value if sign else "1" for name, sign, value in pairs}
    else:
        defines = root.table("defines").texts()
    include = tuple(folder / name for name in root.strings("include"))
    parameters = root.table("parameters").texts()
    return Sources(files, root.name("top"), folder, include, defines, parameters)


def _code(root: _Table, folder: Path) -> tuple[Code | None, Constraint]:
    given = [key for key in ("d", "k", "view") if key in root.values]
    if "code" not in root.values:
        if not given:
            raise InputError('give a code, as in code = "usb", or give d and k')
        d, k = (root.get(key, str | int | float, "a whole number") for key in "dk")
        return None, Constraint.parse(d, k, root.text("view", "zeros"))
    if given:
        raise InputError(f"code sets the constraint, so leave out {' and '.join(given)}")
    name = root.name("code")
    with errors_about("code"):
        code = load_code(folder / name if name.lower().endswith(".toml") else name)
    return code, code.constraint


def _check_combination(manifest: Manifest) -> None:
    keys = manifest.expressions
    if manifest.decoding and manifest.code is None:
        raise InputError("a decoder needs a code; d and k alone say nothing about its data")
    if "out.error" in keys and not manifest.decoding:
        raise InputError('out.error is a decoder\'s flag, so it needs role = "decoder"')
    if manifest.has_until and not manifest.framed:
        raise InputError("out.until needs input that ends: use last or more in [drive]")
    if manifest.repeats and not manifest.has_until:
        raise InputError("in.repeat needs out.until, to tell when the next frame may begin")
