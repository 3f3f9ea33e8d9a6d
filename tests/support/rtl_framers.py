"""Random encoders with handshakes, control symbols and frames, judged by listing every state.

The judge shares nothing with the prover. It decodes the line, and looks for a loop in which the
design hangs. `python tests/support/rtl_framers.py 0 300` compares the two on so many seeds.
"""

import sys
import tempfile
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from itertools import product
from pathlib import Path
from random import Random
from typing import NamedTuple

from dkproof import prove_rtl

ITEMS = ("0", "1", "<S>", "<F>")
"""By the value of the control flag and the data bit. The design alone sends F."""
LONGEST_LAG = 4


class Ports(NamedTuple):
    valid: int
    last: int
    item: int
    accept: int


PORTS = [Ports(*values) for values in product((0, 1), (0, 1), range(4), (0, 1))]


class Framer:
    """A right Moore machine for a random code of two states, with up to two entries changed."""

    def __init__(self, random):
        pick = random.choice
        self.code = [
            {item: (bits, pick((0, 1))) for item, bits in zip(ITEMS, words, strict=True)}
            for words in (random.sample(["00", "01", "10", "11"], 4) for _ in range(2))
        ]
        self.framed, self.fills, self.symbols, self.marks = (pick((0, 1, 1)) for _ in range(4))
        self.header = pick(["", "1", "<F>", "<F>+"])
        self.trailer = pick(["", "<F>"]) * self.framed
        self.outputs, self.next = [], []
        states = [start := (0, "", "header")]
        for state in states:
            _, bits, phase = state
            ends = phase == "end" and len(bits) == self.marks
            self.outputs.append([not bits and phase == "data", bool(bits), bits[:1] == "1", ends])
            following = {ports: self._step(state, ports) or start for ports in PORTS}
            states += [new for new in dict.fromkeys(following.values()) if new not in states]
            self.next.append({ports: states.index(new) for ports, new in following.items()})
        for _ in range(pick((0, 1, 1, 1, 2))):
            self._change(random)

    def _step(self, state, ports):
        inner, bits, phase = state
        if bits:
            return inner, bits[ports.accept :], phase
        if phase == "end":
            return None
        item, then = "<F>" * self.fills, phase
        if phase == "header":
            repeats = self.header.endswith("+") and not ports.valid
            item, then = self.header.rstrip("+"), "header" if repeats else "data"
        elif phase == "trailer":
            item, then = self.trailer, "end"
        elif ports.valid:
            item = ITEMS[ports.item]
            if ports.last and self.framed:
                then = "trailer" if self.trailer else "end"
        bits, inner = self.code[inner][item] if item else ("", inner)
        return inner, bits, then

    def _change(self, random):
        state, other = (random.randrange(len(self.next)) for _ in range(2))
        if random.random() < 0.25:
            self.outputs[state][random.randrange(4)] ^= 1
            return
        # For some inputs it waits, or goes astray, or acts as it would for other inputs.
        row, like, unlike = self.next[state], random.choice(PORTS), random.choice(PORTS)
        fields = random.sample(range(4), random.randint(1, 2))
        target = random.choice([state, other, row[unlike], row[unlike]])
        row |= {ports: target for ports in PORTS if all(ports[n] == like[n] for n in fields)}

    def write(self, folder):
        """Returns the manifest."""
        words = (
            f'states.s{state}."{item}" = ["{bits}", "s{to}"]'
            for state, rows in enumerate(self.code)
            for item, (bits, to) in rows.items()
        )
        head = ["d = 0", 'k = "inf"', 'start = "s0"', "control = { S = 0, F = 1 }"]
        (folder / "code.toml").write_text("\n".join([*head, *words]))

        def row(state):
            flags = "".join(f"{bit:d}" for bit in self.outputs[state])
            targets = "".join(f"{self.next[state][ports]:06b}" for ports in reversed(PORTS))
            return f"{state}: row = 196'b{flags}{targets};"

        (folder / "framer.v").write_text(f"""
            module framer (input clk, rst, offer, closes, k, d, accept,
                           output ready, valid, q, ends);
              reg [5:0] state;
              reg [195:0] row;
              wire [7:0] place = {{offer, closes, k, d, accept}} * 8'd6;
              assign {{ready, valid, q, ends}} = row[195:192];
              always @* case (state) {" ".join(map(row, range(len(self.next))))}
                default: row = 0;
              endcase
              always @(posedge clk) state <= rst ? 0 : row[place +: 6];
            endmodule""")
        until = "valid && accept && ends" if self.marks else "ends"
        (folder / "framer.toml").write_text(f"""
            sources = ["framer.v"]
            top = "framer"
            code = "code.toml"
            clock = "clk"
            symbols = ["S"]
            frame = "{self.header} DATA {self.trailer}"
            fill = {["F"] * self.fills}
            drive.rst = "reset"
            drive.k = "{"control" if self.symbols else 0}"
            drive.closes = "{"last" if self.framed else 0}"
            [in]
            data = "d"
            valid = "offer"
            ready = "ready"
            {"repeat = true" * self.framed}
            [out]
            data = "q"
            valid = "valid"
            ready = "accept"
            {f'until = "{until}"' * self.framed}""")
        return folder / "framer.toml"


