"""The shapes of a counterexample's waveform. templates/counterexample.html.j2 draws them."""

from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from dkproof.reports.timelines import WORD_COLUMNS, Timeline, cycle_label

_CHARACTER, _MARGIN, _NARROWEST = 7.3, 14, 30
_LANE, _HIGH, _LOW = 26, 4, 22
_SUM_LANE = 110


class Text(NamedTuple):
    x: float
    y: float
    text: str


class Lane(NamedTuple):
    name: str
    kind: str
    """bit, bus, sum, or one of `WORD_COLUMNS`."""
    top: float
    path: str
    texts: list[Text]


class Waveform:
    """A column for each row of the timeline, as wide as its longest text."""

    def __init__(self, timeline: Timeline) -> None:
        self._rows = rows = timeline["rows"]
        words = [name for name in WORD_COLUMNS if any(name in row for row in rows)]
        self._names = [*timeline["ports"], *words, "running sum"]
        cells = (
            [cycle_label(row), *row["ports"].values(), *(row.get(name, "") for name in words)]
            for row in rows
        )
        self.edges = [*accumulate(map(_room, cells), initial=_room(self._names))]
        self.cycles = [self._centred(n, n + 1, 0, cycle_label(row)) for n, row in enumerate(rows)]
        self.faults = [self.edges[n : n + 2] for n, row in enumerate(rows) if row.get("fault")]
        self.lanes: list[Lane] = []
        self.height = _LANE
        for port, width in timeline["ports"].items():
            values = [row["ports"][port] for row in rows]
            self._add(self._bit(port, values) if width == 1 else self._bus(port, "bus", values))
        for name in words:
            self._add(self._bus(name, name, [row.get(name, "") for row in rows]))
        if any("sums" in row for row in rows):
            self._add(self._sum(), _SUM_LANE)
        self.width = self.edges[-1] + 1

    def _add(self, lane: Lane, height: int = _LANE) -> None:
        self.lanes.append(lane)
        self.height += height

    def _centred(self, start: int, stop: int, top: float, text: str) -> Text:
        return Text((self.edges[start] + self.edges[stop]) / 2, top + 17, text)

    def _bit(self, name: str, values: list[str]) -> Lane:
        levels = [self.height + (_HIGH if value == "1" else _LOW) for value in values]
        steps = (f"V{y}H{x}" for y, x in zip(levels, self.edges[1:], strict=True))
        path = f"M{self.edges[0]} {levels[0]}{''.join(steps)}"
        # With no edge, a line does not show its level.
        texts = [self._centred(0, 1, self.height, values[0])] if len(set(values)) == 1 else []
        return Lane(name, "bit", self.height, path, texts)

    def _bus(self, name: str, kind: str, values: list[str]) -> Lane:
        """A value that lasts is one box. Each word that moves has a box of its own."""
        lasting = kind == "bus"
        spans = [len(list(alike)) for _, alike in groupby(values)] if lasting else [1] * len(values)
        high, low, path, texts = self.height + _HIGH, self.height + _LOW, "", []
        for start, stop in pairwise(accumulate(spans, initial=0)):
            if values[start]:
                left, right, middle = self.edges[start], self.edges[stop], (high + low) // 2
                path += f"M{left} {middle}L{left + 3} {high}H{right - 3}"
                path += f"L{right} {middle}L{right - 3} {low}H{left + 3}Z"
                texts.append(self._centred(start, stop, self.height, values[start]))
        return Lane(name, kind, self.height, path, texts)

    def _sum(self) -> Lane:
        """The sum after each bit, with its highest and lowest values written in."""
        points: list[tuple[float, int]] = [
            (left + (right - left) * place / (len(row["sums"]) - 1), total)
            for row, (left, right) in zip(self._rows, pairwise(self.edges), strict=True)
            for place, total in enumerate(row.get("sums", ()))
        ]
        top, bottom = (pick(points, key=lambda point: point[1]) for pick in (max, min))
        step = (_SUM_LANE - 2 * _LANE + 10) / (top[1] - bottom[1])

        def y(total: int) -> float:
            return round(self.height + _LANE - 5 + (top[1] - total) * step, 1)

        path = "M" + "L".join(f"{x:.1f} {y(total)}" for x, total in points)
        texts = [
            Text(min(round(x), self.edges[-1] - _MARGIN), y(total) + shift, f"{total:+}")
            for (x, total), shift in ((top, -5), (bottom, 14))
        ]
        return Lane("running sum", "sum", self.height, path, texts)


def _room(texts: list[str]) -> int:
    return max(_NARROWEST, round(max(map(len, texts)) * _CHARACTER) + _MARGIN)
