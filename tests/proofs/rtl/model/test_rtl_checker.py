"""The checker and the judge state each claim apart. They must raise the same bad states."""

from random import Random

import pytest
from expectations import case

from dkproof import Constraint
from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import constant, free, literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.frontend.frontend import Reading
from dkproof.proofs.rtl.model.claims.alignment import Buffer, Sizes
from dkproof.proofs.rtl.model.claims.checker import Checker
from dkproof.proofs.rtl.model.claims.goals import WAITS, BadState
from dkproof.proofs.rtl.model.claims.monitors import breaks
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.reader import read_manifest
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.runtime.processes import open_job

PATIENCE = 3
# A glitch forces one of these to 0 or 1, so that a sound design shows every kind of fault.
GLITCHED = {
    "frames-sound": ["in.ready", "out.valid", "out.data", "out.until"],
    "stream-out-sound": ["in.ready", "out.valid", "out.data"],
    "stream-in-sound": ["in.ready", "out.valid", "out.data", "out.until"],
    "caveat-first-frame": ["in.when", "out.when", "out.data", "out.until"],
    "decoder-sound": ["in.ready", "out.valid", "out.data", "out.until", "out.error"],
    "caveat-no-code": ["in.when", "out.when", "out.data"],
    "usb-sender": ["in.when", "out.when", "out.data", "out.until"],
    "hdlc-framer": ["in.when", "out.when", "out.data", "out.until"],
    "mfm-writer": ["in.when", "out.when", "out.data"],
    "manchester-encoder": ["out.data"],
}
# The case, a change to its manifest, and bad states that its runs must reach.
VARIANTS = [
    ("frames-sound", {}, "EARLY_END UNSTABLE WRONG_BIT"),
    ("stream-out-sound", {}, "NO_DRAIN UNSTABLE NO_VALID"),
    ("stream-in-sound", {}, "NO_SEND EARLY_END NO_END"),
    ("caveat-first-frame", {}, "EARLY_END"),
    ("decoder-sound", {}, "FALSE_ERROR MISSED_ERROR NO_END"),
    ("decoder-sound", {"out.error_with_word": True}, "MISPLACED_ERROR"),
    ("decoder-sound", {"in.repeat": False}, "NO_ERROR NO_END"),
    ("tail-sound", {"in.repeat": True}, "EARLY_END NO_SEND"),
    ("caveat-no-code", {"view": "ones"}, "BAD_RUN"),
    ("caveat-no-code", {}, "NO_TAKE NO_SEND"),
    ("frames-sound", {"text": {'code = "usb"': "d = 0\nk = 9"}}, "NO_CLOSE"),
    ("usb-sender", {}, "WRONG_BIT EARLY_END"),
    ("hdlc-framer", {}, "WRONG_BIT EARLY_END"),
    ("mfm-writer", {}, "WRONG_BIT BAD_RUN"),
    ("manchester-encoder", {}, "IMBALANCE"),
]


def glitched(folder, name, changes):
    manifest = read_manifest(case(folder, name, changes.get("text")))
    manifest = manifest.changed({key: value for key, value in changes.items() if key != "text"})
    keys = GLITCHED.get(name, ["out.valid", "out.data", "out.until"])
    patience = 12 if name in ("hdlc-framer", "mfm-writer", "usb-sender") else PATIENCE
    shows_pulses = manifest.interface.shows_pulses
    manifest = manifest.changed({key: f"any ? {manifest.text(key)} : any" for key in keys})
    manifest = manifest.changed({"patience": patience})
    # A glitch is the design's own doing, though it is written with `any`.
    vars(manifest.interface)["shows_pulses"] = shows_pulses
    pairs = [manifest.interface.expressions[key].operands[::2] for key in keys]
    trees = [tree for pair in pairs for tree in pair]

    class Glitched(Harness):
        """A glitch is no stall, so a wait goes on through it."""

        @property
        def anys(self):
            chosen = self.evaluator.choices
            return [bit for tree, bits in chosen.items() if tree not in trees for bit in bits]

    with open_job(100) as job:
        harness = Glitched(manifest.interface, Reading(manifest.sources, job).netlist())
    glitches = [[harness.evaluator.choices[tree][0] for tree in pair] for pair in pairs]
    return System(harness, manifest.requirements, lambda: None), glitches


