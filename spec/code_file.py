"""Code files: a table of words or a state machine, in TOML. The classic codes are such files."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from dkproof.runtime.errors import InputError, errors_about, quoted, suggestion
from dkproof.runtime.text_files import read_toml, reject_unknown_keys, toml_value
from dkproof.spec.constraint import (
    CONSTRAINT_KEYS,
    MAX_PATTERNS,
    Constraint,
    parse_pattern,
    require_bits,
)
from dkproof.spec.published import PUBLISHED
from dkproof.spec.streams import read_streams
from dkproof.spec.symbols import MAX_NAME, NAME, symbol_named
from dkproof.spec.transducer import Row, Transducer

MAX_BYTES = 4 * 2**20
MAX_ROWS = 65_536
MAX_WORD_BITS = 64
MAX_CHANNEL_BITS = 2**21
"""In all of a file's rows together."""

_KEYS = (
    *CONSTRAINT_KEYS,
    "description",
    "words",
    "start",
    "states",
    "finish",
    "control",
    "marks",
    "streams",
)
_NUMERAL = re.compile(r"0[xX][0-9a-fA-F]{1,16}|0|[1-9][0-9]{0,19}")
_ONLY_STATE = "words"

_NamedRows = dict[str, tuple[str, str]]


class CodeFile(NamedTuple):
    constraint: Constraint
    transducer: Transducer
    description: str
    control: Mapping[str, int] = {}
    marks: Mapping[str, tuple[str, ...]] = {}
    streams: Mapping[str, str] = {}


@dataclass(frozen=True)
class DerivedFile:
    """A built-in code file that is computed from its published rule, in place of being stored."""

    document: Callable[[], Mapping[str, Any]]

    @cached_property
    def code(self) -> CodeFile:
        return parse_code(self.document())

    def read_text(self) -> str:
        return code_file_text(self.document())


CLASSIC_CODES: dict[str, Path | DerivedFile] = {
    path.stem: path
    for path in sorted(Path(__file__).with_name("classic").glob("*.toml"), key=lambda p: p.stem)
} | {name: DerivedFile(rule) for name, rule in PUBLISHED.items()}
LINK_FILES = {path.stem: path for path in sorted(Path(__file__).parent.glob("link/classic/*.toml"))}
"""The ready links, and `none`. Neither the main job nor discovery takes them in."""


def read_code_file(path: str | os.PathLike[str] | DerivedFile) -> CodeFile:
    if isinstance(path, DerivedFile):
        return path.code
    document = read_toml(path, MAX_BYTES)
    with errors_about(path):
        return parse_code(document)


def code_file_text(document: Mapping[str, Any], heading: str = "") -> str:
    """A document as TOML: its plain keys, then each of its tables."""

    def key(name: str) -> str:
        return name if re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name) else toml_value(name)

    tables = {key(name): value for name, value in document.items() if isinstance(value, Mapping)}
    text = "".join(
        f"{key(name)} = {toml_value(value)}\n"
        for name, value in document.items()
        if not isinstance(value, Mapping)
    )
    if heading and (text or not tables):
        text = f"\n[{heading}]\n{text}"
    for name, table in tables.items():
        text += code_file_text(table, f"{heading}.{name}" if heading else name)
    return text


def parse_code(document: Mapping[str, Any]) -> CodeFile:
    if "sources" in document:
        raise InputError("this is a manifest, not a code file; prove it with `dkproof rtl prove`")
    for key in filter(document.__contains__, ("frame", "fields", "scrambler")):
        raise InputError(f'{key} goes in a file of its own, with code = "NAME" in place of a table')
    reject_unknown_keys(document, _KEYS, "the code file")
    constraint = Constraint.from_table(document)
    if ("words" in document) == ("states" in document):
        raise InputError("a code file needs either [words] or [states.NAME] tables, and not both")
    control = _control(_table(document.get("control", {}), "[control]"))
    marks = _marks(_table(document.get("marks", {}), "[marks]"), control)
    start, states = (_word_table if "words" in document else _state_machine)(document, control)
    _check_size(states)
    finish = _table(document.get("finish", {}), "[finish]")
    for name, bits in finish.items():
        _require_state(name, states, "[finish]")
        _bits(bits, f"row {quoted(name)} of [finish]")
    number = {name: index for index, name in enumerate(states)}
    rows = [
        {key: Row(bits, number[target]) for key, (bits, target) in sorted(table.items())}
        for table in states.values()
    ]
    whole = Transducer(
        tuple({key: row for key, row in table.items() if key[0] != "<"} for table in rows),
        tuple(finish.get(name, "") for name in states),
        tuple(states),
        "finish" in document,
        tuple({name: table[f"<{name}>"] for name in control} for table in rows),
    )
    # States that cannot be reached cannot affect any output.
    transducer = whole.reached_from(number[start], control)
    if "streams" in document and "words" not in document:
        raise InputError("[streams] belongs to a table of [words], and this file has states")
    streams = read_streams(document["streams"], whole.rows[0]) if "streams" in document else {}
    description = str(document.get("description", ""))
    return CodeFile(constraint, transducer, description, control, marks, streams)


