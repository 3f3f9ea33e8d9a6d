"""The guard on GHDL's synthesis: its netlist and the source itself run on the same random input."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise, product
from random import Random

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.simulation import Simulation
from dkproof.proofs.rtl.frontend.vhdl.bench import NAME, Bench
from dkproof.proofs.rtl.frontend.vhdl.declarations import Entity
from dkproof.proofs.rtl.frontend.vhdl.ghdl import (
    Ghdl,
    errors_in,
    simulation_commands,
)
from dkproof.runtime.errors import InputError

FEWEST_CYCLES, MOST_CYCLES, GATE_CYCLES = 256, 2000, 1_000_000
_TRIES = 4
_UNEXPLAINED = "GHDL may synthesise an operator wrongly; try a newer GHDL."
# A reset or an enable must keep one level for long, or the design never gets far.
_RESET_CYCLES, _MOST_CLOCK_PINS = 8, 4
_SPELLS, _CHANCES = (2, 8, 32, 64), (0, 0, 1, 1, 0.5, 0.5, 0.1, 0.9)


def _set_up(netlist: Netlist, outputs: list[str]) -> tuple[str | None, dict[str, int], Simulation]:
    """The clock, and levels for the pins that choose it, which a manifest may tie off."""
    cone = netlist.cone(flip_flop.clock for flip_flop in netlist.flip_flops.values())
    pins = [n for n, port in netlist.inputs.items() if len(port.bits) == 1 and port.bits[0] in cone]
    if not netlist.clocks and len(pins) <= _MOST_CLOCK_PINS:
        # A test mode is more often chosen by a 1, so zeros come first.
        for levels, clock in product(product((0, 1), repeat=max(len(pins) - 1, 0)), pins):
            ties = dict(zip((pin for pin in pins if pin != clock), levels, strict=True))
            with suppress(InputError):
                return clock, ties, Simulation(netlist, clock, outputs, ties)
    first = next(iter(netlist.clocks or pins), None)
    return first, {}, Simulation(netlist, first, outputs)


class Cosimulation:
    def __init__(self, ghdl: Ghdl, entity: Entity, netlist: Netlist) -> None:
        self._ghdl, self._entity, self._netlist = ghdl, entity, netlist
        self._outputs = [
            name
            for name, port in netlist.ports.items()
            if name not in netlist.inputs and not netlist.carries_clock(port)
        ]
        clock, self._ties, self._simulation = _set_up(netlist, self._outputs)
        self._bench = Bench(entity, netlist, clock, self._simulation.edge)
        self._undefined: dict[str, None] = {}
        self._watched = [*self._bench.inputs, *self._outputs]

    def check(self) -> bool:
        """Refuse on any difference, and say whether the simulator ever stopped.

        It also learns how the ports number their bits.
        """
        wanted = GATE_CYCLES // (len(self._simulation.gates) + 1)
        wanted, compared = min(max(wanted, FEWEST_CYCLES), MOST_CYCLES), 0
        stops: list[str] = []
        for seed in range(_TRIES):
            cycles, stop = self._run(list(self._rows(Random(seed), wanted - compared)))
            self._compare(cycles)
            compared, stops = compared + len(cycles), [*stops, stop] if stop else stops
            if not stop:
                break
        if names := ", ".join(self._undefined):
            self._netlist.simulation_differs.append(
                f"Long after the start, a simulator has 'U' or 'X' in {names}, where the logic is "
                "defined; look for a second driver, or a register that lacks a reset."
            )
        if stops and not compared:
            raise InputError(f"the design does not run in GHDL's simulator: {stops[0]}")
        if stops:
            self._netlist.simulation_differs.append(
                f"On some input a simulator stops, where the logic goes on: {stops[0]}; keep each "
                "index and integer within its range."
            )
        return bool(stops)

    def _rows(self, random: Random, count: int) -> Iterator[str]:
        """In the first quarter all inputs are random. The rest is one run, after one reset."""
        widths = {name: len(self._netlist.ports[name].bits) for name in self._bench.inputs}
        free = [name for name in widths if widths[name] == 1 and name not in self._ties]
        levels = [{name: level} for name in free for level in (0, 1)]
        reset = max([{}, *levels], key=self._simulation.cleared_by)
        released = {name: 1 - level for name, level in reset.items()}
        phases = [(_RESET_CYCLES, reset), (count // 4, {}), (_RESET_CYCLES, reset)]
        for left, held in *phases, (count - count // 4, released):
            while left > 0:
                spell = min(random.choice(_SPELLS), left)
                chances = {n: random.choice(_CHANCES[0 if widths[n] == 1 else 4 :]) for n in widths}
                for _ in range(spell):
                    pairs = (chances | held | self._ties).items()
                    yield "".join(
                        "01"[random.random() < p] for n, p in pairs for _ in range(widths[n])
                    )
                left -= spell

    def _run(self, rows: list[str]) -> tuple[list[list[str]], str]:
        """Each cycle's watched ports, and why the simulation stopped, if it was before the end."""
        entity, ghdl, ports = self._entity, self._ghdl, self._netlist.ports
        table = ",\n".join(f'{number} => "{row}"' for number, row in enumerate(rows))
        declarations = (
            f"type dk_table is array (0 to {len(rows) - 1}) of string(1 to {len(rows[0])});\n"
            f"constant dk_rows : dk_table := ({table});"
        )
        statements = [
            f"dk_print(\"dk_range {name} \" & integer'image(p_{name}'left) & ' ' "
            f"& integer'image(p_{name}'right));"
            for name in ports
            if entity.form(entity.subtype_of(name)) == ("array", "bit")
        ]
        statements += ["for dk_n in dk_rows'range loop dk_cycle(dk_rows(dk_n));"]
        statements += ['dk_print("dk_seen " & dk_seen); end loop;']
        path = ghdl.folder / "testbench.vhd"
        text = self._bench.text(self._watched, declarations, "\n".join(statements))
        path.write_text(entity.libraries.joined(text), encoding="latin-1", errors="replace")
        arguments = [*ghdl.arguments(self._netlist.edition), str(path)]
        *builds, run = simulation_commands(arguments, NAME, ghdl.folder / NAME)
        for command in builds:
            if (done := ghdl.run(command)).returncode:
                return [], errors_in(done)[0]
        done = ghdl.run([*run, "--assert-level=none", f"--stop-time={len(rows) + 1}us"])
        self._number_bits(done.stdout)
        ends = list(
            pairwise(accumulate((len(ports[name].bits) for name in self._watched), initial=0))
        )
        lines = re.findall(r"^dk_seen (.*)", done.stdout, re.MULTILINE)
        cycles = [[line[start:end] for start, end in ends] for line in lines]
        return cycles, "" if len(cycles) == len(rows) else errors_in(done)[0]

    def _number_bits(self, log: str) -> None:
        netlist = self._netlist
        for name, *ends in re.findall(r"^dk_range (\S+) (\S+) (\S+)", log, re.MULTILINE):
            left, right = map(int, ends)
            indices = range(right, left + 1) if left >= right else range(right, left - 1, -1)
            netlist.ports[name] = netlist.signals[name] = replace(
                netlist.ports[name], indices=indices
            )
            if name in netlist.inputs:
                netlist.inputs[name] = netlist.ports[name]

    def _compare(self, cycles: list[list[str]]) -> None:
        inputs = self._bench.inputs
        rows = [{n: int(bits, 2) for n, bits in zip(inputs, seen, strict=False)} for seen in cycles]
        for cycle, (seen, words) in enumerate(zip(cycles, self._simulation.run(rows), strict=True)):
            for name, theirs, ours in zip(self._outputs, seen[len(inputs) :], words, strict=True):
                if cycle > max(len(cycles), FEWEST_CYCLES) // 2 and theirs.count("x") > ours.count(
                    "x"
                ):
                    self._undefined[name] = None
                if any({a, b} == {"0", "1"} for a, b in zip(theirs, ours, strict=True)):
                    raise InputError(
                        f"{self._netlist.describe(self._netlist.ports[name].bits[0])} is {theirs} "
                        f"in GHDL's simulation and {ours} in its synthesis, in cycle {cycle} of "
                        f"random input. {[*self._netlist.simulation_differs, _UNEXPLAINED][0]}"
                    )
