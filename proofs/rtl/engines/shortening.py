"""Making a trace easy to read: first the fewest cycles, then the plainest inputs.

A simulator tries a thousand changes at once. The effort is counted in gates, and so is the same on
every machine.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from dkproof.proofs.rtl.circuit.circuit import FALSE
from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines import abc
from dkproof.proofs.rtl.engines.interface import Trace
from dkproof.runtime.processes import Job

_RUNS = 512
_STARTS = 32
_MOST_GATE_STEPS = 6_000_000
_MOST_CYCLES_FOR_ABC = 60
_GATES_A_CYCLE = 150
"""What a cycle costs, beside its gates."""

Ones = list[set[int]]
"""For each cycle, the inputs that are 1."""


def polished(
    job: Job, model: Model, bad: int, trace: Trace, high: Collection[int] = (), beat: int = FALSE
) -> Trace:
    """The plain value is 1 for the `high` inputs, and 0 for others. `beat` marks a word taken."""
    shortening = _Shortening(model, bad, high, beat)
    cycles: Sequence[Inputs] = shortening.shorter(trace.cycles)
    if 1 < len(cycles) <= _MOST_CYCLES_FOR_ABC:
        cycles = (abc.shortest_trace(job, model, bad, len(cycles) - 1) or Trace(cycles)).cycles
    return Trace(shortening.plainer(cycles))


class _Shortening:
    def __init__(self, model: Model, bad: int, high: Collection[int], beat: int) -> None:
        self._simulator, self._bad, self._beat = (
            Simulator(model, _RUNS, [bad, beat]),
            bad,
            beat,
        )
        self._high, self._budget = set(high), _MOST_GATE_STEPS

    def shorter(self, trace: Sequence[Inputs]) -> list[Inputs]:
        """Without as many stretches of cycles as it can do without."""
        ones = _ones(trace)
        while self._affords(ones):
            cuts = list(self._stretches(ones))[:_RUNS]
            found = self._first_bad_state(self._without(ones, cuts), len(ones) - 1, len(cuts))
            if found is None:
                break
            (start, size), length = cuts[found[0]], found[1]
            ones = [*ones[:start], *ones[start + size :], *[self._high] * size][:length]
        return [dict.fromkeys(cycle, 1) for cycle in ones]

    def plainer(self, trace: Sequence[Inputs]) -> list[Inputs]:
        """With as many inputs as possible at their plain values."""
        ones, self._budget = _ones(trace), _MOST_GATE_STEPS
        odd = [(t, x) for t, cycle in enumerate(ones) for x in sorted(cycle ^ self._high)]
        size = len(odd) // _RUNS + 1
        groups = [odd[at : at + size] for at in range(0, len(odd), size)]
        while groups and self._affords(ones):
            alone = self._still_raised(ones, groups, lambda n: 1 << n)
            groups = [group for n, group in enumerate(groups) if alone >> n & 1]
            # Run n makes all the changes up to the n-th, and the longest row that works is kept.
            together = self._still_raised(
                ones, groups, lambda n: self._simulator.everyone >> n << n
            )
            kept = (together & (1 << len(groups)) - 1).bit_length()
            for cycle, literal in (change for group in groups[:kept] for change in group):
                ones[cycle] ^= {literal}
            groups = groups[kept + 1 :]
        return [dict.fromkeys(cycle, 1) for cycle in ones]

    def _affords(self, ones: Ones) -> bool:
        self._budget -= 2 * len(ones) * (self._simulator.gates + _GATES_A_CYCLE)
        return self._budget > 0

    def _stretches(self, ones: Ones) -> Iterator[tuple[int, int]]:
        """A design that counts its cycles needs whole words cut out, so those come first."""
        plain = self._simulate(dict.fromkeys(cycle, self._simulator.everyone) for cycle in ones)
        beats = [cycle for cycle, _ in enumerate(plain) if self._simulator[self._beat]]
        powers = [1 << n for n in range(len(ones).bit_length())]
        sizes = [*(beats[n] - beats[0] for n in powers[:8] if n < len(beats)), 1, 3, *powers]
        for size in dict.fromkeys(sizes):
            room = max(0, len(ones) - size)
            yield from ((start, size) for start in range(1, room + 1, room // _STARTS + 1))

    def _without(self, ones: Ones, cuts: list[tuple[int, int]]) -> Iterator[dict[int, int]]:
        shifted: dict[int, int] = defaultdict(int)
        starting, unshifted = defaultdict(list), self._simulator.everyone
        for run, (start, size) in enumerate(cuts):
            starting[start].append((run, size))
        for cycle in range(len(ones)):
            for run, size in starting[cycle]:
                shifted[size] |= 1 << run
                unshifted ^= 1 << run
            inputs: dict[int, int] = defaultdict(int)
            for size, runs in (0, unshifted), *shifted.items():
                for literal in ones[cycle + size] if cycle + size < len(ones) else self._high:
                    inputs[literal] |= runs
            yield inputs

    def _first_bad_state(
        self, cycles: Iterable[Inputs], most: int, runs: int
    ) -> tuple[int, int] | None:
        """The run that reaches the bad state first, and its length."""
        for length, raised in zip(range(1, most + 1), self._simulate(cycles), strict=False):
            if raised := raised & (1 << runs) - 1:
                return raised.bit_length() - 1, length
        return None

    def _still_raised(
        self, ones: Ones, groups: list[list[tuple[int, int]]], runs_of: Callable[[int], int]
    ) -> int:
        cycles = [dict.fromkeys(cycle, self._simulator.everyone) for cycle in ones]
        for number, group in enumerate(groups):
            for cycle, literal in group:
                cycles[cycle][literal] = cycles[cycle].get(literal, 0) ^ runs_of(number)
        return [*self._simulate(cycles)][-1]

    def _simulate(self, cycles: Iterable[Inputs]) -> Iterator[int]:
        self._simulator.restart()
        for inputs in cycles:
            self._simulator.step(inputs)
            yield self._simulator[self._bad]


def _ones(trace: Sequence[Inputs]) -> Ones:
    return [{literal for literal, value in inputs.items() if value} for inputs in trace]
