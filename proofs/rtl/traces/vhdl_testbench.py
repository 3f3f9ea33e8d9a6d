"""A VHDL testbench that applies a counterexample's input to the user's own source, in GHDL."""

import shlex
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.frontend.vhdl.bench import NAME, Bench
from dkproof.proofs.rtl.frontend.vhdl.declarations import Entity, source_texts
from dkproof.proofs.rtl.frontend.vhdl.ghdl import options, simulation_commands
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.traces.counterexamples import Fault
from dkproof.proofs.rtl.traces.testbench import MARK

# These matter only while the design shows a word.
_OF_A_WORD = ("out.data", "out.count", "out.control")

_HEADING = """\
-- {mark}. It shows that {sentence}.
-- It fails if the design answers this input as in the counterexample, and otherwise prints PASS.

"""
_DECLARATIONS = """\
-- inputs: {inputs}
-- outputs: {outputs}; a dash is a bit that does not matter
type dk_step is record
  cycles : positive;
  inputs : string(1 to {input_width});
  outputs : string(1 to {output_width});
end record;
type dk_table is array (natural range <>) of dk_step;
constant dk_steps : dk_table := (
{steps});"""
_STATEMENTS = """\
for dk_n in dk_steps'range loop
  for dk_turn in 1 to dk_steps(dk_n).cycles loop
    dk_cycle(dk_steps(dk_n).inputs);
    for dk_i in dk_seen'range loop
      -- An undefined bit may be the faulty one.
      if dk_seen(dk_i) /= 'x' and dk_steps(dk_n).outputs(dk_i) /= '-'
        and dk_seen(dk_i) /= dk_steps(dk_n).outputs(dk_i) then
        dk_print("PASS: in step " & integer'image(dk_n) & " the outputs are " & dk_seen
          & ", where the counterexample has " & dk_steps(dk_n).outputs);
        wait;
      end if;
    end loop;
  end loop;
end loop;
report "FAIL at cycle {cycle}: {sentence}" severity std.standard.failure;"""


def vhdl_testbench(fault: Fault, sources: Sources) -> str:
    harness = fault.run.system.harness
    entity, ports = Entity(sources, source_texts(sources)), harness.netlist.ports
    bench = Bench(entity, harness.netlist, harness.interface.clock, harness.clock_edge)
    always, with_a_word = _watched(harness)
    steps = [
        (len(list(alike)), *row)
        for row, alike in groupby(_rows(fault, bench.inputs, always, with_a_word))
    ]
    declarations = _DECLARATIONS.format(
        inputs=", ".join(bench.inputs),
        outputs=", ".join(always + with_a_word),
        input_width=sum(len(ports[name].bits) for name in bench.inputs),
        output_width=len(steps[0][2]),
        steps=",\n".join(
            '  {} => ({}, "{}", "{}")'.format(n, *step) for n, step in enumerate(steps)
        ),
    )
    statements = _STATEMENTS.format(
        cycle=fault.onset - harness.interface.reset_cycles,
        sentence=fault.sentence.replace('"', '""').encode("ascii", "replace").decode(),
    )
    heading = _HEADING.format(mark=MARK, sentence=fault.sentence)
    return heading + bench.text(always + with_a_word, declarations, statements)


def ghdl_command(harness: Harness, sources: Sources, bench: Path) -> str:
    entity = Entity(sources, source_texts(sources))
    files = [f"./{path}" if str(path)[0] in "-@" else str(path) for path in (*sources.files, bench)]
    arguments = [*options(harness.netlist.edition), *entity.arguments(files)]
    return " && ".join(map(shlex.join, simulation_commands(arguments, NAME, bench.with_suffix(""))))


def _watched(harness: Harness) -> tuple[list[str], list[str]]:
    """The outputs that matter in every cycle, and those that matter only with a word."""
    netlist = harness.netlist
    outputs = [
        name
        for name, port in netlist.ports.items()
        if name not in netlist.inputs and not netlist.carries_clock(port)
    ]
    always, with_a_word = set[str](), set[str]()
    for key, tree in harness.interface.expressions.items():
        names = {node.name for node in tree.walk() if node.name in netlist.signals}
        # GHDL cannot look inside the design, so the ports must stand in for what is there.
        names |= {*outputs} if names - netlist.ports.keys() else set()
        is_delayed = any(node.kind == "past" for node in tree.walk())
        (with_a_word if key in _OF_A_WORD and not is_delayed else always).update(names)
    return [n for n in outputs if n in always], [n for n in outputs if n in with_a_word - always]


def _rows(
    fault: Fault, inputs: list[str], always: list[str], with_a_word: list[str]
) -> Iterator[tuple[str, str]]:
    harness, run = fault.run.system.harness, fault.run
    groups = [
        [
            harness.lowering.word([bit])[0]
            for n in names
            for bit in harness.netlist.ports[n].bits[::-1]
        ]
        for names in (inputs, always, with_a_word)
    ]
    values = Simulator(Model(harness.circuit, [literal for group in groups for literal in group]))
    for number, given in enumerate(run.inputs[: fault.event.cycle + 1]):
        values.step(given)
        applied, flags, word = ("".join(str(values[bit]) for bit in group) for group in groups)
        flags = "-" * len(flags) if run.judge.cycles[number].in_reset else flags
        yield applied, flags + (word if run.judge.cycles[number].shown else "-" * len(word))