class Node(NamedTuple):
    design: int = 0
    held: Ports | None = None
    """The word that was on offer and was not taken."""
    used: bool = False
    """That word has been sent already."""
    queue: tuple = ()
    """The words that were taken and not yet sent."""
    inner: int = 0
    half: str = ""
    phase: str = "header"


class Faulty(Exception):
    pass


class Listing:
    """`verdict` is None if the design does what the manual leaves open, and nothing worse."""

    def __init__(self, framer):
        self.framer, self.verdict = framer, "proved"
        try:
            self._explore()
        except (Faulty, CycleError):
            self.verdict = "refuted"

    def _explore(self):
        framer, nodes, seen = self.framer, [Node()], {Node()}
        # The source always offers or never does, and the sink always takes or waits for valid.
        waits = {kind: TopologicalSorter() for kind in product((0, 1), ("eager", "wary"))}
        for node in nodes:
            ready, valid, *_ = framer.outputs[node.design]
            owes = node.queue or node.phase in ("trailer", "end")
            for ports in self._allowed(node):
                if (following := self._step(node, ports)) is None:
                    continue
                if (ports.valid and not ready) or (owes and not ports.valid):
                    for sink, accept in ("eager", 1), ("wary", valid):
                        if ports.accept == accept:
                            waits[ports.valid, sink].add(following, node)
                if following not in seen:
                    seen.add(following)
                    nodes.append(following)
        for graph in waits.values():
            graph.prepare()

    def _allowed(self, node):
        framer = self.framer
        if node.held:
            return [node.held._replace(accept=accept) for accept in (0, 1)]
        return [
            ports
            for ports in PORTS
            if ports.last <= framer.framed
            and ports.item < (2 + framer.symbols * (1 if ports.valid else 2))
        ]

    def _step(self, node, ports):
        framer, design = self.framer, self.framer.next[node.design][ports]
        ready, valid, bit, ends = framer.outputs[node.design]
        marks = framer.framed and framer.marks
        shown = slice(1, 3 + marks)
        if (
            valid > ports.accept
            and framer.outputs[design][shown] != [valid, bit, ends][: 2 + marks]
        ):
            raise Faulty
        offered = [(ITEMS[ports.item], ports.last)] * (ports.valid and not node.used)
        before, words = node, [*node.queue, *offered]
        if sends := valid and ports.accept:
            node = self._send(node, f"{bit:d}", words)
        used = bool(ports.valid and (node.used or not words))
        takes = ports.valid and ready
        queue = tuple(words[: len(words) - (ports.valid and not (takes or used))])
        if framer.framed and ends and (sends or not marks):
            if node.phase == "end" and not node.half and (takes or not used):
                node = Node()
            elif node.phase != "end" and (sends or before.queue or before.phase == "trailer"):
                raise Faulty
            else:
                # It may be an idle flag, or an end that comes before the last word is taken.
                self.verdict = None
                return None
        if len(queue) > LONGEST_LAG:
            raise Faulty
        held = ports._replace(accept=0) if ports.valid and not takes else None
        return node._replace(design=design, held=held, used=used and not takes, queue=queue)

    def _send(self, node, bit, words):
        """A word that is sent is taken off the list."""
        framer, phase = self.framer, node.phase
        if not node.half:
            if phase == "end" and not framer.fills:
                raise Faulty
            return node._replace(half=bit)
        rows = framer.code[node.inner].items()
        item, inner = next((item, to) for item, (bits, to) in rows if bits == node.half + bit)
        if phase == "header" and item == framer.header.rstrip("+"):
            phase = "repeat" if framer.header.endswith("+") else "data"
        elif item == "<F>":
            if not (framer.fills or phase in ("repeat", "trailer")):
                raise Faulty
            phase = "end" if phase == "trailer" else phase
        elif phase in ("data", "repeat") or (phase == "header" and not framer.header):
            if not words or words[0][0] != item:
                raise Faulty
            phase = ("trailer" if framer.trailer else "end") if words.pop(0)[1] else "data"
        else:
            raise Faulty
        return node._replace(inner=inner, half="", phase=phase)


def compare(seed, folder):
    """The prover's verdict and the listing's."""
    framer = Framer(Random(seed))
    return prove_rtl(framer.write(folder), timeout=200), Listing(framer).verdict


if __name__ == "__main__":
    tally = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        with tempfile.TemporaryDirectory() as folder:
            report, truth = compare(seed, Path(folder))
        tally[report.verdict.value, truth] += 1
        if report.verdict != (truth or report.verdict) or report.verdict == "unknown":
            print(seed, truth, {claim.id: claim.note for claim in report.claims}, flush=True)
    print(tally)
