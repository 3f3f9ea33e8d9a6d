"""Control symbols: the input that asks an encoder for one, and a decoder's flag for one."""

from collections.abc import Iterator, Mapping
from itertools import permutations, product

import numpy as np

from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_flow
from dkproof.proofs.rtl.discovery.fitting.fits import agrees
from dkproof.proofs.rtl.discovery.fitting.taps import flag_terms
from dkproof.proofs.rtl.discovery.simulation.bench import Job, Stir
from dkproof.proofs.rtl.discovery.simulation.reading import Guess, Reading
from dkproof.proofs.rtl.discovery.simulation.terms import at_level, signals_in, without
from dkproof.proofs.rtl.discovery.simulation.trace import Trace
from dkproof.proofs.rtl.discovery.simulation.traffic import (
    Coder,
    expected,
    input_for,
    messages,
    stacked,
    with_symbols,
)
from dkproof.proofs.rtl.discovery.widening.trials import Trials

_RUNS_A_SYMBOL, _WORDS, _WIDEST_MODE = 3, 16, 3
_FEWEST_DECLINED = 4
"""A design that lacks fewer of the symbols is meant to have all."""


class Symbols:
    """Each run is some words of data, one symbol, and more data."""

    def __init__(self, trials: Trials, reading: Reading) -> None:
        self._trials, self._design, self._plain = trials, trials.design, reading
        self._coded = with_symbols(reading)
        code = Coder.of(self._coded).code
        self._width = width = trials.out_width if reading.decoding else reading.width
        size = min(map(len, code.transducer.rows[0]))
        # A port of several bytes has a flag for each, or one for the whole word.
        self._lanes = [*dict.fromkeys([width // size if size > 1 and not width % size else 1, 1])]
        self._values: Mapping[str, int] = {n: v for n, v in code.control.items() if not v >> width}
        self._runs = [
            (data[: width * (1 + index // len(self._values))], name, data[-_WORDS * width :])
            for index, name in enumerate([*self._values] * _RUNS_A_SYMBOL)
            for data in [messages(width)[1 + index % 9]]
        ]

    def widened(self) -> Reading:
        reading = self._plain
        if not self._runs or reading.driven_by("control") or reading["out.control"]:
            return self._coded if self._runs else reading
        return (self._decoder() if reading.decoding else self._encoder()) or reading

    def line(self, reading: Reading, lanes: int) -> Job:
        """For a decoder: legal input with each symbol, in so many lanes of a word."""
        texts = (before + f"<{name}>" * lanes + after * 2 for before, name, after in self._runs)
        return Job(reading, stacked([input_for(with_symbols(reading), text) for text in texts]))

    @property
    def exist(self) -> bool:
        return bool(self._runs)

    def _encoder(self) -> Reading | None:
        options = [option for lanes in self._lanes for option in self._drives(lanes)]
        texts = [f"{before}<{name}>{after}" for before, name, after in self._runs]
        jobs = [Job(own, stacked([input_for(own, text) for text in texts])) for own in options]
        cycles = self._trials.settled + self._trials.pace * (_RUNS_A_SYMBOL + 4) + 8
        traces = self._trials.bench.run(jobs, cycles, Stir(symbols=self._values))
        best: tuple[Reading, list[str], set[str]] | None = None
        for reading, trace in zip(options, traces, strict=True):
            known, declined = self._answers(reading, trace)
            # One symbol whenever valid is low is no choice of the user's, but the fill of a gap.
            pins = [pin for pin in reading.driven_by("control") if self._plain.drive(pin) == "1"]
            fills = len(known) == 1 and any(map(is_flow, pins))
            if len(known) > len(best[1] if best else ()) and not fills:
                best = reading, known, declined
        if best is None:
            return None
        reading, known, declined = best
        if 2 * len(known) <= len(self._values):
            return reading.but({"symbols": known})
        if len(declined) < _FEWEST_DECLINED:
            return reading
        others = [name for name in self._values if name not in declined]
        question = f"Is the design meant to send {', '.join(sorted(declined))} too?"
        return reading.guessing(Guess("symbols", question, {"symbols": others}))

    def _answers(self, reading: Reading, trace: Trace) -> tuple[list[str], set[str]]:
        """The symbols that come out right in some run, and those that are not attempted."""
        right, declined, lanes = set(), set(), reading["in.lanes"]
        for sent, (before, name, _) in zip(trace.streams(reading), self._runs, strict=True):
            word = format(self._values[name], f"0{self._width // lanes}b")
            texts = {own: f"<{own}>" for own in self._values} | {"": word}
            seen = [
                own
                for own in texts
                if sent.startswith(expected(reading, before + texts[own] * lanes))
            ]
            is_blank = not sent[len(expected(reading, before)) :][: self._width].strip("0")
            right |= {name} if name in seen else set()
            declined |= {name} if seen or is_blank else set()
        return [name for name in self._values if name in right], declined - right

    def _drives(self, lanes: int) -> Iterator[Reading]:
        """The symbol's value is on the data pin, on a pin of its own, or on two."""
        design, reading, word = self._design, self._coded, self._coded.word
        if reading["in.lanes"] not in (1, lanes):
            return
        reading, bits = reading.but({"in.lanes": lanes}), max(self._values.values()).bit_length()
        tied = [pin for pin in reading.tied if design.is_used(pin) and pin not in Meaning.RESET]
        for pin in tied:
            usual, width = int(reading.drive(pin)), design.width(pin)
            texts = [
                at_level("control", not usual) if lanes == 1 else "~" * bool(usual) + "control"
            ]
            if width != lanes:
                modes = range(2**width if width <= _WIDEST_MODE and lanes == 1 else 0)
                texts = [f"control ? {mode} : {usual}" for mode in modes if mode != usual]
            others = [
                other for other in tied if other != pin and lanes == 1 and 0 < bits < self._width
            ]
            pairs = permutations([other for other in others if design.width(other) == 1][:4], 2)
            values: list[dict[str, str]] = [{}]
            values += [
                {other: f"{word}[{bits - 1}:0]"} for other in others if design.width(other) == bits
            ]
            values += [{low: f"{word}[0]", high: f"{word}[1]"} for low, high in pairs if bits == 2]
            for text, value in product(texts, values):
                drives = {
                    f"drive.{other}": f"control ? {part} : any" for other, part in value.items()
                }
                yield reading.driving(pin, text).but(
                    {**drives, "in.symbols_apart": bool(value) or None}
                )

    def _decoder(self) -> Reading | None:
        reading, trials = self._coded, self._trials
        for lanes in self._lanes:
            [trace] = trials.bench.run([self.line(reading, lanes)], trials.cycles)
            # What was taken for a valid may be low just for a symbol.
            bare = reading.but({"out.when": without(reading["out.when"], self._design.flags)})
            for timed in [reading, bare][: 1 + (trials.base.streams(bare) == trials.fit.sent)]:
                if found := self._flagged(timed, trace, lanes):
                    return found
        streams = trace.streams(reading)
        kept = {
            name
            for sent, (a, name, b) in zip(streams, self._runs, strict=True)
            if not agrees(sent, a + b)
        }
        dropped = [name for name in self._values if name not in kept]
        # A symbol that is dropped along with every illegal word is no fill.
        return reading.but({"fill": dropped}) if dropped and kept else None

    def _flagged(self, reading: Reading, trace: Trace, lanes: int) -> Reading | None:
        design, size = self._design, self._width // lanes
        sends = [np.flatnonzero(lane) for lane in trace.where(reading.sends)]
        places = [
            (cycles, len(run[0]) // self._width)
            for cycles, run in zip(sends, self._runs, strict=True)
        ]
        if any(len(cycles) <= place + 1 for cycles, place in places):
            return None
        rows, wanted = np.arange(len(self._runs)), [self._values[name] for _, name, _ in self._runs]
        before, at, after = (
            [cycles[place + step] for cycles, place in places] for step in (-1, 0, 1)
        )
        [data, *_] = reading.reads("out.data") or [""]
        flags = (
            flag_terms(design)
            if lanes == 1
            else [pin for pin in design.outputs if design.width(pin) == lanes]
        )
        for flag in (flag for flag in flags if flag not in Meaning.ERROR):
            high = trace.where(flag)
            if (high[rows, at] & ~high[rows, before] & ~high[rows, after]).mean() <= 0.5:
                continue
            singles = [pin for pin in design.flags if design.port(pin) not in signals_in(flag)]
            apart = [pin for pin in design.outputs if 1 < design.width(pin) < size]
            for value in data, *apart, *(f"{{{a}, {b}}}" for a, b in permutations(singles, 2)):
                if np.mean(trace.numbers(value)[rows, at] % 2 ** min(size, 32) == wanted) > 0.5:
                    keys = {"out.control": flag}
                    if value != data:
                        keys["out.data"] = f"{flag} ? {value} : {reading['out.data']}"
                    elif lanes > 1 and reading["out.data"] != data:
                        keys |= {"out.data": data, "out.lane_order": "lsb"}
                    return reading.but(keys)
        return None
