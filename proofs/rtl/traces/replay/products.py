"""The faults of `decodable` and `round-trip` again, on the plain bits of two separate runs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import cycle, islice
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Cycle
from dkproof.proofs.rtl.model.products.round_trip import Link
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.spec.bits import common_prefix


class Endless(NamedTuple):
    """A head, and then a loop for ever."""

    head: str
    loop: str

    def cut(self, length: int) -> str:
        return self.head[:length] + "".join(
            islice(cycle(self.loop), max(0, length - len(self.head)))
        )

    def first_difference(self, other: "Endless") -> int | None:
        # By Fine and Wilf's theorem, two periodic strings that agree for so long agree for ever.
        enough = max(len(self.head), len(other.head)) + len(self.loop) + len(other.loop)
        place = len(common_prefix([self.cut(enough), other.cut(enough)]))
        return place if place < enough else None


class Lasso(NamedTuple):
    """A run that has come back to an earlier state, and can go round again for ever."""

    inputs: Sequence[Inputs]
    data: Endless
    line: Endless


class Loops:
    """A run of an encoder, with its loops in which words are taken and bits are sent."""

    def __init__(self, system: System) -> None:
        self._system, self._values = system, Simulator(system.model)
        self._inputs: list[Inputs] = []
        self._data = self._line = ""
        self._visits: dict[Sequence[int], tuple[int, int]] = {}

    def fork(self) -> "Loops":
        """The same run so far, to go on with in another way."""
        twin = copy(self)
        twin._values, twin._inputs = copy(self._values), self._inputs.copy()
        twin._visits = self._visits.copy()
        return twin

    def follow(self, trace: Iterable[Inputs]) -> Iterator[Lasso]:
        """Each loop, as it closes."""
        wires, values = self._system.harness.wires, self._values
        for inputs in trace:
            self._system.check_time()
            values.step(inputs)
            self._inputs.append(inputs)
            shown = values.bits(wires.shown.ones)[: values.bits(wires.shown.present).count("1")]
            self._data += values.bits(wires.word.ones) * values[wires.port_take.literal]
            self._line += shown * values[wires.out_ready.literal]
            data, line = self._data, self._line
            taken, sent = self._visits.get(values.state, (len(data), len(line)))
            self._visits[values.state] = len(data), len(line)
            if taken < len(data) and sent < len(line):
                strings = Endless(data[:taken], data[taken:]), Endless(line[:sent], line[sent:])
                yield Lasso(self._inputs.copy(), *strings)


def collide(a: Lasso, b: Lasso) -> bool:
    return a.line.first_difference(b.line) is None and a.data.first_difference(b.data) is not None


class Trip(NamedTuple):
    """One frame of a round trip that goes wrong."""

    sentence: str
    data: str
    line: str
    decoded: str
    frame: int


def failed_trip(link: Link, sending: Run, receiving: Run) -> Trip | None:
    """None if both do right, or if the decoder was fed anything but the encoder's line."""
    frames = zip(_frames(sending), _frames(receiving), strict=False)
    for number, (near, far) in enumerate(frames):
        words, line = "".join(_offers(near)), "".join(now.sent for now in near)
        lane = link.encoder.source.lane_width
        parts = (words[at : at + lane] for at in range(0, len(words), lane))
        data = "".join(link.respelt.get(part, part) for part in parts)
        fed, decoded = "".join(_offers(far)), "".join(now.sent for now in far)
        marked = any(now.last for now in far) and not link.decoder.interface.input.length
        if not line.startswith(fed) or (marked and fed != line):
            return None
        sentence = _wrong_output(link, near, far, data, decoded) or _wrong_end(link, near, far)
        if sentence := sentence or _long_wait(link, receiving, far, len(decoded) < len(data)):
            return Trip(sentence, words, line, decoded, number)
    return None


def _wrong_output(link: Link, near: list[Cycle], far: list[Cycle], data: str, decoded: str) -> str:
    place, complete = len(common_prefix([data, decoded])), any(now.closing for now in near)
    if place < len(decoded) and place < len(data):
        return f"the decoder's output differs from the encoder's input at data bit {place}"
    if place < len(decoded) and not (link.pads and complete):
        return "the decoder sends more data than the encoder was given"
    if any(now.error for now in far):
        return "the decoder raises out.error on the encoder's own line"
    if any(now.overcounts for now in far):
        return "the decoder's out.count is more than its out.data has bits"
    whole = complete if link.framed else any(now.last for now in near)
    if any(now.closing for now in far) and (place < len(data) or not whole):
        return "the decoder ends the frame before it has given back all its data"
    return ""


def _wrong_end(link: Link, near: list[Cycle], far: list[Cycle]) -> str:
    width, length = len(link.decoder.wires.word), sum(len(now.sent) for now in near)
    given_all, complete = any(now.last for now in near), any(now.closing for now in near)
    if complete and not given_all:
        return "the encoder's out.until ends the line while the frame's input goes on"
    at_end = complete and width * len(_offers(far)) == length if link.repeats else given_all
    if any(now.take and now.last for now in far) and not at_end:
        return "the decoder has all the words of its in.length, but the encoder's line goes on"
    if link.framed and complete and (length % width or not length):
        return f"the frame's {length} channel bits are not whole words of the decoder's {width}"
    return ""


def _long_wait(link: Link, run: Run, cycles: list[Cycle], owed: bool) -> str:
    patience = run.system.requirements.patience
    counted = [at for at, now in enumerate(cycles) if now.running and now.out_ready]
    stretch = cycles[counted[-patience - 1] : counted[-1] + 1] if len(counted) > patience else []
    if stretch and not any(now.interrupted for now in stretch):
        span = f"for more than {patience:,} cycles"
        if owed and all(now.ended and not now.sent for now in stretch):
            return f"the decoder holds the frame's last data {span}"
        if link.repeats and all(now.ended and not (now.over or now.closing) for now in stretch):
            return f"the decoder has the whole frame, but its out.until stays low {span}"
        if all(now.offered and not now.take for now in stretch):
            return f"the decoder leaves a word of the encoder's line untaken {span}"
    return ""


def _frames(run: Run) -> list[list[Cycle]]:
    """Where frames overlap, a cycle's input goes to one frame and its output to another."""
    frames: dict[int, list[Cycle]] = defaultdict(list)
    entering = leaving = 0
    for now in run.judge.cycles:
        if entering > leaving:
            frames[entering].append(
                replace(now, sent="", closing=0, error=0, overcounts=0, ended=0)
            )
            frames[leaving].append(replace(now, offered=0, take=0, last=0))
        else:
            frames[leaving].append(now)
        entering, leaving = entering + (now.take and now.last), leaving + now.restart
    return [frames[number] for number in range(max(frames, default=0) + 1)]


def _offers(cycles: list[Cycle]) -> list[str]:
    before = [None, *cycles]
    pairs = zip(before, cycles, strict=False)
    return [
        now.word for was, now in pairs if now.offered and not (was and was.offered and not was.take)
    ]
