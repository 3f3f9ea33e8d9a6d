"""The RTL claims for a table machine, decided by listing every state, without the prover."""

from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import NamedTuple

from rtl_machines import read

LONGEST_LAG = 10
LOOK_AHEAD = 10


class Node(NamedTuple):
    design: int
    inner: object
    """The stepper's state after the words shown. None after the last."""
    symbol: tuple | None = None
    """The word on offer, or None if the next is still to be chosen."""
    behind: str = ""
    ahead: str = ""
    tail: str = ""
    ended: bool = False
    over: bool = False
    illegal: bool = False
    flagged: bool = False
    astray: bool = False


class BruteForce:
    def __init__(self, machine):
        self.machine, self.refuted, self.lagged = machine, set(), False
        self._alive, self._agrees = cache(self._can_go_on), cache(self._always_begins_with)
        waits = {"take": {}, "send": {}, "end": {}, "error": {}}
        nodes = [Node(0, machine.stepper.start)]
        seen = set(nodes)
        for node in nodes:
            for symbol in [node.symbol] if node.symbol else machine.symbols:
                for offer, accept in product((0, 1), repeat=2):
                    if node.ended and symbol[1]:
                        continue
                    following, waiting = self._step(node, symbol, offer, accept)
                    for name in waiting if offer and accept else ():
                        waits[name].setdefault(node, set()).add(following)
                    if following not in seen:
                        seen.add(following)
                        nodes.append(following)
        claims = {"take": "progress", "send": "progress", "end": "ending", "error": "rejects"}
        self.refuted |= {claims[name] for name, graph in waits.items() if _has_cycle(graph)}

    def _can_go_on(self, inner, depth=LOOK_AHEAD):
        stepper = self.machine.stepper
        if self.machine.framed and any(read(stepper, inner, bit, True) for bit in "01"):
            return True
        if depth == 0:
            return not self.machine.framed
        steps = (read(stepper, inner, bit, False) for bit in "01")
        return any(self._alive(step[0], depth - 1) for step in steps if step)

    def _read(self, inner, symbol):
        step = read(self.machine.stepper, inner, *symbol)
        if step is None or not (symbol[1] or self._alive(step[0])):
            return None
        return None if symbol[1] else step[0], step[1]

    def _always_begins_with(self, inner, bits, depth=LOOK_AHEAD):
        if not bits or not depth:
            return True
        if inner is None:
            return False
        steps = filter(None, (self._read(inner, symbol) for symbol in self.machine.symbols))
        return all(
            output[: len(bits)] == bits[: len(output)]
            and self._agrees(state, bits[len(output) :], depth - 1)
            for state, output in steps
        )

    def _show(self, node, symbol):
        if node.symbol or node.ended or node.illegal:
            return node
        if (step := self._read(node.inner, symbol)) is None:
            return node._replace(illegal=True, inner=None, behind="", ahead="")
        behind, ahead = node.behind + step[1], node.ahead
        return node._replace(inner=step[0], behind=behind[len(ahead) :], ahead=ahead[len(behind) :])

    def _step(self, node, symbol, offer, accept):
        machine, node = self.machine, self._show(node, symbol)
        flags = machine.outputs[node.design]
        take, moves = offer and not node.ended and flags["ready"], accept and flags["valid"]
        send, legal = moves and not node.over, not node.illegal
        judged = legal and not node.astray and not node.over
        closing = machine.framed and flags["done"] and not node.over and (node.ended or send)
        waiting = {
            "take": legal and not node.ended and not take,
            "send": legal and not send and (not node.ended or (judged and node.behind)),
            "end": judged and node.ended and not closing and not send,
            "error": machine.decoding and node.illegal and not (node.flagged or flags["error"]),
        }
        waiting["error"] &= not (machine.framed and take)
        if machine.decoding and legal and flags["error"]:
            self.refuted.add("rejects")
        if send:
            node = self._send(node, str(int(flags["data"])), judged)
        if closing and judged and not node.astray and (node.inner is not None or node.behind):
            self.refuted.add("ending")
        if len(node.behind) > LONGEST_LAG:
            self.lagged = True
            node = node._replace(astray=True)
        if node.astray or node.over:
            node = node._replace(behind="", ahead="")
        following = node._replace(
            design=machine.following(node.design, symbol, take, moves),
            symbol=None if take or node.ended else symbol,
            ended=node.ended or bool(take and symbol[1]),
            over=node.over or bool(closing),
            flagged=node.flagged or (node.illegal and flags["error"]),
        )
        return following, [name for name, waits in waiting.items() if waits]

    def _send(self, node, bit, judged):
        constraint = self.machine.code.constraint
        if not self.machine.decoding and "runs" not in self.refuted:
            if not constraint.allows(node.tail + bit):
                self.refuted.add("runs")
            node = node._replace(tail=(node.tail + bit)[-(constraint.k or constraint.d) - 2 :])
        if not judged:
            return node
        right = node.behind[0] == bit if node.behind else self._agrees(node.inner, node.ahead + bit)
        if not right:
            self.refuted.add("match")
            return node._replace(astray=True)
        return node._replace(behind=node.behind[1:], ahead=node.ahead + bit * (not node.behind))


def _has_cycle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError:
        return True
    return False


def disagreements(machine, report):
    """The claims on which the report and the list of states differ."""
    truth = BruteForce(machine)
    verdicts = {claim.id: claim.verdict.value for claim in report.claims}
    # Past a wrong bit or a long lag, the two keep different books on what is owed.
    if "match" in truth.refuted or truth.lagged:
        unsure = {"progress", "ending", *["match"] * ("match" not in truth.refuted)}
        verdicts = {name: verdict for name, verdict in verdicts.items() if name not in unsure}
    # A `done` in mid-frame is a fault only while bits are owed, which is not listed here.
    claim = report["ending"] if "ending" in verdicts else None
    if (
        claim is not None
        and claim.note.endswith("while bits are owed")
        and "ending" not in truth.refuted
    ):
        del verdicts["ending"]
    wanted = {name: "refuted" if name in truth.refuted else "proved" for name in verdicts}
    idle = {claim.id for claim in report.claims if "nothing to judge" in claim.note}
    return {
        name: (verdict, wanted[name])
        for name, verdict in verdicts.items()
        if verdict != wanted[name] and not (name in idle and wanted[name] == "proved")
    }
