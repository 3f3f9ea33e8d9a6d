"""A counterexample cycle by cycle: the design's ports, and what crossed them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.wires import Cycle
from dkproof.proofs.rtl.traces.counterexamples import Fault, written
from dkproof.proofs.rtl.traces.port_values import hex_values, ports_of
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.proofs.rtl.traces.word_names import CodeState, WordNames, table_of
from dkproof.proofs.rtl.traces.wrong_bits import expected_of
from dkproof.spec.rules import Swing

MOST_ROWS = 64
_WAIT_SHOWN = 8
_OWED_SHOWN = 40

Row = dict[str, Any]


def timeline(fault: Fault) -> dict[str, Any]:
    """The last rows up to the fault, in the form that docs/reports.md gives."""
    system, run = fault.run.system, fault.run
    harness = system.harness
    rows = _rows(run, min(fault.event.cycle, fault.onset + _WAIT_SHOWN) + 1)
    if not system.link:
        _add_expected(fault, rows)
    swing = next((rule for rule in system.requirements.rules if isinstance(rule, Swing)), None)
    if swing and fault.event.bad.goal == "balance":
        _add_sums(fault, rows, swing)
    rows[fault.onset]["fault"] = True
    # What comes with a reset, or before it, may be the cause.
    first = 0 if harness.interface.sign_off.resets_again else harness.interface.reset_cycles
    return _table(harness, rows, min(fault.onset, first))


def timeline_of_run(run: Run, first: int, fault: int) -> dict[str, Any]:
    """For a fault of timing, or of an assertion. Both numbers count from the very first cycle."""
    rows = _rows(run, len(run.inputs))
    rows[fault]["fault"] = True
    return _table(run.system.harness, rows, first)


def _rows(run: Run, length: int) -> list[Row]:
    harness = run.system.harness
    values = hex_values(harness, ports_of(harness), run.inputs[:length])
    words = _words(run.system, run.judge.cycles[:length])
    return [{"ports": now} | crossed for now, crossed in zip(values, words, strict=True)]


def timeline_of_ports(harness: Harness, trace: Sequence[Inputs]) -> dict[str, Any]:
    """For one of two runs that show a fault together."""
    rows: list[Row] = [{"ports": now} for now in hex_values(harness, ports_of(harness), trace)]
    return _table(harness, rows, harness.interface.reset_cycles)


def _table(harness: Harness, rows: list[Row], first: int) -> dict[str, Any]:
    shown = list(_merged(rows[first:], first - harness.interface.reset_cycles))[-MOST_ROWS:]
    # A reset that is over, or an input that is tied, would only take up room.
    still = {port for port in harness.interface.drives if not _changes(port, shown)}
    still -= {
        name for tree in harness.interface.sign_off.conditions.values() for name in tree.names
    }
    for row in shown:
        row["ports"] = {port: value for port, value in row["ports"].items() if port not in still}
    widths = {port: len(bits) for port, bits in ports_of(harness).items() if port not in still}
    return {"ports": widths, "rows": shown}


def _changes(port: str, rows: Sequence[Row]) -> bool:
    return len({row["ports"].get(port) for row in rows}) > 1


def _words(system: System, cycles: Sequence[Cycle]) -> Iterator[Row]:
    """What is taken and sent, whichever frame it belongs to, and the code's state before that."""
    requirements = system.requirements
    code, framing, decoding = requirements.code, requirements.framing, requirements.decoding
    # An encoder that adds words of its own shows its state only on the line.
    from_output = framing.adds_words and not decoding
    table = table_of(code)
    known = (
        code if table and len(table.names) > 1 and not (framing.any_start or system.link) else None
    )
    state = None
    for cycle in cycles:
        taken = written(system, cycle.word) if cycle.port_take else ""
        sent = written(system, cycle.shown) if cycle.out_ready else ""
        row = {"taken": _named(system, taken, decoding), "sent": _named(system, sent, not decoding)}
        if known:
            state = state or CodeState(known, reads_line=decoding or from_output)
            if word := sent if from_output else taken:
                row["state"] = state.name
                state.follow(word)
            if cycle.port_until if from_output else cycle.port_take and cycle.port_last:
                state = None
        yield {key: text for key, text in row.items() if text}


def _named(system: System, text: str, is_line: bool) -> str:
    names = WordNames.of(system.requirements.code)
    return names.of_line(text) if is_line else names.of_data(text)


def _slices(fault: Fault) -> Iterator[tuple[int, int, int]]:
    """Each cycle in which the faulty frame sent bits, and which of its bits those were."""
    stop = len(fault.frame.sent)
    for now in range(fault.onset, -1, -1):
        if stop > 0 and (size := len(fault.run.judge.cycles[now].sent)):
            yield now, stop - size, stop
            stop -= size


def _add_expected(fault: Fault, rows: list[Row]) -> None:
    system = fault.run.system
    expected = expected_of(system, fault.frame) or ""
    example, is_line = fault.example, not system.requirements.decoding
    if example.expected and example.mark and example.mark[0] == len(example.output):
        owed = example.expected[example.mark[0] :]
        rows[fault.onset]["expected"] = _named(system, owed, is_line)[:_OWED_SHOWN]
    for now, start, stop in _slices(fault):
        if not fault.frame.sent[start:stop].startswith(due := expected[start:stop]):
            rows[now]["expected"] = _named(system, written(system, due), is_line)


def _add_sums(fault: Fault, rows: list[Row], swing: Swing) -> None:
    sums, level = [0], 0
    for bit in fault.frame.sent:
        level = swing.level(level, int(bit))
        sums.append(sums[-1] + (1 if level else -1))
    for now, start, stop in _slices(fault):
        rows[now]["sums"] = sums[start : stop + 1]


def _merged(rows: Sequence[Row], cycle: int) -> Iterator[Row]:
    """Like cycles in which no word moves make one row, so that a slow design fits."""
    for row, alike in groupby(rows):
        count = len(list(alike))
        for cycles in [1] * count if row.keys() & {"taken", "sent"} else [count]:
            yield {"cycle": cycle, "cycles": cycles} | row
            cycle += cycles
