"""For a design that codes word for word, every row of the code's table that it gets wrong.

A counterexample shows one row, and the rest would stay hidden until that one was mended. Here each
word is simulated in each state, after words that the design is seen to get right.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.traces.counterexamples import written
from dkproof.proofs.rtl.traces.replay.stimulus import offer
from dkproof.proofs.rtl.traces.word_names import WordNames, table_of
from dkproof.spec.claims import MOST_WRONG_WORDS
from dkproof.spec.symbols import Item

_WIDEST_DATA = 10
_MOST_ROWS = 8192
_MOST_GATE_STEPS = 5_000_000
_LONGEST_SILENCE = 200


class _Row(NamedTuple):
    """As the design sees it: for a decoder, the input is the line."""

    input: str
    output: str
    target: int


Table = dict[int, list[_Row]]


def wrong_words(system: System) -> list[dict[str, str]] | None:
    """None if the design does not code word for word, or if its words cannot be listed."""
    if (table := _table(system)) is None:
        return None
    probes, wrong = _probes(table), []
    paths: dict[int, list[_Row]] = {0: []}
    states, answered = [0], False
    while states:
        cases = [(state, row) for state in states for row in table[state]]
        inputs = [[*paths[state], row, probes[row.target]] for state, row in cases]
        outputs = _outputs(system, table, inputs)
        answered |= any(outputs)
        size, states, ways = len(cases[0][1].output), [], []
        for (state, row), rows, output in zip(cases, inputs, outputs, strict=True):
            before, own, after = output[: -2 * size], output[-2 * size : -size], output[-size:]
            if not output or before != "".join(row.output for row in rows[:-2]):
                continue
            if own != row.output or after != rows[-1].output:
                wrong.append((state, row, own, after))
            if own == row.output and row.target not in paths:
                ways.append((after != rows[-1].output, row.target, rows[:-1]))
        # If no way into a state gets the probe right, the fault is the probe's own.
        for _, target, path in sorted(ways, key=lambda way: way[0]):
            if target not in paths:
                paths[target] = path
                states.append(target)
    return [*_entries(system, wrong, probes)][:MOST_WRONG_WORDS] if answered else None


def _table(system: System) -> Table | None:
    requirements, harness = system.requirements, system.harness
    code, framing, decoding = requirements.code, requirements.framing, requirements.decoding
    width = len(harness.wires.sent if decoding else harness.wires.word)
    transducer = table_of(code)
    if transducer is None or framing.adds_words or framing.has_choice or width > _WIDEST_DATA:
        return None
    machine, places = transducer.by_bit, transducer.places
    every = (f"{value:0{width}b}" for value in range(2**width))
    words: dict[str, list[Item]] = {word: [*map(int, word)] for word in every}
    symbols: dict[str, list[Item]] = {
        spelt: [name] for name, spelt in system.words.spellings.items() if len(spelt) == width
    }
    table: Table = {}
    pending = [0]
    while pending:
        if (state := pending.pop()) in table:
            continue
        if (len(table) + 1) * len(words) > _MOST_ROWS:
            return None
        table[state] = []
        for data, items in (*words.items(), *symbols.items()):
            target, line = state, ""
            for item in items:
                target, bits = machine.step(target, item)
                line += bits
            if places[target][1]:
                return None
            table[state].append(_Row(line, data, target) if decoding else _Row(data, line, target))
            pending.append(target)
    sizes = {(len(row.input), len(row.output)) for rows in table.values() for row in rows}
    return table if len(sizes) == 1 and min(sizes)[0] == len(harness.wires.word) else None


def _probes(table: Table) -> dict[int, _Row]:
    """For each state, a word whose answer best tells that state from the others."""
    shared = Counter(row[:2] for rows in table.values() for row in rows)
    return {state: min(rows, key=lambda row: shared[row[:2]]) for state, rows in table.items()}


def _outputs(system: System, table: Table, inputs: Sequence[Sequence[_Row]]) -> list[str]:
    """What each of these equally long runs sends for its words, at full speed, or else nothing."""
    harness, wires = system.harness, system.harness.wires
    sent = [literal for part in wires.sent.parts for literal in part]
    simulator = Simulator(system.model, len(inputs), [*sent, wires.port_take.literal])
    steady = {c: simulator.everyone for c in harness.choices if c != harness.frames.skips.literal}
    due = sum(len(row.output) for row in inputs[0])
    words, outputs = [list(rows) for rows in inputs], [""] * len(inputs)
    offers: list[dict[int, int]] = []
    at, silence = {0: simulator.everyone}, 0
    while silence < _LONGEST_SILENCE and simulator.cycle * simulator.gates < _MOST_GATE_STEPS:
        system.check_time()
        given = dict(steady)
        for place, runs in at.items():
            if place == len(offers):
                offers.append(_offered(system, table, words, place))
            for literal, ones in offers[place].items():
                given[literal] = given.get(literal, 0) | ones & runs
        simulator.step(given)
        taken, before, at = simulator[wires.port_take.literal], at, {}
        for place, runs in before.items():
            for following, moved in (place, runs & ~taken), (place + 1, runs & taken):
                at |= {following: at.get(following, 0) | moved} if moved else {}
        silence += 1
        for parts in zip(*wires.sent.parts, strict=True):
            if simulator[parts[0]]:
                columns = (f"{simulator[part]:0{len(inputs)}b}"[::-1] for part in parts)
                for run, (there, one, flag) in enumerate(zip(*columns, strict=True)):
                    if there == "1" and len(outputs[run]) < due:
                        outputs[run] += "01oi"[int(flag + one, 2)]
                        silence = 0
        if all(len(output) == due for output in outputs):
            break
    return [output if len(output) == due else "" for output in outputs]


def _offered(system: System, table: Table, words: list[list[_Row]], place: int) -> dict[int, int]:
    """Each run's word at this place. Past its end come legal words, to push the others out."""
    runs: dict[str, int] = {}
    for run, rows in enumerate(words):
        if place == len(rows):
            rows.append(table[rows[-1].target][0])
        runs[rows[place].input] = runs.get(rows[place].input, 0) | 1 << run
    given: dict[int, int] = {}
    for word, mask in runs.items():
        for literal, bit in offer(system.harness.source, word, last=False).items():
            given[literal] = given.get(literal, 0) | mask * bit
    return given


def _entries(
    system: System, wrong: Sequence[tuple[int, _Row, str, str]], probes: dict[int, _Row]
) -> Iterator[dict[str, str]]:
    """A word that is sent right, and leaves the wrong state, is listed with the word after it."""
    code, decoding = system.requirements.code, system.requirements.decoding
    assert code
    miscoded = {(state, row) for state, row, own, _ in wrong if own != row.output}
    for state, row, own, after in wrong:
        probe = probes[row.target]
        if own != row.output:
            texts = row.input, row.output, own
        elif (row.target, probe) not in miscoded:
            texts = row.input + probe.input, row.output + probe.output, own + after
        else:
            continue
        given, expected, output = (written(system, text) for text in texts)
        name = WordNames.of(code).of_data(written(system, row.output if decoding else row.input))
        yield {
            "state": code.transducer.names[code.transducer.places[state][0]],
            "input": given,
            "expected": expected,
            "output": output,
            "name": name,
            "fault": "word" if own != row.output else "next state",
        }
