"""A reading of the ports: the keys of a manifest, and what in them is a guess."""

from dataclasses import dataclass, field, replace
from itertools import chain, count
from typing import Any, NamedTuple

from dkproof.proofs.rtl.discovery.evidence.design import Design
from dkproof.proofs.rtl.discovery.evidence.names import Meaning
from dkproof.proofs.rtl.discovery.simulation.terms import both, signals_in, uses
from dkproof.proofs.rtl.model.manifest.settings import Keys

EXPRESSIONS = (
    "in.when",
    "out.data",
    "out.when",
    "out.count",
    "out.control",
    "out.until",
    "out.error",
)
"""The keys whose values are expressions over the design's signals."""

_DEFAULTS = {"in.when": "1", "out.when": "1", "reset_cycles": 2, "frame": "DATA", "in.lanes": 1}


class Guess(NamedTuple):
    """A choice that the evidence does not force. A refutation that rests on one is no fault."""

    key: str
    doubt: str
    """A question for the user, or with a `caveat`, what the other reading leaves out."""
    otherwise: Keys | None = None
    """The keys of the other reading, if one is known."""
    caveat: str = ""
    """If the other reading is a usual one, it may be proved, with the caveat of this id."""


@dataclass(frozen=True, eq=False)
class Reading:
    """The keys differ a little from a manifest's, until `document` writes them.

    `in.when` and `out.when` also stand for `in.ready` and `out.valid`. `in.data` and `drive` name
    pins, not ports. `in.line` and `in.symbols_apart` say how the data's pin holds the word, and
    `in.enables` lists the inputs whose `any` is a pause.
    """

    design: Design
    given: Keys
    """The user's, which no step of the search changes."""
    found: Keys = field(default_factory=dict)
    guesses: tuple[Guess, ...] = ()
    caveats: tuple[tuple[str, str], ...] = ()
    """Ids with sentences."""

    def __getitem__(self, key: str) -> Any:
        value = self.given.get(key, self.found.get(key))
        return _DEFAULTS.get(key) if value is None else value

    @property
    def keys(self) -> dict[str, Any]:
        return {key: v for key, v in {**self.found, **self.given}.items() if v is not None}

    def but(self, changes: Keys) -> "Reading":
        """A key whose value is None is dropped."""
        return replace(self, found={**self.found, **changes})

    def guessing(self, guess: Guess) -> "Reading":
        return self if guess.key in self.given else replace(self, guesses=(*self.guesses, guess))

    def noting(self, caveat: str, text: str) -> "Reading":
        return replace(self, caveats=(*self.caveats, (caveat, text)))

    def drive(self, pin: str) -> str:
        return str(self[f"drive.{pin}"] or "")

    def driving(self, pin: str, text: str | None) -> "Reading":
        return self.but({f"drive.{pin}": text})

    @property
    def decoding(self) -> bool:
        return bool(self["role"] == "decoder")

    @property
    def sends(self) -> str:
        return both(self["out.when"], self["out.ready"] or "1")

    @property
    def pauses(self) -> tuple[str, ...]:
        """The inputs that may stop the flow at any time."""
        pins = self["in.valid"], self["out.ready"], *(self["in.enables"] or ())
        return tuple(filter(None, pins))

    @property
    def width(self) -> int:
        return int(self["in.width"] or self.design.width(self["in.data"]))

    @property
    def word(self) -> str:
        """The name by which a drive reads the input word."""
        names = chain(["word", "in_word"], (f"word{number}" for number in count()))
        unused = next(name for name in names if name not in self.design.netlist.signals)
        return str(self["in.data"]) if self["in.width"] else unused

    def driven_by(self, *built_ins: str) -> list[str]:
        drives = {pin: self.drive(pin) for pin in self.design.inputs}
        return [pin for pin, text in drives.items() if text and uses(text, *built_ins)]

    @property
    def tied(self) -> list[str]:
        """The inputs that are constant for want of a better job."""
        pins = (pin for pin in self.design.inputs if f"drive.{pin}" not in self.given)
        return [pin for pin in pins if self.drive(pin).isdecimal()]

    @property
    def paced(self) -> list[str]:
        """The inputs that follow the clock or an output."""
        drives = {pin: self.drive(pin) for pin in self.design.inputs if pin != self["in.data"]}
        return [
            pin
            for pin, text in drives.items()
            if text and not uses(text, "control", "last")
            if signals_in(text) or (uses(text, "cycle") and not uses(text, "any"))
        ]

    @property
    def holds_line(self) -> bool:
        """It is a decoder that gets each bit for some cycles, and no sign of when one begins."""
        take = self["in.when"]
        return self.decoding and uses(take, "cycle") and not (signals_in(take) or self.paced)

    def reads(self, *keys: str) -> list[str]:
        """The outputs that these keys name."""
        design = self.design
        named = {name for key in keys if self[key] for name in signals_in(self[key])}
        return [pin for pin in design.outputs if design.port(pin) in named]

    def port_drives(self) -> dict[str, str]:
        """By ports, with `word` on the data's pin. Nothing is called valid in reset."""
        design, parts = self.design, dict[str, list[tuple[str, int]]]()
        for pin in design.inputs:
            wires, text = design.wires[pin], self.drive(pin)
            text = self._line() if pin == self["in.data"] and not text else text
            if text == "1" and pin in Meaning.VALID and f"drive.{pin}" not in self.given:
                text = "!reset"
            if text and wires[0][0] != wires[-1][0]:
                for place, (port, _) in enumerate(wires):
                    bit = int(text) >> place & 1 if text.isdecimal() else f"{text}[{place}]"
                    parts[port] = [("any" if text == "any" else str(bit), 1)]
            elif text:
                parts.setdefault(wires[0][0], []).insert(0, (text, len(wires)))
        return {port: _joined(own) for port, own in parts.items()}

    def _line(self) -> str:
        """`in.line` has whether the bits are inverted, and the idle level if they are NRZI."""
        (inverted, idle), pin = self["in.line"] or (False, None), self["in.data"]
        if idle is None:
            word = "~" * inverted + self.word
            return f"control ? any : {word}" if self["in.symbols_apart"] else word
        # The level changes once for each word: as it is taken, or else as it is first offered.
        change, take = "!" * inverted + self.word, self["in.when"]
        if self["in.valid"]:
            change = f"({change} && {self['in.valid']}" + f" && ({take})" * (take != "1") + ")"
        elif take != "1":
            change = f"({change} && (cycle == 0 || past({take}, 1)))"
        if self["reset_cycles"]:
            return f"reset ? {idle} : past({pin}, 1) ^ {change}"
        return f"(cycle == 0 ? {idle} : past({pin}, 1)) ^ {change}"

    def document(self) -> dict[str, Any]:
        """The manifest's own keys."""
        inner = ("drive.", "in.line", "in.symbols_apart", "in.enables")
        keys = {key: value for key, value in self.keys.items() if not key.startswith(inner)}
        keys = {key: value for key, value in keys.items() if _DEFAULTS.get(key) != value}
        drives, design, data = self.port_drives(), self.design, self["in.data"]
        if not self["in.width"]:
            readers = [port for port, text in drives.items() if self.word in signals_in(text)]
            if design.is_whole(data) and [drives[port] for port in readers] == [self.word]:
                keys["in.data"] = design.port(data)
                del drives[design.port(data)]
            else:
                keys |= {"in.data": self.word, "in.width": self.width}
        for key in "in.valid", "out.ready":
            keys |= {key: design.port(self[key])} if self[key] else {}
        if self["in.valid"] and "in.when" in keys:
            keys["in.ready"] = keys.pop("in.when")
        if self["out.ready"]:
            keys["out.valid"] = keys.pop("out.when", "1")
        return keys | {f"drive.{port}": text for port, text in drives.items()}


def _joined(parts: list[tuple[str, int]]) -> str:
    if len(parts) == 1:
        return parts[0][0]
    texts = [
        [f"{width}'d{text}"] if text.isdecimal() else [text] * (width if text == "any" else 1)
        for text, width in parts
    ]
    return "{" + ", ".join(chain(*texts)) + "}"
