"""A testbench that shows a fault on the user's own source, in an ordinary simulator."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.claims.goals import OF_RULES, BadState
from dkproof.proofs.rtl.model.manifest.description import reordered
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.traces.counterexamples import Fault, frame_at
from dkproof.proofs.rtl.traces.verilog_text import Translator, escaped, inside
from dkproof.proofs.rtl.traces.wrong_bits import expected_of, legal_part

MARK = "Written by dkproof rtl prove"
TOP = "dkproof_testbench"
_VALUES, _FLAGS = str.maketrans("oi", "01"), str.maketrans("01oi", "0011")

_SILENT = "(sending && out_count != 0) !== 1"
# The design is at fault if this holds in every cycle from the fault's onset to its end.
_SYMPTOMS = {
    **dict.fromkeys([*OF_RULES.values(), BadState.WRONG_BIT], "faulty"),
    BadState.NO_TAKE: "take !== 1",
    BadState.NO_SEND: _SILENT,
    BadState.NO_DRAIN: f"{_SILENT} && (bits_sent < EXPECTED_BITS || EXPECTED_BITS == 0)",
    BadState.EARLY_CLOSE: "out_until !== 0",
    BadState.STRAY_CLOSE: "out_until !== 0 && closing !== 1",
    BadState.EARLY_END: "out_until !== 0 && (bits_sent < EXPECTED_BITS || !ended)",
    BadState.NO_END: f"out_until !== 1 && frames_out <= FRAME && ({_SILENT} || EXPECTED_BITS == 0)",
    BadState.STRAY_END: "out_until !== 0 && closing !== 1",
    BadState.NO_CLOSE: "out_until !== 1 && frames_out <= FRAME",
    BadState.UNSTABLE: "stalled && shown !== shown_before",
    BadState.NO_VALID: "out_valid !== 1 && !(ended && frames_out > FRAME)",
    BadState.FALSE_ERROR: "out_error !== 0",
    BadState.NO_ERROR: "raised !== 1",
    BadState.MISSED_ERROR: "restart !== 0 && flagged !== 1",
}
# Where the design has a choice of lines, it is at fault if it makes the same choices again.
_SYMPTOMS_OF_A_LINE = {
    **dict.fromkeys([BadState.NO_SEND, BadState.NO_DRAIN], "!deviated"),
    BadState.EARLY_END: "out_until !== 0 && !deviated",
    BadState.NO_END: "out_until !== 1 && !deviated",
}


def template(name: str) -> Template:
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(
        loader=loader, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "escaped": escaped,
        "values": lambda letters: letters.translate(_VALUES),
        "flags": lambda letters: letters.translate(_FLAGS),
    }
    return environment.get_template(name)


def testbench(fault: Fault, sources: Sources) -> str:
    system = fault.run.system
    harness, interface = system.harness, system.harness.interface
    verilog, evaluator, ports = Translator(harness), harness.evaluator, harness.netlist.ports
    drives = {port: verilog(tree) for port, tree in interface.drives.items()}
    handshakes = {interface.input.valid: "offered", interface.output.ready: "accepts"}
    drives |= {port: name for port, name in handshakes.items() if port}
    check, line = _check(fault), frame_at(fault.run.judge.cycles[: fault.event.cycle + 1]).sent
    frame = (check == "bits" and legal_part(system, fault.frame)) or fault.frame
    judged_from = 0
    if fault.violation and system.requirements.code is None:
        # The line may run on past the end of a frame, so it is found by counting all bits.
        cycles, line = fault.run.judge.cycles[: fault.event.cycle + 1], fault.frame.sent
        judged_from = 1 + sum(len(now.shown) * now.out_ready for now in cycles) - len(line)
    rows = _trimmed(list(_rows(fault)), period := fault.run.period or 1)
    page = template("testbench.v.j2").render(
        name=TOP,
        fault=fault,
        harness=harness,
        interface=interface,
        output=interface.output,
        requirements=system.requirements,
        sources=sources,
        verilog=verilog,
        symptom=_symptom(fault),
        check=check,
        expected=line if check == "line" else expected_of(system, frame) or "",
        complete=frame.complete,
        judged_from=judged_from,
        period=min(period, len(rows)),
        drives=[(port, len(ports[port].bits), value) for port, value in drives.items()],
        choices=[(verilog.registers[tree], len(bits)) for tree, bits in evaluator.choices.items()],
        delays=[
            (verilog.registers[tree], len(stages[0]), len(stages), verilog(tree.operands[0]))
            for tree, stages in evaluator.delays.items()
        ],
        words=_trimmed([_offer(harness, *word) for word in fault.stimulus] or ["0"]),
        rows=rows,
        starts=starts_of(harness, fault.run.inputs[0]),
    )
    return page + "\n"


def _check(fault: Fault) -> str:
    """How the testbench judges the bits: by their runs, the right bits, or the faulty line."""
    system, bad, violation = fault.run.system, fault.event.bad, fault.violation
    if violation:
        has_marks = system.requirements.code and system.requirements.code.marks
        return "runs" if violation.kind.startswith("run-") and not has_marks else "line"
    return "line" if system.reader else "bits" if bad is BadState.WRONG_BIT else ""


def _symptom(fault: Fault) -> str:
    bad = fault.event.bad
    if bad is BadState.MISPLACED_ERROR:
        return (
            f"sending !== 0 && out_error !== {1 - fault.run.judge.cycles[fault.event.cycle].error}"
        )
    return (_SYMPTOMS | (_SYMPTOMS_OF_A_LINE if fault.run.system.reader else {}))[bad]


def icarus_command(harness: Harness, sources: Sources, bench: Path) -> str:
    program = str(bench.with_suffix(".vvp"))
    compiler = ["iverilog", f"-g{harness.netlist.edition}", "-grelative-include", "-DSYNTHESIS"]
    compiler += ["-s", TOP, "-o", program]
    compiler += [f"-D{name}={text}" for name, text in sources.defines.items()]
    compiler += [f"-I{folder}" for folder in sources.include_folders]
    compiler += [_as_path(path) for path in (bench, *sources.files)]
    return f"{shlex.join(compiler)} && {shlex.join(['vvp', _as_path(Path(program))])}"


def _as_path(path: Path) -> str:
    return f"./{path}" if str(path).startswith(("-", "+")) else str(path)


def _offer(harness: Harness, word: str, last: int) -> str:
    """`last`, the control flags and the word, as the ports hold them."""
    stream = harness.interface.input
    on_port = "".join(reordered(word, stream, stream.lanes))[::-1]
    controls = on_port.translate(_FLAGS)[:: harness.source.lane_width]
    return f"{last:d}_{controls}_{on_port.translate(_VALUES)}"


def _rows(fault: Fault) -> Iterator[str]:
    """For each cycle, both handshakes' choices, the noise if there is no offer, and each `any`."""
    harness = fault.run.system.harness
    source, has_valid = harness.source, harness.interface.input.valid is not None
    for inputs, cycle in zip(
        fault.run.inputs[: fault.event.cycle + 1], fault.run.judge.cycles, strict=False
    ):
        offers = inputs.get(source.offers.literal, 0) if has_valid else 1
        last = inputs.get(source.fresh[0].literal, 0) and has_valid
        noise = ("0" * len(cycle.word), 0) if cycle.port_offered else (cycle.word, last)
        anys = (
            "".join(str(inputs.get(bit, 0)) for bit in reversed(bits))
            for bits in harness.evaluator.choices.values()
        )
        yield "_".join([f"{offers}{cycle.out_ready}", _offer(harness, *noise), *anys])


def _trimmed(rows: list[str], period: int = 1) -> list[str]:
    """The testbench repeats so many of the last rows."""
    while len(rows) > period and rows[-1] == rows[-1 - period]:
        rows.pop()
    return rows


def starts_of(harness: Harness, first: Inputs) -> list[tuple[str, str]]:
    """The values that the run gives to flip-flops which have no initial value."""
    netlist = harness.netlist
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