def first_bad_states(system, checker, goals, glitches, random, pulsing=None):
    """For each goal, the first cycle of its bad state in the checker and in the judge."""
    bad_states = {
        bad: signal for goal in goals for bad, signal in checker.bad_states_of(goal).items()
    }
    settled, closed = {goal: checker.settled(goal) for goal in goals}, set()
    watched = [*bad_states.values(), *settled.values(), checker.overflow]
    values = Simulator(Model(checker.circuit, literals(watched)))
    run, raised, inputs = Run(system), {}, system.model.inputs
    rate, onset = random.choice([0.1, 1, 1]), random.randrange(20)
    busy, fault = (
        random.choice([0.2, 0.7, 1]),
        random.sample(glitches, random.randint(1, min(2, len(glitches)))),
    )
    forced = {value: int(random.random() < 0.4) for _, value in glitches}
    if pulsing:
        rate, busy, fault, forced = 0.1, 0.5, [pulsing], forced | {pulsing[1]: 1}
    for cycle in range(50):
        given = {literal: random.getrandbits(1) for literal in inputs}
        given |= {literal: int(random.random() < busy) for literal in system.harness.choices}
        given |= {sound: 1 for sound, _ in glitches} | forced
        given |= {sound: int(cycle < onset or random.random() >= rate) for sound, _ in fault}
        given |= {system.harness.frames.skips.literal: int(random.random() < 0.2)}
        given |= {system.harness.source.fresh[0].literal: int(random.random() < 0.2)}
        if random.random() < 0.9:
            given |= run._word(random, 0.7, random.random() < 0.2)
        values.step(given)
        if values[checker.overflow.literal]:
            break
        run.step(given)
        for bad, signal in bad_states.items():
            if values[signal.literal]:
                assert bad.goal in raised or bad.goal not in closed, "it was called settled"
                raised.setdefault(bad.goal, cycle)
        closed |= {goal for goal, signal in settled.items() if values[signal.literal]}
        # Past a wrong bit, the two need not keep the same books.
        if "match" in raised:
            break
    judged = {goal: event.cycle for goal, event in run.judge.events.items() if goal in goals}
    if "match" in raised and system.harness.interface.output.error_with_word:
        # A word too many also upsets the checker's count of words, which errs towards a bad state.
        judged.setdefault("rejects", raised.get("rejects"))
        raised.setdefault("rejects", None)
    return raised, judged, {event.bad for event in run.judge.events.values()}


@pytest.mark.parametrize(("name", "changes", "reached"), VARIANTS)
def test_the_checker_and_the_judge_agree(name, changes, reached, tmp_path):
    system, glitches = glitched(tmp_path, name, changes)
    checker = Checker(system, Sizes(Buffer.OUTPUT, 40, dict.fromkeys(WAITS, 1000)))
    requirements = system.requirements
    indirect = {rule.claim for rule in requirements.rules if requirements.depends_on_symbols(rule)}
    goals = {bad.goal for bad in BadState} - indirect
    goals -= set() if requirements.code else {"match", "ending"}
    random, seen = Random(name), set()
    for _ in range(25 if name in ("mfm-writer", "hdlc-framer") else 80):
        raised, judged, bad_states = first_bad_states(system, checker, goals, glitches, random)
        assert raised == judged
        seen |= bad_states
    assert set(reached.split()) <= {bad.name for bad in seen}


@pytest.mark.parametrize("name", ["stream-in-sound", "caveat-first-frame", "decoder-sound"])
def test_a_buffer_of_input_finds_the_same_wrong_bits(name, tmp_path):
    system, glitches = glitched(tmp_path, name, {})
    checker = Checker(system, Sizes(Buffer.INPUT, 40, dict.fromkeys(WAITS, 1000)))
    random = Random(name)
    runs = [first_bad_states(system, checker, {"match"}, glitches, random) for _ in range(40)]
    assert [raised for raised, _, _ in runs] == [judged for _, judged, _ in runs]
    assert any(raised for raised, _, _ in runs)


@pytest.mark.parametrize("repeats", [False, True])
def test_the_checker_and_the_judge_agree_on_a_stray_end(repeats, tmp_path):
    system, glitches = glitched(tmp_path, "frames-sound", {"in.repeat": repeats})
    checker = Checker(system, Sizes(Buffer.OUTPUT, 40, dict.fromkeys(WAITS, 1000)))
    random, seen = Random(0), set()
    for _ in range(60):
        raised, judged, bad_states = first_bad_states(
            system, checker, {"ending"}, glitches, random, pulsing=glitches[-1]
        )
        assert raised == judged
        seen |= bad_states
    assert BadState.STRAY_END in seen


def test_a_buffer_is_seen_to_overflow_after_an_early_end(tmp_path):
    """Otherwise it would forget the very bits that the design loses."""
    system, (valid, data, until) = glitched(tmp_path, "tail-sound", {"in.repeat": True})
    checker = Checker(system, Sizes(Buffer.OUTPUT, 4, dict.fromkeys(WAITS, 1000)))
    over, overflow = literals([checker.wires.over, checker.overflow])
    values, seen = Simulator(Model(checker.circuit, [over, overflow])), []
    for cycle in range(12):
        # The first word sent is marked as the last, and nothing is sent after it.
        glitches = {valid[0]: int(cycle < 4), data[0]: 1, until[1]: 1}
        values.step({system.harness.source.offers.literal: 1, **glitches})
        seen.append(values.bits([over, overflow]))
    assert "11" in seen and "01" not in seen


@pytest.mark.parametrize("view", ["zeros", "ones", "levels"])
@pytest.mark.parametrize(
    "keys", [{"d": 1, "k": 3}, {"d": 2, "k": None}, {"forbid": ("101", "0000")}, {"swing": 4}]
)
def test_a_monitor_in_gates_is_its_rule(view, keys):
    random = Random(0)
    for rule in Constraint(**{"d": 0, "k": None, "view": view} | keys).rules:
        circuit = Circuit()
        second, *bits = [free(circuit) for _ in range(3)]
        never = constant(circuit, False)
        bad = breaks(rule, Bits.of([~never, second], bits, [never, never]), never, never).literal
        for _ in range(40):
            values, line = Simulator(Model(circuit, [bad])), ""
            while len(line) < 20 and rule.read(rule.start, line) is not None:
                given = [random.getrandbits(1) for _ in range(3)]
                values.step(dict(zip(literals([second, *bits]), given, strict=True)))
                line += "".join(map(str, given[1 : 2 + given[0]]))
                assert values[bad] == any(rule.violations(line))
