"""All that is known of how a design is used. A manifest is this, written out."""

from dataclasses import dataclass, replace

from dkproof.proofs.rtl.discovery.fitting.codings import Coding
from dkproof.proofs.rtl.discovery.simulation.conditions import Condition, Is
from dkproof.proofs.rtl.discovery.simulation.wiring import Drive, Tap, Wiring
from dkproof.spec.constraint import Constraint


@dataclass(frozen=True)
class Fit:
    wiring: Wiring
    tap: Tap
    coding: Coding | None
    prefix: tuple[str, ...] = ()
    """What is coded before the data: strings of bits, and symbols as `<NAME>`."""
    exact: float = 0
    """The share of lanes in which every bit was right."""
    coverage: float = 0
    """The share of short stretches that were right, on uniform data."""
    constraint: Constraint | None = None
    """What the output was seen to keep, if it follows no code."""
    suffix: tuple[str, ...] = ()
    fill: str = ""
    symbols: tuple[str, ...] = ()
    """The control symbols that the design knows, if it does not know all."""
    lanes: int = 1
    """The parts of a word, each of which is data or a symbol."""
    control: Is | None = None
    """A decoder's flag for a control symbol."""
    symbol_pins: tuple[str, ...] = ()
    """The outputs that hold the symbol's value, highest first, if the data's pin does not."""
    until: Condition = ()
    repeats: bool = False
    errors: tuple[Condition, ...] = ()
    """Any of these flags illegal input."""
    doubts: tuple[tuple[str, str], ...] = ()
    """Keys of the manifest that no simulation bore out, each with the reason for the guess."""

    def doubting(self, key: str, reason: str) -> "Fit":
        return replace(self, doubts=(*self.doubts, (key, reason)))

    def driving(self, pin: str, drive: Drive) -> "Fit":
        return replace(self, wiring=self.wiring.driving({pin: drive}))

    def sending(self, when: Condition) -> "Fit":
        return replace(self, tap=replace(self.tap, when=when))

    @property
    def score(self) -> tuple[float, float]:
        return self.exact, self.coverage
