"""A testbench that shows a fault on the user's own source, in an ordinary simulator."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from dkproof.proofs.rtl.evidence.counterexamples import Fault
from dkproof.proofs.rtl.evidence.verilog_text import Translator, escaped, inside
from dkproof.proofs.rtl.kernel.claims.goals import Alarm
from dkproof.proofs.rtl.kernel.manifest.harness import Harness

_TOP = "dkproof_testbench"

# The design is at fault if this holds in every cycle from the fault's onset to its end.
_SYMPTOMS = {
    Alarm.BAD_RUN: "faulty",
    Alarm.WRONG_BIT: "faulty",
    Alarm.NO_TAKE: "take !== 1",
    Alarm.NO_SEND: "(sending && out_count != 0) !== 1",
    Alarm.EARLY_END: "out_until !== 0 && (bits_sent < EXPECTED_BITS || !ended)",
    Alarm.NO_END: "(out_until || sending && out_count != 0) !== 1",
    Alarm.FALSE_ERROR: "out_error !== 0",
    Alarm.NO_ERROR: "out_error !== 1",
    Alarm.MISSED_ERROR: "restart !== 0 && flagged !== 1",
}


def testbench(fault: Fault) -> str:
    harness, alarm = fault.run.system.harness, fault.event.alarm
    manifest, verilog = harness.manifest, Translator(harness)
    evaluator, ports = harness.evaluator, harness.netlist.ports
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(
        loader=loader, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["escaped"] = escaped
    earlier = "".join(frame.sent for frame in fault.frames[:-1])
    page = environment.get_template("testbench.v.j2").render(
        name=_TOP,
        fault=fault,
        manifest=manifest,
        harness=harness,
        symptom=_SYMPTOMS[alarm],
        checks_runs=alarm is Alarm.BAD_RUN,
        checks_bits=alarm is Alarm.WRONG_BIT,
        expected=earlier + (fault.example.expected or ""),
        expressions={key: verilog(tree) for key, tree in manifest.expressions.items()},
        drives=[(port, len(ports[port].bits)) for port in manifest.drives],
        choices=[(verilog.registers[tree], len(bits)) for tree, bits in evaluator.choices.items()],
        delays=[
            (verilog.registers[tree], len(stages[0]), len(stages), verilog(tree.operands[0]))
            for tree, stages in evaluator.delays.items()
        ],
        words=_trimmed(list(_words(fault))),
        rows=_trimmed(list(_rows(fault))),
        starts=_starts(harness, fault),
    )
    return page + "\n"


def icarus_command(harness: Harness, bench: Path) -> str:
    sources, program = harness.manifest.sources, str(bench.with_suffix(".vvp"))
    compiler = [
        "iverilog",
        f"-g{harness.netlist.edition}",
        "-DSYNTHESIS",
        "-s",
        _TOP,
        "-o",
        program,
    ]
    compiler += [f"-D{name}={text}" for name, text in sources.defines.items()]
    compiler += [f"-I{folder}" for folder in sources.include_folders]
    compiler += [_as_path(path) for path in (bench, *sources.files)]
    return f"{shlex.join(compiler)} && {shlex.join(['vvp', _as_path(Path(program))])}"


def _as_path(path: Path) -> str:
    return f"./{path}" if str(path).startswith(("-", "+")) else str(path)


def _on_port(harness: Harness, word: str) -> str:
    return word[::-1] if harness.manifest.in_lsb_first else word


def _words(fault: Fault) -> Iterator[str]:
    """Each word to offer, after the bit that says if it is a frame's last."""
    harness = fault.run.system.harness
    width = len(harness.word)
    for frame in fault.stimulus:
        for start in range(0, len(frame.shown), width):
            last = frame.complete and start + width == len(frame.shown)
            yield f"{last:d}_{_on_port(harness, frame.shown[start : start + width])}"


def _rows(fault: Fault) -> Iterator[str]:
    """For each cycle, what the port holds if no word is on offer, and then each `any`."""
    harness = fault.run.system.harness
    for inputs, cycle in zip(
        fault.run.inputs[: fault.event.cycle + 1], fault.run.judge.cycles, strict=False
    ):
        idle = "0" * len(cycle.word) if cycle.offered else _on_port(harness, cycle.word)
        choices = harness.evaluator.choices.values()
        yield "_".join(
            [
                idle,
                *("".join(str(inputs.get(bit, 0)) for bit in reversed(bits)) for bits in choices),
            ]
        )


def _trimmed(rows: list[str]) -> list[str]:
    """The testbench repeats the last row."""
    while len(rows) > 1 and rows[-1] == rows[-2]:
        rows.pop()
    return rows


def _starts(harness: Harness, fault: Fault) -> list[tuple[str, str]]:
    """The values that the run gives to flip-flops which have no initial value."""
    netlist, first = harness.netlist, fault.run.inputs[0]
    values = {bit: str(first.get(literal, 0)) for bit, literal in harness.lowering.unset.items()}
    starts = []
    for name in sorted({netlist.owners[bit][0] for bit in values if bit in netlist.owners}):
        signal = netlist.signals[name]
        if all(bit in values for bit in signal.bits):
            starts.append((inside(name), "".join(values[bit] for bit in reversed(signal.bits))))
        else:
            places = zip(signal.indices, signal.bits, strict=True)
            starts += [
                (f"{inside(name)}[{at}]", values[bit]) for at, bit in places if bit in values
            ]
    return starts
