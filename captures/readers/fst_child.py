"""The child that reads an FST file. It imports nothing of dkproof, so that it starts at once.

A question comes pickled on standard input. The answers end with None, or with an error's text.
"""

import os
import pickle
import sys
from array import array
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_UNKNOWN = 2
_LEVELS = dict.fromkeys("0lL", 0) | dict.fromkeys("1hH", 1)
_ROW_BYTES = 2**16
_MOST_MEMORY = 2**32
_MOST_SECONDS = 20
"""Of processor time to open a file, and for each 100 kB besides."""

Send = Callable[[object], None]


def _variables(waveform: Any) -> dict[int, list[Any]]:
    """The names of each signal that has bits, under a number."""
    found: dict[str, list[Any]] = {}
    for variable in waveform.all_vars():
        # GHDL declares an integer as one bit wide.
        is_number = variable.is_real or (variable.var_type, variable.bitwidth) == ("Integer", 1)
        if variable.bitwidth and not is_number and not variable.is_string:
            found.setdefault(str(variable.signal_id), []).append(variable)
    return dict(enumerate(found.values()))


def _level(value: int | str, bit: int) -> int:
    return value >> bit & 1 if isinstance(value, int) else _LEVELS.get(value[~bit], _UNKNOWN)


def _signals(waveform: Any, _: None, send: Send) -> None:
    scale = waveform.timescale
    power = scale.unit.to_exponent() if scale else None
    tick = None if power is None else float(f"{scale.factor}e{power}") or None
    names = _variables(waveform).items()
    send((tick, [(each.full_name, key, each.bitwidth) for key, same in names for each in same]))


def _changing(waveform: Any, keys: set[int], send: Send) -> None:
    variables, seen = _variables(waveform), set()
    wanted = {key: variables[key][0] for key in keys}
    waveform.stream_changes(
        lambda time, signal, value: seen.add((str(signal), _level(value, 0))), [*wanted.values()]
    )
    names = {key: str(variable.signal_id) for key, variable in wanted.items()}
    send([key for key, name in names.items() if {(name, 0), (name, 1)} <= seen])


def _changes(waveform: Any, wires: list[tuple[int, int]], send: Send) -> None:
    variables = _variables(waveform)
    columns: dict[str, list[tuple[int, int]]] = {}
    for column, (key, bit) in enumerate(wires):
        columns.setdefault(str(variables[key][0].signal_id), []).append((column, bit))
    row, rows, times, last = bytearray([_UNKNOWN] * len(wires)), bytearray(), array("Q"), 0

    def on_change(time: int, signal: object, value: int | str) -> None:
        nonlocal last
        try:
            if time < last:
                raise ValueError("its time runs backwards")
            if time > last:
                times.append(last)
                rows.extend(row)
                last = time
                if len(rows) >= _ROW_BYTES:
                    send((times, rows))
                    del times[:], rows[:]
            for column, bit in columns[str(signal)]:
                row[column] = _level(value, bit)
        except Exception as error:
            # pywellen would go on, and leave this change out.
            with suppress(OSError):
                send(str(error))
            os._exit(1)

    waveform.stream_changes(on_change, [variables[key][0] for key in dict(wires)])
    times.append(last)
    send((times, rows + row))


def _limit(path: str) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        seconds = _MOST_SECONDS * (1 + os.path.getsize(path) // 10**5)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))


def main() -> None:
    path, question, argument = pickle.load(sys.stdin.buffer)
    # pywellen prints its warnings on standard output.
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)

        def send(answer: object) -> None:
            pickle.dump(answer, answers)
            answers.flush()

        _limit(path)
        try:
            from pywellen import Waveform

            waveform = Waveform(path, multi_threaded=False, stream_only=True)
            ask: Any = {"signals": _signals, "changing": _changing, "changes": _changes}[question]
            ask(waveform, argument, send)
        except BaseException as error:  # A panic in Rust is no Exception.
            send(" ".join(str(error).split()))
        else:
            send(None)


if __name__ == "__main__":
    main()
