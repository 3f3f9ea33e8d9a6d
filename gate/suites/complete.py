"""Chow's W method, for programs that may hold bits back and may pad in their own way.

Only whole lines are seen, and a line need only begin with the codewords of its complete words. So
the probes W have three properties, where "certain" is as in `stream_machine`:

1. After any data, every probe brings all the bits that were certain into complete codewords.
2. In every state, two probes differ in the very next bit.
3. For any two inequivalent states, some probe gives conflicting bits, and not just more bits.

Let a program be a machine that reaches state q on data u, having sent out(u), and let c(q) be what
its answers to the probes from q share. If it passes on u and every probe, then by 1 and 2
out(u)·c(q) is exactly what is certain after u, and by 3 q stands for one state of the code.
The code's n states thus take up n of the program's. If it has at most n + m, then m more steps
reach them all, and one more tries each of their steps. By induction out(u)·c(q) is right for all u.
"""

from collections.abc import Iterator
from itertools import combinations, product

from dkproof.gate.messages import bit_count
from dkproof.gate.reference import Reference
from dkproof.gate.suites.stream_machine import StreamMachine, Unsuitable, stream_machine
from dkproof.gate.suites.suite import Suite, shortest_first
from dkproof.gate.target import Target
from dkproof.runtime.errors import InputError

_BUDGET = 1_200_000
"""What is spent on states beyond the code's own."""
_LEAST_BUDGET = 6_000_000
"""What is spent to have a complete suite at all."""
_MOST_BITS = 2**27
_MOST_PROBES = 64
_MOST_FILL = 256

Probe = tuple[str, ...]


def complete_suite(
    target: Target, reference: Reference, states: int | None, spare_bits: int = _BUDGET
) -> Suite:
    """A suite that is complete for `states` states, or else for as many as `spare_bits` allow."""
    alphabets: list[tuple[int, list[str]]] = [(target.word_bits, [])]
    if len(reference.word_lengths) == 1:
        # A block code has far fewer states between its words than between its bits.
        alphabets.append((target.block_bits, []))
        if reference.symbols:
            # The method needs every input in every state, and a symbol cannot stand inside a word.
            alphabets.insert(0, (target.block_bits, reference.symbols))
    for width, symbols in alphabets:
        try:
            return _suite(target, reference, width, symbols, states, spare_bits)
        except Unsuitable as error:
            reason = str(error)
    if states is not None:
        raise InputError(f"there is no complete suite for {states:,} states: {reason}")
    return Suite((), f"no complete suite, as {reason}", {"complete_for_states": None})


def _suite(
    target: Target,
    reference: Reference,
    width: int,
    symbols: list[str],
    states: int | None,
    spare_bits: int,
) -> Suite:
    machine = stream_machine(reference, width, symbols)
    # The empty probe adds nothing to the argument. It tries the end of input in each state.
    probes = ["", *(_filled(reference, machine, probe) for probe in _probes(machine))]
    access, inputs = list(machine.access.values()), list(machine.steps[0])

    def fits(extra: int, budget: int) -> bool:
        middle = (extra + 1) * width
        if not target.takes(
            "0" * (max(map(bit_count, access)) + middle + max(map(bit_count, probes)))
        ):
            return False
        bits = sum(len(way) + middle + len(probe) for way in access for probe in probes)
        return bool(bits * target.cost * len(inputs) ** (extra + 1) <= budget)

    if states is None:
        extra = max((extra for extra in range(24) if fits(extra, spare_bits)), default=0)
    else:
        extra = max(0, states - len(access))
    if extra > 32 or not fits(extra, _LEAST_BUDGET if states is None else _MOST_BITS):
        raise Unsuitable("it would be too long")
    middles = ["".join(words) for n in range(extra + 2) for words in product(inputs, repeat=n)]
    prefixes = {way + middle for way in access for middle in middles}
    bound = len(access) + extra
    between = f" between {width}-bit words" if width > 1 else ""
    reach = " on data alone" if reference.whole_code.control and not symbols else ""
    return Suite(
        shortest_first(prefix + probe for prefix in prefixes for probe in probes),
        f"any implementation with at most {bound} state{'s' * (bound > 1)}{between} that passes "
        f"is equivalent{reach}, up to how it ends a line",
        {"complete_for_states": bound, "step_bits": width},
    )


def _probes(machine: StreamMachine) -> list[Probe]:
    """Probes with properties 2 and 3. A probe that begins another adds nothing."""
    probes: list[Probe] = []
    pairs = list(combinations(reversed(machine.access), 2))
    while pairs:
        probes.append(_conflict(machine, *pairs[-1]))
        sent = {state: machine.certain(state, probes[-1]) for state in machine.access}
        pairs = [(a, b) for a, b in pairs if _agree(sent[a], sent[b])]
        if len(_longest_only(probes)) > _MOST_PROBES:
            raise Unsuitable("its states are too hard to tell apart")
    for state in machine.access:
        for bit in "01":
            if not any(machine.certain(state, probe).startswith(bit) for probe in probes):
                probes.append(_sending(machine, state, bit))
    return _longest_only(probes)


def _agree(left: str, right: str) -> bool:
    return left.startswith(right) or right.startswith(left)


def _longest_only(probes: list[Probe]) -> list[Probe]:
    ordered = sorted(set(probes))
    followers = [*ordered[1:], ()]
    return [p for p, later in zip(ordered, followers, strict=True) if later[: len(p)] != p]


def _walks(machine: StreamMachine, *start: int) -> Iterator[tuple[Probe, list[str], list[int]]]:
    """Breadth first from several states at once: each probe, its last outputs and its targets."""
    pending: list[tuple[Probe, tuple[int, ...]]] = [((), start)]
    seen = {start}
    for probe, states in pending:
        for word in machine.steps[0]:
            rows = [machine.steps[state][word] for state in states]
            targets = tuple(row.target for row in rows)
            yield (*probe, word), [row.output for row in rows], list(targets)
            if targets not in seen and (len(start) > 1 or not rows[0].output):
                seen.add(targets)
                pending.append(((*probe, word), targets))


def _sending(machine: StreamMachine, state: int, bit: str) -> Probe:
    """The shortest probe that makes this bit the next one."""
    for probe, (sent,), _ in _walks(machine, state):
        if sent.startswith(bit):
            return probe
    raise Unsuitable("the code can take data for ever and send nothing")


def _conflict(machine: StreamMachine, first: int, second: int) -> Probe:
    probe, sent, targets = next(w for w in _walks(machine, first, second) if w[1][0] != w[1][1])
    if not _agree(*sent):
        return probe
    # One is ahead, so make the other contradict it.
    (behind, state), (ahead, _) = sorted(zip(sent, targets, strict=True))
    return probe + _sending(machine, state, "1" if ahead[len(behind)] == "0" else "0")


def _filled(reference: Reference, machine: StreamMachine, probe: Probe) -> str:
    """The probe and then enough data to put all that it makes certain into complete codewords."""
    data, words = "".join(probe), list(machine.steps[0])
    waiting = []
    for state, lead in machine.leads.items():
        sent, target = reference.follow(data, state)
        waiting.append((len(lead + machine.certain(state, probe)) - len(sent), target))
    trials = dict.fromkeys((words[-1], words[0]), waiting)
    for count in range(_MOST_FILL):
        for word, owing in trials.items():
            if all(owed <= 0 for owed, _ in owing):
                return data + word * count
            rows = [(owed, reference.follow(word, state)) for owed, state in owing if owed > 0]
            trials[word] = [(owed - len(row.output), row.target) for owed, row in rows]
    raise Unsuitable("the code holds its bits back for too long")