def _control(table: Mapping[str, Any], prefix: str = "") -> dict[str, int]:
    control: dict[str, int] = {}
    for key, value in table.items():
        name = prefix + key.removeprefix("<").removesuffix(">")
        where = f"the symbol {quoted(name)} of [control]"
        if not re.fullmatch(NAME, name):
            raise InputError(f"{where} must be 1 to {MAX_NAME} letters, digits or signs of _.+/-")
        if isinstance(value, str) and _NUMERAL.fullmatch(value):
            value = int(value, 0)
        if isinstance(value, dict) and value:
            # TOML reads a bare K28.5 as the key 5 of a table K28.
            control |= _control(value, f"{name}.")
        elif type(value) is int and 0 <= value < 2**MAX_WORD_BITS:
            control[name] = value
        else:
            raise InputError(f"{where} must have a whole number of up to {MAX_WORD_BITS} bits")
    owners: dict[int, str] = {}
    for name, value in control.items():
        if (other := owners.setdefault(value, name)) != name:
            raise InputError(f"the symbols {other} and {name} of [control] have one value, {value}")
    return control


def _marks(table: Mapping[str, Any], control: Mapping[str, int]) -> dict[str, tuple[str, ...]]:
    if len(table) > MAX_PATTERNS:
        raise InputError(f"[marks] is past the limit of {MAX_PATTERNS} patterns")
    marks = {}
    for key, value in table.items():
        pattern, where = parse_pattern(key, "[marks]"), f"row {quoted(key)} of [marks]"
        if not isinstance(names := [value] if isinstance(value, str) else value, list):
            raise InputError(f'{where} must list control symbols, as in ["FLAG"]')
        marks[pattern] = tuple(dict.fromkeys(symbol_named(n, control, where) for n in names))
    return marks


def _word_table(
    document: Mapping[str, Any], control: Mapping[str, int]
) -> tuple[str, dict[str, _NamedRows]]:
    for key in ("start", "finish"):
        if key in document:
            raise InputError(f"{key} belongs to a state machine, and this file has [words]")
    rows = {
        word: (_bits(bits, f"row {quoted(word)} of [words]"), _ONLY_STATE)
        for word, bits in _table(document["words"], "[words]").items()
    }
    return _ONLY_STATE, {_ONLY_STATE: _checked(rows, control, "[words]")}


def _state_machine(
    document: Mapping[str, Any], control: Mapping[str, int]
) -> tuple[str, dict[str, _NamedRows]]:
    tables = _table(document["states"], "states")
    if "start" not in document:
        raise InputError("the key start is missing; it names the first state")
    states: dict[str, _NamedRows] = {}
    for name, table in tables.items():
        where = f"[states.{name if name.isprintable() else quoted(name)}]"
        rows = {}
        for word, row in _table(table, where).items():
            place = f"row {quoted(word)} of {where}"
            if not isinstance(row, list) or len(row) != 2:
                raise InputError(f'{place} must be ["channel bits", "next state"]')
            rows[word] = _bits(row[0], place), _require_state(row[1], tables, place)
        states[name] = _checked(rows, control, where)
    return _require_state(document["start"], tables, "start"), states


def _checked(rows: _NamedRows, control: Mapping[str, int], where: str) -> _NamedRows:
    """One state's rows, which must cover every data word and every control symbol."""
    checked = {word: row for word, row in rows.items() if "<" not in word}
    _check_words(list(checked), where)
    for key in [key for key in rows if "<" in key]:
        if not re.fullmatch("<[^<>]*>", key):
            raise InputError(
                f"row {quoted(key)} of {where} must be data bits or one <NAME>; "
                "a symbol cannot stand inside a data word"
            )
        if (symbol := f"<{symbol_named(key, control, where)}>") in checked:
            raise InputError(f"{where} has two rows for {symbol}")
        checked[symbol] = rows[key]
    for name in control:
        if f"<{name}>" not in checked:
            raise InputError(f"{where} has no row for the symbol <{name}>")
    return checked


def _table(value: object, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a table")
    return value


def _bits(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f'{place} must give its channel bits in quotes, as in "10"')
    return require_bits(value, place)


def _require_state(value: object, states: Mapping[str, object], place: str) -> str:
    name = str(value)
    if name not in states:
        raise InputError(
            f"{place} names the missing state {quoted(name)}{suggestion(name, states)}"
        )
    return name


def _check_words(words: list[str], where: str) -> None:
    """The words must be prefix-free and cover every input."""
    for word in words:
        require_bits(word, f"the data word {quoted(word)} of {where}")
        if not 0 < len(word) <= MAX_WORD_BITS:
            raise InputError(
                f"the data word {quoted(word)} of {where} must have 1 to {MAX_WORD_BITS} bits"
            )
    if not words:
        raise InputError(f"{where} has no rows")
    for word, later in pairwise(sorted(words)):
        if later.startswith(word):
            raise InputError(
                f"rows '{word}' and '{later}' of {where} overlap: one begins the other"
            )
    prefixes = {word[:length] for word in words for length in range(1, len(word) + 1)}
    siblings = {prefix[:-1] + bit for prefix in prefixes for bit in "01"}
    if gaps := siblings - prefixes:
        raise InputError(f"{where} leaves a gap: no row covers data that begins '{min(gaps)}'")


def _check_size(states: Mapping[str, _NamedRows]) -> None:
    codewords = [bits for rows in states.values() for bits, _ in rows.values()]
    if len(codewords) > MAX_ROWS:
        raise InputError(f"its {len(codewords):,} rows are past the limit of {MAX_ROWS:,}")
    if sum(map(len, codewords)) > MAX_CHANNEL_BITS:
        raise InputError(f"its rows are past the limit of {MAX_CHANNEL_BITS:,} channel bits in all")
