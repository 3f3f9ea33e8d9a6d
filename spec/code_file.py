"""Code files: a table of words or a state machine, in TOML. The classic codes are such files."""

import os
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from dkproof.spec.constraint import Constraint, require_bits
from dkproof.spec.errors import InputError, errors_about, quoted, suggestion
from dkproof.spec.text_files import read_toml, reject_unknown_keys
from dkproof.spec.transducer import Row, Transducer

MAX_BYTES = 4 * 2**20
MAX_ROWS = 65_536
MAX_WORD_BITS = 64
MAX_CHANNEL_BITS = 2**21
"""In all of a file's rows together."""

CLASSIC_CODES = {
    path.stem: path for path in sorted(Path(__file__).with_name("classic").glob("*.toml"))
}

_KEYS = ("d", "k", "view", "description", "words", "start", "states", "finish")
_ONLY_STATE = "words"

_NamedRows = dict[str, tuple[str, str]]


class CodeFile(NamedTuple):
    constraint: Constraint
    transducer: Transducer
    description: str


def read_code_file(path: str | os.PathLike[str]) -> CodeFile:
    document = read_toml(path, MAX_BYTES)
    with errors_about(path):
        return parse_code(document)


def parse_code(document: Mapping[str, Any]) -> CodeFile:
    reject_unknown_keys(document, _KEYS, "the code file")
    constraint = Constraint.from_table(document)
    if ("words" in document) == ("states" in document):
        raise InputError("a code file needs either [words] or [states.NAME] tables, and not both")
    start, states = _word_table(document) if "words" in document else _state_machine(document)
    _check_size(states)
    finish = _table(document.get("finish", {}), "[finish]")
    for name, bits in finish.items():
        _require_state(name, states, "[finish]")
        _bits(bits, f"row {quoted(name)} of [finish]")
    transducer = _number_states(start, states, finish, closes_messages="finish" in document)
    return CodeFile(constraint, transducer, str(document.get("description", "")))


def _word_table(document: Mapping[str, Any]) -> tuple[str, dict[str, _NamedRows]]:
    for key in ("start", "finish"):
        if key in document:
            raise InputError(f"{key} belongs to a state machine, and this file has [words]")
    rows = {
        word: (_bits(bits, f"row {quoted(word)} of [words]"), _ONLY_STATE)
        for word, bits in _table(document["words"], "[words]").items()
    }
    _check_words(list(rows), "[words]")
    return _ONLY_STATE, {_ONLY_STATE: rows}


def _state_machine(document: Mapping[str, Any]) -> tuple[str, dict[str, _NamedRows]]:
    tables = _table(document["states"], "states")
    if "start" not in document:
        raise InputError("the key start is missing; it names the first state")
    states: dict[str, _NamedRows] = {}
    for name, table in tables.items():
        where = f"[states.{name if name.isprintable() else quoted(name)}]"
        states[name] = {}
        for word, row in _table(table, where).items():
            place = f"row {quoted(word)} of {where}"
            if not isinstance(row, list) or len(row) != 2:
                raise InputError(f'{place} must be ["channel bits", "next state"]')
            states[name][word] = _bits(row[0], place), _require_state(row[1], tables, place)
        _check_words(list(table), where)
    return _require_state(document["start"], tables, "start"), states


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


def _number_states(
    start: str, states: Mapping[str, _NamedRows], finish: Mapping[str, str], closes_messages: bool
) -> Transducer:
    """Number the states that can be reached. The others cannot affect any output."""
    names, number = [start], {start: 0}
    for name in names:
        for _, (_, target) in sorted(states[name].items()):
            if target not in number:
                number[target] = len(names)
                names.append(target)
    rows = tuple(
        {word: Row(bits, number[target]) for word, (bits, target) in sorted(states[name].items())}
        for name in names
    )
    return Transducer(rows, tuple(finish.get(n, "") for n in names), tuple(names), closes_messages)
