"""A fit, written out as a manifest."""

import re
from collections.abc import Iterator
from itertools import chain, count, groupby

from dkproof.proofs.rtl.discovery.fitting.codings import Line
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.simulation.conditions import Condition, Is, written
from dkproof.proofs.rtl.discovery.simulation.design import Design
from dkproof.proofs.rtl.discovery.simulation.wiring import PAUSING, SOURCES, Drive, Job
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.runtime.text_files import toml_value

Entry = tuple[str, object]

_COMMENT_COLUMN = 32


def manifest_text(
    fit: Fit, design: Design, sources: Sources, heading: str, caveats: dict[str, list[str]]
) -> str:
    doubts, lines = dict(fit.doubts), [f"# {heading}"]
    for table, entries in tables(fit, design, sources).items():
        lines += ["", f"[{table}]"] if table and entries else []
        for key, value in entries.items():
            text = f"{_key(key)} = {_value(value)}"
            reason = doubts.get(f"{table}.{key}" if table else key)
            lines.append(f"{text:<{_COMMENT_COLUMN}}  # guess: {reason}" if reason else text)
    lines += ["", "[caveats]"] if caveats else []
    for name, texts in caveats.items():
        lines += [f"{name} = [", *(f"  {toml_value(text)}," for text in texts), "]"]
    return "\n".join([*lines, ""])


def _key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_]+", key) else toml_value(key)


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {toml_value(v)}" for k, v in value.items()) + " }"
    return toml_value(value)


def tables(fit: Fit, design: Design, sources: Sources) -> dict[str, dict[str, object]]:
    writer = _Writer(fit, design)
    head = dict([*_sources(sources, design), *writer.code(), *writer.timing()])
    return {
        "": head,
        "drive": writer.drives(),
        "in": dict(writer.taken()),
        "out": dict(writer.sent()),
    }


def _sources(sources: Sources, design: Design) -> Iterator[Entry]:
    yield "sources", [str(path) for path in sources.files]
    yield "top", design.netlist.top
    if sources.include:
        yield "include", [str(path) for path in sources.include]
    if sources.defines:
        yield "defines", dict(sources.defines)
    if sources.parameters:
        yield "parameters", dict(sources.parameters)


