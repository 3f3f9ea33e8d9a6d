"""The HxC floppy emulator's images, HFE and MFM. They hold cells, so they need no loop."""

import struct
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dkproof.captures.blocks import Bits, Counts, Floats, Gap, Part, Sparse, stretches
from dkproof.captures.source import Source
from dkproof.captures.timing.disk import chosen, note_tracks
from dkproof.runtime.errors import InputError

HFE_SIGNATURES = (b"HXCPICFE", b"HXCHFEV3")
MFM_SIGNATURE = b"HXCMFM\0"

_NOTHING, _INDEX, _RATE, _SKIP, _RANDOM = range(0xF0, 0xF5)
_WEAK = 2
_OPCODE_HERTZ = 36e6
_MFM_ENCODINGS, _DOUBLED_ENCODINGS = (0, 1), (2, 3, 4, 6, 7)
_MOST_TRACK_BYTES = 2**20


class Track(NamedTuple):
    cells: Bits
    cell: float | None
    """In seconds."""
    times: Floats | None = None
    """When each cell begins, if the rate changes along the track."""
    doubled: bool | None = False
    """Whether each cell is stored as two, as FM's are. None if the header does not say."""


Tracks = dict[str, Callable[[], Track]]


def read_hfe(source: Source) -> Tracks:
    header = source.read_at(0, 26, "its header")
    signature, revision, cylinders, heads, encoding, rate, table = struct.unpack_from(
        "<8s4BH4xH", header
    )
    if signature not in HFE_SIGNATURES:
        raise InputError("it is no HFE image")
    if revision > 1 or heads not in (1, 2):
        raise InputError(f"it is damaged: its header has revision {revision} and {heads} heads")
    entries = source.read_at(512 * table, 4 * cylinders, "its table of tracks")
    tracks: Tracks = {}
    for cylinder, (block, length) in enumerate(struct.iter_unpack("<2H", entries)):
        for head in range(heads):
            # Cylinder 0 may have an encoding of its own on each side.
            own = cylinder == 0 and header[22 + 2 * head] == 0 and header[23 + 2 * head]
            doubled = _is_doubled(own or encoding)
            name, opcodes = f"{cylinder}.{head}", signature == HFE_SIGNATURES[1]
            place = (512 * block + 256 * head, length // 2)
            tracks[name] = partial(_hfe_track, source, name, place, rate, opcodes, doubled)
    return tracks


def _is_doubled(encoding: int) -> bool | None:
    return False if encoding in _MFM_ENCODINGS else encoding in _DOUBLED_ENCODINGS or None


def _cell(kilobits: int) -> float | None:
    """A header gives the rate of the data, which has two cells for each bit."""
    return 1 / (2000 * kilobits) if 0 < kilobits < 0xFFFF else None


def _hfe_track(
    source: Source,
    name: str,
    place: tuple[int, int],
    rate: int,
    opcodes: bool,
    doubled: bool | None,
) -> Track:
    offset, size = place
    pieces = (
        source.read_at(offset + 2 * start, min(256, size - start), f"track {name}")
        for start in range(0, size, 256)
    )
    cells = np.unpackbits(np.frombuffer(b"".join(pieces), np.uint8), bitorder="little")
    track = _without_opcodes(cells, _cell(rate), name) if opcodes else Track(cells, _cell(rate))
    return track._replace(doubled=doubled)


def _without_opcodes(cells: Bits, cell: float | None, name: str) -> Track:
    codes = np.packbits(cells)
    rows, kept = cells.reshape(-1, 8), np.ones((len(codes), 8), np.bool_)
    periods, done = np.full(len(codes), cell or np.nan), 0
    for at in np.flatnonzero(codes >= _NOTHING).tolist():
        if at < done:
            continue
        code = int(codes[at])
        done = at + {_RATE: 2, _SKIP: 3}.get(code, 1)
        if done > len(codes):
            # HxC's tools can end a track before an opcode's argument. It then governs no cell.
            kept[at:] = False
            break
        if code > _RANDOM or (code == _SKIP and codes[at + 1] > 7):
            raise InputError(f"it is damaged: byte {at:,} of track {name} is no opcode")
        kept[at:done] = code == _RANDOM
        if code == _RATE and codes[at + 1]:
            periods[at:] = int(codes[at + 1]) / _OPCODE_HERTZ
        elif code == _SKIP:
            kept[at + 2, codes[at + 1] :] = True
        if code in (_SKIP, _RANDOM) and codes[done - 1] == _RANDOM:
            rows[done - 1] = _WEAK
    periods = np.repeat(periods, kept.sum(axis=1))
    if np.isnan(periods).all():
        return Track(rows[kept], None)
    # A track is a circle, so its last rate holds until the first one that it sets.
    periods[np.isnan(periods)] = periods[-1]
    return Track(rows[kept], float(np.median(periods)), np.cumsum(periods) - periods)


def read_mfm(source: Source) -> Tracks:
    header = source.read_at(0, 19, "its header")
    signature, cylinders, heads, _, rate, interface, table = struct.unpack("<7sHBHHBI", header)
    if signature != MFM_SIGNATURE:
        raise InputError("it is no MFM image of HxC's")
    if interface & 0x80:
        raise InputError("it is an MFM image with a rate for each track; convert it to HFE")
    if heads > 2 or cylinders > 256:
        raise InputError(f"it is damaged: its header has {cylinders} cylinders and {heads} heads")

    def track(name: str, offset: int, size: int) -> Track:
        if size > _MOST_TRACK_BYTES:
            raise InputError(f"track {name} is past the limit of {_MOST_TRACK_BYTES:,} bytes")
        data = np.frombuffer(source.read_at(offset, size, f"track {name}"), np.uint8)
        return Track(np.unpackbits(data), _cell(rate), doubled=None)

    entries = source.read_at(table, 11 * cylinders * heads, "its table of tracks")
    tracks: Tracks = {
        f"{cylinder}.{head}": partial(track, f"{cylinder}.{head}", offset, size)
        for cylinder, head, size, offset in struct.iter_unpack("<HBII", entries)
    }
    if len(tracks) != cylinders * heads:
        raise InputError("it is damaged: its table has a track twice")
    return tracks


class Image:
    """The tracks as parts. `cells` gains the cell time of each."""

    def __init__(self, cell: float | None, cells: list[float], notes: dict[str, str]) -> None:
        self._given, self._cells, self._notes = cell, cells, notes
        self._noted: dict[str, list[str]] = {}

    def parts(self, tracks: Tracks, wanted: str | None) -> Iterator[Part]:
        for name, read in chosen(tracks, wanted).items():
            track = read()
            step = self._stored_cells(track)
            if step > 1:
                self._note(
                    "doubled", name, "stored at twice the rate, so two cells were read as one"
                )
            if not track.cells.any():
                self._note("blank", name, "blank, with no flux, so nothing was judged")
                yield Part((), name, blank=True)
                continue
            if track.cells.max() == _WEAK:
                self._note("weak", name, "weak cells, which read at random, were not judged")
            if track.cell:
                self._cells.append(step * track.cell)
            yield Part(_blocks(track, step), name)

    def _note(self, topic: str, name: str, text: str) -> None:
        self._noted.setdefault(topic, []).append(name)
        note_tracks(self._notes, topic, self._noted[topic], text)

    def _stored_cells(self, track: Track) -> int:
        if self._given and track.cell:
            step = round(self._given / track.cell)
            if step not in (1, 2) or abs(self._given / track.cell / step - 1) > 0.25:
                raise InputError("--cell is neither the image's own cell time nor twice that")
            return step
        if track.doubled is False or not track.cells.any():
            return 1
        gaps = np.diff(np.flatnonzero(track.cells == 1))
        odd = np.count_nonzero(gaps & 1)
        if track.doubled:
            return 2 if odd <= len(gaps) / 10 else 1
        # The filler of an empty track has one length only, and so shows nothing.
        varied = min(np.count_nonzero(gaps == 2), np.count_nonzero(gaps == 4)) > len(gaps) / 100
        return 2 if varied and odd <= len(gaps) / 1000 else 1


def _blocks(track: Track, step: int) -> Iterator[Sparse | Gap]:
    weak = track.cells == _WEAK
    for start, stop in stretches(weak):
        if weak[start]:
            yield Gap((stop - start) // step)
        else:
            ones, size = np.flatnonzero(track.cells[start:stop].view(np.bool_)), stop - start
            ones, size = _halved(ones, size) if step > 1 else (ones, size)
            seconds = partial(_seconds, track, start, step) if track.cell else None
            yield Sparse(ones, size, 0, seconds)


def _halved(ones: Counts, size: int) -> tuple[Counts, int]:
    """Ones side by side fall in one cell. Any other odd gap is rounded up, so it stays too long."""
    if not len(ones):
        return ones, size // 2
    gaps = np.diff(ones)
    halved = np.cumsum(np.concatenate([ones[:1] // 2, np.where(gaps > 1, (gaps + 1) // 2, 0)]))
    return halved, int(halved[-1]) + 1 + (size - 1 - int(ones[-1])) // 2


def _seconds(track: Track, start: int, step: int, index: int) -> float:
    cell = min(start + step * index, len(track.cells) - 1)
    return cell * (track.cell or 0) if track.times is None else float(track.times[cell])
