"""`rtl init`: a first manifest, guessed from the names and widths of a design's ports."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from dkproof.impl.codes import load_code
from dkproof.proofs.rtl.kernel.manifest.expressions import BUILT_INS, IDENTIFIER
from dkproof.proofs.rtl.kernel.processes import OutOfTime, open_job
from dkproof.proofs.rtl.kernel.reading.frontend import Reading
from dkproof.proofs.rtl.kernel.reading.netlist import Netlist
from dkproof.proofs.rtl.kernel.reading.sources import Sources
from dkproof.spec.code_file import CLASSIC_CODES
from dkproof.spec.errors import InputError
from dkproof.spec.text_files import toml_value

_SECONDS = 120

# Each pattern must match a whole part of a name, as `valid` is a part of `in_valid` and `inValid`.
_CLOCK = r"\w*(clk|clock)\w*"
_RESET = r"[an]?(rst|reset)[nb]?|clr|clear"
_ACTIVE_LOW = r"n|ni|b|l|\w*(rst|reset)[nb]|n(rst|reset)"
_VALID = r"\w*(valid|vld)|stb|strobe|wr|we|write|load|oe"
_ENABLE = r"en|enable|ce|tick"
_READY = r"\w*(ready|rdy)|ack|take|taken|rd|req"
_STALL = r"busy|stall|full|hold|wait"
_LAST = r"t?last|eop|eof"
_DONE = r"done|t?last|eop|eof"
_ERROR = r"err|error|violation"
_COUNT = r"count|cnt|len|length|nbits"
_DATA = r"t?data|d|q|din|dout|bits?|byte|word|code|line"
_DECODER = r"\w*(dec(ode[r]?)?|destuff|unstuff)\w*|rx"
_CONTROLS = "|".join([_VALID, _ENABLE, _READY, _STALL, _DONE, _ERROR, _COUNT])

Entry = tuple[str, object, str]
"""A key, its value, and the reason if it is a guess."""


def draft_manifest(
    files: Sequence[str | os.PathLike[str]], top: str | None = None, code: str | None = None
) -> str:
    """The text of a manifest for these files. Every guess in it is marked."""
    sources = Sources(tuple(map(Path, files)), top)
    if code is not None:
        load_code(code)
    try:
        with open_job(_SECONDS) as job:
            netlist = Reading(sources, job).netlist()
    except OutOfTime:
        raise InputError(f"Yosys did not finish reading the design in {_SECONDS} s") from None
    lines = ["# A draft by dkproof rtl init. Check each line that is marked as a guess."]
    for table, entries in _Guesses(netlist).tables(sources, code).items():
        lines += ["", f"[{table}]"] if table else []
        lines += map(_line, entries)
    return "\n".join([*lines, ""])


def _line(entry: Entry) -> str:
    key, value, reason = entry
    text = f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else toml_value(key)} = {toml_value(value)}"
    return f"{text:<32}  # guess: {reason}" if reason else text


def _is(pattern: str, name: str) -> bool:
    parts = re.sub("([a-z0-9])([A-Z])", r"\1_\2", name).lower().split("_")
    return any(re.fullmatch(pattern, part) for part in parts)


def _first(pattern: str, names: Iterable[str]) -> str | None:
    return next((name for name in names if _is(pattern, name)), None)


def _in_expression(name: str) -> str:
    return name if re.fullmatch(IDENTIFIER, name) and name not in BUILT_INS else f"\\{name} "


class _Guesses:
    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._clock = next(iter(netlist.clocks), None)
        self._inputs = [name for name in netlist.inputs if name != self._clock]
        self._outputs = [name for name in netlist.ports if name not in netlist.inputs]
        self._in_data = self._data("input", [n for n in self._inputs if not _is(_RESET, n)])
        self._inputs.remove(self._in_data)
        self._out_data = self._data("output", self._outputs)
        self._outputs.remove(self._out_data)
        self._framed = _first(_LAST, self._inputs) is not None
        self._decodes = _is(_DECODER, netlist.top) or bool(_first(_ERROR, self._outputs))

    def _data(self, kind: str, names: list[str]) -> str:
        def likelihood(name: str) -> tuple[bool, bool, int]:
            control = _is(_CONTROLS, name) or _is(_CLOCK, name)
            return not control, _is(_DATA, name), len(self._netlist.ports[name].bits)

        if not names:
            raise InputError(f"{self._netlist.top} has no {kind} that could carry data")
        return max(names, key=likelihood)

    def tables(self, sources: Sources, code: str | None) -> dict[str, list[Entry]]:
        head: list[Entry] = [
            ("sources", [str(path) for path in sources.files], ""),
            ("top", self._netlist.top, ""),
            ("code", code, "") if code else self._code(),
            ("role", "decoder" if self._decodes else "encoder", "from the names"),
        ]
        head += [("clock", self._clock, "")] if self._clock else []
        drives: list[Entry] = [(name, *self._drive(name)) for name in self._inputs]
        return {"": head, "drive": drives, "in": [*self._taken()], "out": [*self._sent()]}

    def _code(self) -> Entry:
        for name in CLASSIC_CODES:
            if _is(name.partition("-")[0], self._netlist.top):
                return "code", name, "from the module's name"
        return "code", "mfm", "a placeholder; `dkproof codes` lists them"

    def _drive(self, name: str) -> tuple[str, str]:
        if _is(_RESET, name):
            low = _is(_ACTIVE_LOW, name)
            return "!reset" if low else "reset", f"a reset, active {'low' if low else 'high'}"
        if _is(_LAST, name):
            return "last", "it marks a frame's last word"
        if _is(_STALL, name):
            return "!any", "back-pressure"
        if _is(_READY, name):
            return "any", "back-pressure"
        if _is(_VALID, name):
            return "any && more" if self._framed else "any", "the input can have gaps"
        return "any", "an enable" if _is(_ENABLE, name) else "unknown; a mode needs a constant"

    def _handshake(self, offering: list[str], accepting: list[str]) -> Entry:
        names = [_first(_VALID, offering), _first(_READY, accepting), _first(_ENABLE, self._inputs)]
        terms = [_in_expression(name) for name in names if name]
        if not names[1] and (stall := _first(_STALL, accepting)):
            terms.append(f"!{_in_expression(stall)}")
        reason = "from the names" if terms else 'in every cycle; or try "cycle % 2 == 0"'
        return "when", " && ".join(dict.fromkeys(terms)) or "1", reason

    def _word(self, name: str, text: str) -> Iterator[Entry]:
        yield "data", text, "from its name and width"
        if len(self._netlist.ports[name].bits) > 1:
            yield "order", "msb", 'or "lsb", if the lowest bit comes first'

    def _taken(self) -> Iterator[Entry]:
        yield from self._word(self._in_data, self._in_data)
        yield self._handshake(self._inputs, self._outputs)

    def _sent(self) -> Iterator[Entry]:
        yield from self._word(self._out_data, _in_expression(self._out_data))
        yield self._handshake(self._outputs, self._inputs)
        if count := _first(_COUNT, self._outputs):
            yield "count", _in_expression(count), "how many bits of the word are valid"
        if self._framed and (done := _first(_DONE, self._outputs)):
            marks = f" && {self._handshake(self._outputs, self._inputs)[1]}" * _is(_LAST, done)
            yield "until", _in_expression(done) + marks, "the frame's output ends"
        if error := _first(_ERROR, self._outputs):
            yield "error", _in_expression(error), "it flags illegal input"