class _Writer:
    def __init__(self, fit: Fit, design: Design) -> None:
        self._fit, self._design, self._wiring = fit, design, fit.wiring
        self._width = design.width(fit.wiring.data)
        self._group = fit.coding.group if fit.coding else 0
        self._line = fit.coding.line if fit.coding else Line.PLAIN
        self._framed = bool(fit.wiring.pins(Job.LAST, Job.MORE))
        port = design.pins[fit.wiring.data].signal
        is_port = len(design.netlist.ports[port].bits) == self._width
        self._has_lanes = fit.lanes > 1 and not fit.control
        as_it_is = is_port and (self._group < 2 or self._has_lanes) and self._line is Line.PLAIN
        names = chain(["word", "in_word"], (f"word{number}" for number in count()))
        self._is_port = as_it_is and not fit.wiring.pins(Job.SYMBOL)
        self._word = (
            port if self._is_port else next(n for n in names if n not in design.netlist.signals)
        )

    def code(self) -> Iterator[Entry]:
        fit, coding = self._fit, self._fit.coding
        if coding is None:
            assert fit.constraint
            yield from fit.constraint.to_table().items()
            yield "decodable", True
            return
        yield "code", coding.code.name
        yield "role", "decoder" if coding.decoding else "encoder"
        if coding.start:
            yield "start", coding.code.transducer.names[coding.start]
        if fit.symbols:
            yield "symbols", list(fit.symbols)
        if fit.fill:
            yield "fill", [fit.fill]
        if fit.prefix or fit.suffix:
            yield "frame", " ".join([*_repeats(fit.prefix), "DATA", *fit.suffix])

    def timing(self) -> Iterator[Entry]:
        if self._design.clock:
            yield "clock", self._design.clock
        if self._wiring.reset_cycles != 2 and (
            self._design.clock or self._wiring.pins(Job.FOLLOWS)
        ):
            yield "reset_cycles", self._wiring.reset_cycles
        if self._wiring.pins(Job.RESET):
            yield "initial_values", False

    def drives(self) -> dict[str, object]:
        texts = {pin: self._drive(pin, drive) for pin, drive in self._wiring.drives}
        texts[self._wiring.data] = "" if self._is_port else self._data()
        ports: dict[str, list[str]] = {}
        for pin in self._design.inputs:
            if texts[pin]:
                ports.setdefault(self._design.pins[pin].signal, []).insert(0, texts[pin])
        return {
            port: parts[0] if len(parts) == 1 else _joined(parts) for port, parts in ports.items()
        }

    def _drive(self, pin: str, drive: Drive) -> str:
        width, terms = self._design.width(pin), list(map(str, drive.gate))
        is_part = len(self._design.netlist.ports[self._design.pins[pin].signal].bits) > width
        match drive.job:
            case Job.VALID | Job.READY:
                return ""
            case Job.TIED:
                return f"{width}'d{drive.level}" if is_part else str(drive.level)
            case Job.FREE:
                return _joined(["any"] * width) if is_part and width > 1 else "any"
            case Job.SYMBOL:
                return f"control ? {self._slice(drive.level, width)} : any"
            case Job.RESET | Job.LAST | Job.CONTROL:
                terms = [drive.job.name.lower()]
                if width > 1 and not drive.level:
                    return f"~{terms[0]}"
        if drive.job in PAUSING:
            steady = self._wiring.steady_until
            terms.insert(0, f"(cycle < {steady} || any)" if steady else "any")
        terms += ["more"] if self._framed and drive.job in SOURCES else []
        text = written(terms)
        if drive.level:
            return text[1:-1] if len(terms) == 1 and text[0] == "(" else text
        return f"!{text}" if len(terms) == 1 and " " not in text else f"!({text})"

    def _slice(self, low: int, width: int) -> str:
        return f"{self._word}[{low + width - 1}:{low}]" if width > 1 else f"{self._word}[{low}]"

    def _data(self) -> str:
        word, line, pin = self._word, self._line, self._wiring.data
        if self._group > 1:
            word = _joined(
                [self._slice(low, self._group) for low in range(0, self._width, self._group)]
            )
        if line.idle is None:
            word = f"~{word}" if line.inverted else word
            return f"control ? any : {word}" if self._wiring.pins(Job.SYMBOL) else word
        # The level changes once for each word: as it is taken, or else as it is first offered.
        once = list(map(str, take := self._wiring.take))
        if take and not self._wiring.pins(*PAUSING):
            once = [f"(cycle == 0 || past({written(take)}, 1))"]
        change = written([f"!{word}" if line.inverted else word, *once])
        change = f"({change})" if once else change
        if self._wiring.reset_cycles:
            return f"reset ? {line.idle} : past({pin}, 1) ^ {change}"
        return f"(cycle == 0 ? {line.idle} : past({pin}, 1)) ^ {change}"

    def _stream(self, condition: Condition, job: Job, ours: str, theirs: str) -> Iterator[Entry]:
        """A handshake, of which dkproof drives one half, or else a plain condition."""
        for pin in self._wiring.pins(job):
            rest = [term for term in condition if term != Is(pin)]
            halves = {ours: self._design.pins[pin].signal, theirs: written(rest)}
            yield from (
                (key, halves[key])
                for key in ("valid", "ready")
                if halves[key] != "1" or key == "valid"
            )
            return
        if condition:
            yield "when", written(condition)

    def taken(self) -> Iterator[Entry]:
        yield "data", self._word
        if not self._is_port:
            yield "width", self._width
        if self._width > 1:
            yield "order", "lsb" if self._group == 1 else "msb"
        if self._has_lanes:
            yield "lanes", self._fit.lanes
            yield from [("lane_order", "lsb")] if self._group > 1 else []
        yield from self._stream(self._wiring.take, Job.VALID, "valid", "ready")
        if self._fit.repeats:
            yield "repeat", True

    def sent(self) -> Iterator[Entry]:
        fit, tap = self._fit, self._fit.tap
        yield "data", self._output()
        if self._design.width(tap.pin) > 1:
            yield "order", "lsb" if tap.group == 1 else "msb"
        yield from self._stream(tap.when, Job.READY, "ready", "valid")
        if tap.count:
            yield "count", tap.count
        if fit.control:
            yield "control", str(fit.control)
            yield from [("lane_order", "lsb")] if tap.group > 1 else []
        if fit.until:
            yield "until", written(fit.until)
        if fit.errors:
            yield "error", " || ".join(map(written, fit.errors))

    def _output(self) -> str:
        fit, tap, width = self._fit, self._fit.tap, self._design.width(self._fit.tap.pin)
        if width == 1:
            return str(tap.bit)
        text = tap.pin
        if tap.group > 1 and not fit.control:
            text = _joined(
                [self._design.part(text, low, tap.group) for low in range(0, width, tap.group)]
            )
        text = f"~{text}" if tap.inverted else text
        if pins := list(fit.symbol_pins):
            return f"{fit.control} ? {_joined(pins) if len(pins) > 1 else pins[0]} : {text}"
        return text


def _joined(parts: list[str]) -> str:
    return "{" + ", ".join(parts) + "}"


def _repeats(prefix: tuple[str, ...]) -> Iterator[str]:
    """A symbol that came several times, or that alone opens a frame, may come any number."""
    for item, run in groupby(prefix):
        yield f"{item}+" if item[0] == "<" and (len(list(run)) > 1 or len(prefix) == 1) else item
