"""The tracks of a disk image, each with a cell time of its own."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from dkproof.captures.blocks import Part
from dkproof.captures.timing.cell import Cell, NoCell, near
from dkproof.captures.timing.edges import Edges, Silence, intervals_of
from dkproof.captures.timing.recovery import Recovery, look_ahead
from dkproof.runtime.errors import InputError

Flux = Callable[[], Iterator[Edges | Silence]]
"""Reads a track from its start."""
T = TypeVar("T")


def chosen(tracks: Mapping[str, T], wanted: str | None) -> Mapping[str, T]:
    if not tracks:
        raise InputError("it has no tracks")
    if wanted is None:
        return tracks
    if wanted not in tracks:
        names = list(tracks)
        known = ", ".join(names if len(names) < 7 else [*names[:3], "...", *names[-2:]])
        raise InputError(f"it has no track {wanted}, only {known}")
    return {wanted: tracks[wanted]}


def note_tracks(notes: dict[str, str], topic: str, tracks: list[str], text: str) -> None:
    more = f" and {len(tracks) - 8} more" if len(tracks) > 8 else ""
    notes[topic] = f"track{'s' * (len(tracks) > 1)} {', '.join(tracks[:8])}{more}: {text}"


def flux_parts(
    tracks: Mapping[str, Flux],
    wanted: str | None,
    recovery: Recovery,
    notes: dict[str, str],
    revolutions: int,
) -> Iterator[Part]:
    """A track that shows no cell time, such as an unformatted one, takes a neighbour's."""
    neighbour: Cell | None = None
    blank, unclear = [], []
    for name, flux in chosen(tracks, wanted).items():
        first, events = look_ahead(flux(), 64)
        if not len(intervals := intervals_of(first)):
            blank.append(name)
            note_tracks(notes, "blank", blank, "no flux, so nothing was judged")
            yield Part((), name, blank=True)
            continue
        cell, events = recovery.find_cell(events, neighbour)
        if isinstance(cell, NoCell):
            neighbour = neighbour or _any_cell(tracks, recovery, cell)
            cell = near(neighbour.nominal, intervals)
            unclear.append(name)
            note_tracks(
                notes, "unclear", unclear, "no clear cell time, so another track's was used"
            )
        neighbour = cell
        yield Part(recovery.bits(events, cell), name, revolutions=revolutions)


def _any_cell(tracks: Mapping[str, Flux], recovery: Recovery, error: NoCell) -> Cell:
    for flux in tracks.values():
        if isinstance(cell := recovery.find_cell(flux())[0], Cell):
            return cell
    raise error
