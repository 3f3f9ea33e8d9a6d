"""The promise "at most N states and passes, so equivalent", held against machines of N states."""

import random
from collections import Counter
from itertools import product

import pytest
from gate_programs import QUICK, mfm

from dkproof import InputError
from dkproof.gate.suites.complete import complete_suite
from dkproof.gate.target import Target
from dkproof.gate.testing import run_gate
from dkproof.impl.automata.stream import run
from dkproof.spec.transducer import BitMachine, Row


def mutant(machine, size, rng):
    """Copy states up to `size`, which changes nothing, and then change one step."""
    steps, endings = [list(rows) for rows in machine.steps], list(machine.endings)
    state = rng.randrange(len(steps))
    while len(steps) < size:
        # Each copy is reached only through the one before, so the last is deep.
        bit = rng.randrange(2)
        output, target = steps[state][bit]
        steps[state][bit] = Row(output, len(steps))
        state = len(steps)
        steps.append(list(steps[target]))
        endings.append(endings[target])
    bit = rng.randrange(2)
    output, target = steps[state][bit]
    outputs = [output[:-1], output + rng.choice("01"), output[::-1]]
    steps[state][bit] = rng.choice(
        [Row(rng.choice(outputs), target), Row(output, rng.randrange(size))]
    )
    return BitMachine(tuple(map(tuple, steps)), tuple(endings))


def equivalent(first, second):
    """On endless input. Neither may contradict the other, or get ever further ahead."""
    pending = [(0, 0, "", "")]
    seen = set(pending)
    for a, b, ahead_a, ahead_b in pending:
        for bit in (0, 1):
            (to_a, sent_a), (to_b, sent_b) = first.step(a, bit), second.step(b, bit)
            left, right = ahead_a + sent_a, ahead_b + sent_b
            shared = min(len(left), len(right))
            if left[:shared] != right[:shared] or len(left + right) > 60:
                return False
            if (place := (to_a, to_b, left[shared:], right[shared:])) not in seen:
                seen.add(place)
                pending.append(place)
    return True


@pytest.mark.parametrize("name", ["mfm", "usb", "can", "rll17", "rll27-ibm", "sliding:2,5,3,after"])
def test_no_wrong_machine_within_the_bound_passes(name):
    target, rng, outcomes = Target.of(name), random.Random(0), Counter()
    reference = target.reference
    machine = reference.transducer.by_bit
    size = len(machine.steps) + 3
    lines = complete_suite(target, reference, size).lines
    for _ in range(120):
        changed = mutant(machine, size, rng)
        if not equivalent(machine, changed):
            assert any(reference.mismatch(data, run(changed, data)) for data in lines)
            outcomes["wrong"] += 1
    assert outcomes["wrong"] > 50


@pytest.mark.parametrize("name", ["hdlc-framed", "mfm-ibm"])
def test_a_symbol_that_leads_to_a_wrong_state_is_always_found(name):
    target = Target.of(name)
    reference = target.reference
    machine = reference.transducer.by_bit
    lines = complete_suite(target, reference, len(machine.steps)).lines
    for state, rows in enumerate(machine.control_rows):
        for (symbol, row), wrong in product(rows.items(), range(len(machine.steps))):
            table = list(machine.control_rows)
            table[state] = {**rows, symbol: Row(row.output, wrong)}
            changed = BitMachine(machine.steps, machine.endings, tuple(table))
            found = any(reference.mismatch(data, run(changed, data)) for data in lines)
            assert found == (wrong != row.target)


def test_more_states_find_a_deeper_fault():
    """A lock that opens on one message alone takes a state for each of its bits."""
    key = "1001011101001"

    def locked(data):
        line = mfm(data)
        return line[:25] + "0" + line[26:] if data.startswith(key) else line

    assert run_gate("mfm", locked, skip="runs", **QUICK).verdict == "checked"
    report = run_gate("mfm", locked, skip="runs", **QUICK | {"states": 2 + len(key)})
    assert report["match"].counterexample.input == key


def test_no_promise_is_made_where_the_suite_would_be_too_long():
    claim = run_gate("mfm", mfm, longest=1)["match"]
    assert claim.details["complete_for_states"] is None
    assert "no complete suite" in claim.scope
    with pytest.raises(InputError, match="no complete suite for 500 states"):
        run_gate("mfm", mfm, states=500)
