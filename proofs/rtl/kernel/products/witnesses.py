"""The faults of `decodable` and `round-trip` again, on the plain bits of two separate runs."""

from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from typing import NamedTuple

from dkproof.proofs.rtl.kernel.claims.system import System
from dkproof.proofs.rtl.kernel.logic.model import Inputs
from dkproof.proofs.rtl.kernel.manifest.wires import Cycle
from dkproof.proofs.rtl.kernel.products.round_trip import Link
from dkproof.proofs.rtl.kernel.replay.run import Run
from dkproof.spec.bits import common_prefix

MAX_LOOP_CYCLES = 20_000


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

    run: Run
    data: Endless
    line: Endless


def lassos(system: System, trace: Sequence[Inputs]) -> Iterator[Lasso]:
    """Each loop of a run, as it closes, in which words are taken and bits are sent."""
    run, data, line = Run(system), "", ""
    visits: dict[bytes, tuple[int, int]] = {}
    for inputs in trace:
        run.step(inputs)
        now = run.judge.cycles[-1]
        data += now.word * now.port_take
        line += now.shown * now.out_ready
        taken, sent = visits.get(run.state, (len(data), len(line)))
        if taken < len(data) and sent < len(line):
            yield Lasso(run, Endless(data[:taken], data[taken:]), Endless(line[:sent], line[sent:]))
        visits[run.state] = len(data), len(line)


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
    """None if the decoder does right, or if it was fed anything but the encoder's line."""
    frames = zip(_frames(sending), _frames(receiving), strict=False)
    for number, (near, far) in enumerate(frames):
        words, line = _offers(near), "".join(now.sent for now in near)
        lane = link.encoder.source.lane_width
        parts = ("".join(words)[at : at + lane] for at in range(0, len("".join(words)), lane))
        data = "".join(link.respelt.get(part, part) for part in parts)
        fed, decoded = "".join(_offers(far)), "".join(now.sent for now in far)
        complete = any(now.closing for now in near)
        if not line.startswith(fed) or (any(now.last for now in far) and fed != line):
            return None
        if sentence := _fault(link, receiving, far, data, decoded, len(line) if complete else None):
            return Trip(sentence, "".join(words), line, decoded, number)
    return None


def _fault(
    link: Link, run: Run, cycles: list[Cycle], data: str, decoded: str, line_length: int | None
) -> str:
    """`line_length` is None until the encoder has ended the frame."""
    width, place = len(link.decoder.wires.word), len(common_prefix([data, decoded]))
    if place < len(decoded) and place < len(data):
        return f"the decoder's output differs from the encoder's input at data bit {place}"
    if place < len(decoded) and not (link.pads and line_length is not None):
        return "the decoder sends more data than the encoder was given"
    if any(now.error for now in cycles):
        return "the decoder raises out.error on the encoder's own line"
    if any(now.overcounts for now in cycles):
        return "the decoder's out.count is more than its out.data has bits"
    if any(now.closing for now in cycles) and (place < len(data) or line_length is None):
        return "the decoder ends the frame before it has given back all its data"
    if link.framed and line_length is not None and (line_length % width or not line_length):
        return (
            f"the frame's {line_length} channel bits are not whole words of the decoder's {width}"
        )
    patience = run.system.requirements.patience
    stretch = cycles[-patience - 1 :]
    if len(stretch) > patience and all(now.running and now.out_ready for now in stretch):
        span = f"for more than {patience:,} cycles"
        if place < len(data) and all(now.ended and not now.sent for now in stretch):
            return f"the decoder holds the frame's last data {span}"
        if link.repeats and all(now.ended and not (now.over or now.closing) for now in stretch):
            return f"the decoder has the whole frame, but its out.until stays low {span}"
        if all(now.offered and not now.take for now in stretch):
            return f"the decoder leaves a word of the encoder's line untaken {span}"
    return ""


def _frames(run: Run) -> list[list[Cycle]]:
    frames: list[list[Cycle]] = [[]]
    for now in run.judge.cycles:
        frames[-1].append(now)
        frames += [[]] * now.restart
    return frames


def _offers(cycles: list[Cycle]) -> list[str]:
    before = [None, *cycles]
    pairs = zip(before, cycles, strict=False)
    return [
        now.word for was, now in pairs if now.offered and not (was and was.offered and not was.take)
    ]
