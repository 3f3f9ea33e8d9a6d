"""sigrok's session file: a zip of `version`, `metadata` and raw samples."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import reduce
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from dkproof.captures.blocks import Bits, Counts, Floats
from dkproof.captures.source import Source
from dkproof.captures.timing.signals import Changes, Signal, Waveform, Wire
from dkproof.captures.units import parse_hertz
from dkproof.impl.codec import kernels
from dkproof.runtime.errors import InputError, quoted

MOST_UNPACKED = 2**32
_MOST_METADATA = 2**20
_MOST_UNIT_BYTES = 128
_CHUNK = 2**20
_CACHED = 2**19
"""Samples that stay in the processor's cache."""
_DE_BRUIJN = 0x077CB531
"""Each five bits in a row of it differ, so its product with a power of two tells the power."""
_PLACES = np.argsort([_DE_BRUIJN << place >> 27 & 31 for place in range(32)])
_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(f"the archive is cut short or damaged: {quoted(error, 80)}") from None


class Session(Waveform):
    analyser, period = True, 1.0

    def __init__(self, source: Source) -> None:
        self._source = source
        with _unpacking():
            self._archive = zipfile.ZipFile(source.file)
        device = self._device()
        self._unit = _number(device, "unitsize", _MOST_UNIT_BYTES)
        self._members = self._samples(device.get("capturefile", "logic-1"))
        self._size = sum(member.file_size for member in self._members)
        if self._size > MOST_UNPACKED:
            raise InputError(
                f"it unpacks to {self._size:,} bytes, past the limit of {MOST_UNPACKED:,}"
            )
        if self._size % self._unit:
            source.notes["cut"] = "it ends inside a sample, so it may be cut short"
        rate = parse_hertz(written := device.get("samplerate", "0"))
        if rate is None and not re.fullmatch(r"0 ?(Hz)?", written):
            raise InputError(f"its metadata has the sample rate {quoted(written)}")
        self.tick = 1 / rate if rate else None
        probes = (re.fullmatch("probe([1-9][0-9]{0,3})", key) for key in device)
        self.signals = [
            Signal(device[probe[0]], int(probe[1]) - 1)
            for probe in probes
            if probe and int(probe[1]) <= 8 * self._unit
        ]

    def _device(self) -> dict[str, str]:
        names = self._archive.namelist()
        if "metadata" not in names:
            raise InputError(_other_archive(names))
        if "version" in names and (version := self._text("version").strip()) not in ("1", "2"):
            raise InputError(f"it is a sigrok file of version {quoted(version)}, not 1 or 2")
        parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
        try:
            # Old versions indent a probe's trigger, which INI would join to the line above.
            parser.read_file(map(str.strip, self._text("metadata").splitlines()))
        except configparser.Error:
            raise InputError("its metadata is damaged") from None
        devices = [name for name in parser.sections() if name.startswith("device")]
        if not devices:
            raise InputError("its metadata describes no device")
        if len(devices) > 1:
            self._source.notes["devices"] = f"only the first of {len(devices)} devices was read"
        # GLib's key files write a leading space as \s.
        return {key: value.replace("\\s", " ").strip() for key, value in parser.items(devices[0])}

    def _text(self, name: str) -> str:
        if self._archive.getinfo(name).file_size > _MOST_METADATA:
            raise InputError(f"its {name} is past the limit of {_MOST_METADATA:,} bytes")
        return b"".join(self._read(self._archive.getinfo(name))).decode("utf-8-sig", "replace")

    def _samples(self, base: str) -> list[zipfile.ZipInfo]:
        pattern = re.compile(re.escape(base) + "(?:-([0-9]{1,9}))?")
        found = ((pattern.fullmatch(each.filename), each) for each in self._archive.infolist())
        members = sorted(((int(n[1] or 1), each) for n, each in found if n), key=lambda x: x[0])
        if not members:
            raise InputError("it has no logic samples; analog channels are not read")
        for expected, (number, _) in enumerate(members, 1):
            if number != expected:
                raise InputError(
                    f"it is damaged: part {expected} of its samples is lost or doubled"
                )
        return [member for _, member in members]

    def _read(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        # The other methods cannot be unpacked a little at a time, and sigrok never writes them.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{quoted(member.filename)} is packed by another method than deflate")
        with _unpacking(), self._archive.open(member) as file:
            while data := file.read(_CHUNK):
                yield data

    def _chunks(self) -> Iterator[Bits]:
        """A row for each sample, with its lowest byte first."""
        spare, done = b"", 0
        for data in _one_ahead(chain.from_iterable(map(self._read, self._members))):
            self._source.progress(done := done + len(data), self._size)
            data = spare + data
            whole = len(data) - len(data) % self._unit
            spare = data[whole:]
            samples = np.frombuffer(data, np.uint8, whole).reshape(-1, self._unit)
            for start in range(0, len(samples), _CACHED):
                yield samples[start : start + _CACHED]
        if done != self._size:
            raise InputError("the archive is damaged: its samples are fewer than it says")

    def changing(self, keys: set[int]) -> set[int]:
        ever, always = [0] * self._unit, [255] * self._unit
        for samples in self._chunks():
            for byte in {key // 8 for key in keys}:
                ever[byte] |= int(np.bitwise_or.reduce(samples[:, byte]))
                always[byte] &= int(np.bitwise_and.reduce(samples[:, byte]))
        return {key for key in keys if (ever[key // 8] & ~always[key // 8]) >> key % 8 & 1}

    def changes(self, wires: Sequence[Wire]) -> Iterator[Changes]:
        start = 0
        for samples in self._chunks():
            columns = [samples[:, key // 8] & np.uint8(1 << key % 8) for key, _ in wires]
            changed = reduce(np.bitwise_or, map(_changed, columns))
            times = np.empty(np.count_nonzero(np.unpackbits(changed.view(np.uint8))))
            if not start:
                kernels.expect(len(times) * self._size // samples.size // 4)
            used = np.flatnonzero(changed != 0)
            kernels.run(_set_bits, len(times) // 16, changed, used, _PLACES, start, times)
            levels = np.empty((len(times), len(wires)), np.uint8)
            if len(wires) == 1:
                levels[::2], levels[1::2] = columns[0][0] != 0, columns[0][0] == 0
            else:
                rows = (times - start).astype(np.intp)
                for index, column in enumerate(columns):
                    levels[:, index] = column.take(rows) != 0
            yield Changes(times, levels)
            start += len(samples)


def _changed(column: Bits) -> NDArray[np.uint32]:
    """A bit for each sample, lowest first: set for the first, and where the level changes."""
    if spare := -len(column) % 32:
        column = np.pad(column, (0, spare), "edge")
    words = np.packbits(column, bitorder="little").view("<u4")
    changed: NDArray[np.uint32] = words ^ (words << np.uint32(1))
    changed[1:] ^= words[:-1] >> np.uint32(31)
    changed[0] |= 1
    return changed


def _set_bits(
    words: NDArray[np.uint32], used: Counts, places: Counts, start: int, times: Floats
) -> None:
    count = 0
    for index in used:
        word = int(words[index])
        while word:
            lowest = word & -word
            times[count] = start + 32 * index + places[lowest * _DE_BRUIJN >> 27 & 31]
            word, count = word ^ lowest, count + 1


def _one_ahead(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Unpacking is half of the work, and zlib lets another thread run meanwhile."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(lambda: next(chunks, b""))
        while data := coming.result():
            coming = thread.submit(lambda: next(chunks, b""))
            yield data


def _number(device: dict[str, str], key: str, most: int) -> int:
    text = device.get(key)
    if text is None:
        raise InputError(f"its metadata has no {key}, so it has no logic samples")
    if not re.fullmatch("[0-9]{1,9}", text) or not 1 <= int(text) <= most:
        raise InputError(
            f"its metadata has the {key} {quoted(text)}, which is not from 1 to {most}"
        )
    return int(text)


def _other_archive(names: list[str]) -> str:
    if "header" in names:
        return "it is DSView's .dsl, which is not read; in DSView, export it as VCD or CSV"
    if "meta.json" in names:
        return "it is Saleae's .sal, which is not read; in Logic, export the raw data as CSV"
    if any(name.lower().endswith(".raw") for name in names):
        return "it is a zip of streams; unpack it, and check each track's .raw file"
    if "[Content_Types].xml" in names or "mimetype" in names:
        return "it is a spreadsheet or a document; save it as CSV"
    return "it is a zip archive, but no sigrok file; unpack it first"
