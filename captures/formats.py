"""From a file in any format to parts of bits. A format is assumed only where the file shows it."""

import re
from collections.abc import Callable, Iterable

from dkproof.captures.blocks import Part
from dkproof.captures.options import DISK_FORMATS, Reading
from dkproof.captures.readers import foreign, fst, hxc, kryoflux, plain, scp, sigrok, vcd
from dkproof.captures.readers.layout import layout_of
from dkproof.captures.readers.rows import NOT_COLUMNS
from dkproof.captures.readers.table import Table
from dkproof.captures.source import HEAD_BYTES, Source
from dkproof.captures.timing.channel import Channel
from dkproof.captures.timing.disk import flux_parts
from dkproof.captures.timing.recovery import Recovery
from dkproof.captures.timing.signals import Waveform
from dkproof.impl.codec.container import MAGIC
from dkproof.runtime.errors import InputError, quoted

_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_WAVEFORMS: dict[str, Callable[[Source], Waveform]] = {
    "sr": sigrok.Session,
    "vcd": vcd.Dump,
    "fst": fst.Trace,
}
_SIGNAL_OPTIONS = ("channel", "cell", "clock", "valid", "bit_order", "edge", "minus")


def _shown_format(source: Source) -> str | None:
    """None for a text that is bits or a table."""
    head = source.head
    shown = {
        "encoded": head.startswith(MAGIC),
        "sr": head.startswith((b"PK\3\4", b"PK\5\6")),
        "fst": fst.looks_like_fst(head),
        "hfe": head.startswith(hxc.HFE_SIGNATURES),
        "hxc-mfm": head.startswith(hxc.MFM_SIGNATURE),
        "scp": scp.looks_like_scp(head),
        "vcd": vcd.looks_like_vcd(source.head_text),
    }
    if any(shown.values()):
        return next(format for format, found in shown.items() if found)
    if what := foreign.by_signature(head):
        raise InputError(f"it is {what}")
    if kryoflux.looks_like_kryoflux(head):
        return "kryoflux"
    if _CONTROL.search(source.head_text[:4096]):
        if what := foreign.by_name(source.name):
            raise InputError(f"it is {what}")
        raise InputError(
            "it is not text, and in no format that dkproof knows; if it holds nothing but channel "
            "bits, give --format packed-msb or packed-lsb"
        )
    return None


class Capture:
    """A file whose `parts` can be read once."""

    def __init__(self, source: Source, reading: Reading, recovery: Recovery, pulses: bool) -> None:
        """`pulses` is whether the line may carry a pulse for each one."""
        self._source, self._reading, self._recovery, self._pulses = (
            source,
            reading,
            recovery,
            pulses,
        )
        self.channel: Channel | None = None
        self.advice = ""
        """The end of a message about a file whose format was assumed."""
        format = reading.format or _shown_format(source)
        if source.head.startswith(MAGIC) and format != "encoded":
            raise InputError("it was written by `dkproof encode`, so leave out --format")
        self.format = format or "bits"
        self.parts: Iterable[Part]
        if format in DISK_FORMATS:
            reading.allow_only("a disk image", "cell", "track")
            self.parts = self._disk()
        elif format in _WAVEFORMS:
            reading.allow_only(f"the format {format}", *_SIGNAL_OPTIONS)
            self.parts = self._waveform(_WAVEFORMS[format](source))
        elif format in ("encoded", "packed-msb", "packed-lsb"):
            reading.allow_only(f"the format {format}")
            if what := foreign.by_signature(source.head):
                source.notes["foreign"] = f"every byte was taken as bits, but it begins as {what}"
            self.parts = [Part(plain.packed(source, format))]
        else:
            self.parts = self._text(format)

    def _disk(self) -> Iterable[Part]:
        source, recovery, wanted = self._source, self._recovery, self._reading.track
        if self.format == "scp":
            recovery.tick, tracks, revolutions = scp.read_scp(source)
            return flux_parts(tracks, wanted, recovery, source.notes, revolutions)
        if self.format == "kryoflux":
            self._reading.allow_only("a KryoFlux stream, which is one track", "cell")
            recovery.tick = kryoflux.tick_of(source)
            return [Part(recovery.all_bits(kryoflux.flux(source)))]
        cells = hxc.read_hfe(source) if self.format == "hfe" else hxc.read_mfm(source)
        return hxc.Image(recovery.given, recovery.measured, source.notes).parts(cells, wanted)

    def _waveform(self, waveform: Waveform, timed: bool = True) -> Iterable[Part]:
        reading = self._reading
        self.channel = channel = Channel(waveform, reading, self._source.notes)
        if reading.clock is not None:
            return [Part(channel.sampled())]
        if timed or any(each is not None for each in (reading.cell, reading.edge, reading.minus)):
            return [Part(channel.recovered(self._recovery, self._pulses))]
        return [Part(channel.rows("" if reading.format else NOT_COLUMNS))]

    def _text(self, format: str | None) -> Iterable[Part]:
        source, reading = self._source, self._reading
        whole = len(source.head) < HEAD_BYTES
        layout = layout_of(source.head_text, whole, format, reading.channel is not None)
        if format in (None, "csv"):
            table = Table(source, layout)
            named = bool(layout.heading) and reading.channel is not None
            if table.signals and (format or named or table.timed or layout.has_columns):
                self.format = "csv"
                self._note_titles(layout.titles[: len(layout.titles) - bool(layout.heading)])
                reading.allow_only(
                    f"columns{'' if format else NOT_COLUMNS}", "time", *_SIGNAL_OPTIONS
                )
                table.choose_times(reading.time, clocked=reading.clock is not None)
                return self._waveform(table, table.timed)
            if format or table.timed or (layout.titles and reading.channel is not None):
                raise InputError("it has no column of 0 and 1; analog values are not read")
        elif format != "bits" and len(layout.heading) > 1:
            columns = ", ".join(map(quoted, layout.heading[:8]))
            raise InputError(f"it has the columns {columns}; keep only the one with the {format}")
        self._note_titles(layout.titles)
        if not format and not reading.each_line and layout.may_be_spaced:
            source.notes["spaced"] = (
                "its rows were joined as one line of bits; if they are columns, give --channel"
            )
        text = plain.Text(source, format, layout.skip)
        self.format = text.format
        self.advice = "" if format or not source.head else plain.OTHER_FORMATS
        reading.allow_only(f"the format {self.format}", "each_line")
        return text.lines() if reading.each_line else [Part(text.blocks())]

    def _note_titles(self, titles: list[str]) -> None:
        if titles:
            more = f" and {len(titles) - 1:,} more" if len(titles) > 1 else ""
            self._source.notes["title"] = f"passed over the title {quoted(titles[0].strip())}{more}"
