"""Writers of every kind of capture file, from bits or from the times of edges."""

import io
import random
import struct
import zipfile
from itertools import accumulate, pairwise

import numpy as np

from dkproof import check_capture

KRYOFLUX_HERTZ = 24_027_428.5714286


def check(content, subject="1,3", **options):
    data = content.encode() if isinstance(content, str) else content
    return check_capture(subject, io.BytesIO(data), **options)


def random_runs(d, k, count, seed=0):
    rng, lengths = random.Random(seed), range(d, k + 1)
    return rng.choices(lengths, [0.7**length for length in lengths], k=count)


def bits_of(runs):
    return "1" + "".join("0" * run + "1" for run in runs)


def edge_times(runs, cell, *, drift=0.0, period=4000, jitter=0.0, seed=0, start=5):
    """The cell swings by the share `drift` every `period` runs. `jitter` is in cells."""
    rng = np.random.default_rng(seed)
    phase = 2 * np.pi * (np.arange(len(runs)) / period + rng.random())
    intervals = (np.array(runs) + 1) * (1 + drift * np.sin(phase))
    times = start + np.concatenate([[0], np.cumsum(intervals)])
    return cell * (times + rng.normal(0, jitter, len(times)))


def toggling(ticks):
    """Samples that change level at each of these."""
    ticks = np.rint(ticks).astype(int)
    return (np.cumsum(np.bincount(ticks, minlength=ticks[-1] + 9)) & 1).astype(np.uint8)


def pulsing(ticks, width=2):
    return toggling(np.stack([np.rint(ticks), np.rint(ticks) + width], axis=1).ravel())


def archive(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as zipped:
        for name, data in members.items():
            zipped.writestr(zipfile.ZipInfo(name), data, method)
    return file.getvalue()


def sigrok_members(probes, rate="100 MHz", unit=1, parts=1, version=2):
    """`probes` maps a probe's number to its name and its samples."""
    size = min(len(samples) for _, samples in probes.values())
    rows = np.zeros((size, unit), np.uint8)
    for number, (_, samples) in probes.items():
        rows[:, (number - 1) // 8] |= samples[:size] << (number - 1) % 8
    keys = {"capturefile": "logic-1", "samplerate": rate, "unitsize": unit}
    keys |= {f"probe{number}": name for number, (name, _) in probes.items()}
    equals = "=" if version == 2 else " = "
    lines = "".join(f"{key}{equals}{value}\n" for key, value in keys.items() if value)
    members = {"version": str(version), "metadata": f"[global]\n[device 1]\n{lines}"}
    if version == 1:
        return members | {"logic-1": rows.tobytes()}
    chunks = np.array_split(rows.ravel(), parts)
    # In the order of text, where part 10 comes before part 2.
    return members | dict(sorted((f"logic-1-{n}", c.tobytes()) for n, c in enumerate(chunks, 1)))


def sigrok(samples, **options):
    return archive(sigrok_members({1: ("0", samples)}, **options))


def vcd(signals, timescale="1 ns"):
    """`signals` maps a name to its changes: pairs of a time and a value."""
    names = {name: chr(ord("#") + index) for index, name in enumerate(signals)}
    lines = [f"$timescale {timescale} $end", "$scope module top $end"]
    for name, changes in signals.items():
        width = max(len(str(value)) for _, value in changes)
        lines.append(f"$var wire {width} {names[name]} {name} $end")
    lines += ["$upscope $end", "$enddefinitions $end"]
    events = [(round(t), name, str(v)) for name, each in signals.items() for t, v in each]
    last = None
    for time, name, value in sorted(events, key=lambda event: event[0]):
        lines += [f"#{time}"] * (time != last)
        lines.append(f"b{value} {names[name]}" if len(value) > 1 else f"{value}{names[name]}")
        last = time
    return "\n".join(lines) + "\n"


def nrzi(times):
    return [(0, 0), *((time, (index + 1) % 2) for index, time in enumerate(times))]


def clocked(values, period=10):
    """A clock, and a signal that changes at the very time of each rising edge."""
    clock = [(half * period // 2, 1 - half % 2) for half in range(1, 2 * len(values) + 2)]
    return {"clk": clock, "q": [(index * period, value) for index, value in enumerate(values)]}


def saleae(times, heading="Time [s],Channel 0,Channel 1", row="{:.9f},1,{}"):
    """Channel 1 toggles at these seconds."""
    rows = [(times[0] - 1e-6, 0), *nrzi(times)[1:]]
    return "\n".join([heading, *(row.format(*each) for each in rows)]) + "\n"


def _intervals(ticks):
    return [right - left for left, right in pairwise([0, *map(round, ticks)])]


def scp(tracks, revolutions=2, resolution=0, heads=0, flags=1):
    """`tracks` maps an entry of the table to the seconds of its edges."""
    table, body = [0] * 168, b""
    first = (0x80 if flags & 0x40 else 16) + 4 * 168
    for number, seconds in tracks.items():
        words = []
        for interval in _intervals(np.array(seconds) / (25e-9 * (1 + resolution))):
            words += [0] * (interval >> 16) + [interval & 0xFFFF]
        pieces = np.array_split(np.array(words, ">u2"), revolutions)
        starts = accumulate((piece.nbytes for piece in pieces), initial=4 + 12 * revolutions)
        table[number] = first + len(body)
        body += b"TRK" + bytes([number])
        for piece, start in zip(pieces, starts, strict=False):
            body += struct.pack("<3I", int(piece.sum()), len(piece), start)
        body += b"".join(piece.tobytes() for piece in pieces)
    rest = struct.pack("<168I", *table).rjust(first - 16, b"\0") + body
    fields = (0x24, 0x80, revolutions, 0, max(tracks), flags, 0, heads, resolution)
    return struct.pack("<3s9BI", b"SCP", *fields, sum(rest) % 2**32) + rest


def kryoflux(seconds, hertz=KRYOFLUX_HERTZ, info=True):
    def block(kind, body):
        return struct.pack("<BBH", 0x0D, kind, len(body)) + body

    out, position = bytearray(block(4, f"name=test, sck={hertz}\0".encode()) * info), 0
    for index, ticks in enumerate(_intervals(np.array(seconds) * hertz)):
        code, low = b"\x0b" * (ticks >> 16), ticks & 0xFFFF
        if low >= 0x800 or index % 7 == 0:
            code += b"\x0c" + low.to_bytes(2)
        else:
            code += bytes([low]) if 0x0E <= low <= 0xFF else low.to_bytes(2)
        code += [b"\x08", b"\x09\x0d", b"\x0a\x0d\x0d", *[b""] * 20][index % 23]
        out, position = out + code, position + len(code)
        if index % 100 == 5:
            out += block(1, struct.pack("<2I", position, 0)) + block(2, bytes(12))
    return bytes(out + block(3, struct.pack("<2I", position, 0)) + b"\x0d" * 4)


def packed(bits):
    return np.packbits([int(bit) for bit in bits]).tobytes()


def hfe(cylinders, version=1, encoding=0, rate=250):
    """Each cylinder is its sides' bytes, of one length, with the first cell as the highest bit."""
    reverse = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
    table, body = b"", b""
    for sides in cylinders:
        table += struct.pack("<2H", 2 + len(body) // 512, 2 * len(sides[0]))
        for start in range(0, len(sides[0]), 256):
            for side in (*sides, b"")[:2]:
                body += side[start : start + 256].translate(reverse).ljust(256, b"\xff")
    signature = b"HXCPICFE" if version == 1 else b"HXCHFEV3"
    fields = (0, len(cylinders), len(cylinders[0]), encoding, rate, 300, 0, 1, 1)
    header = struct.pack("<8s4B2H2BH", signature, *fields)
    return header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + body


def mfm_cells(data, last="0"):
    cells = ""
    for bit in "".join(f"{byte:08b}" for byte in data):
        cells, last = cells + "01"[last + bit == "00"] + bit, bit
    return cells


def hxc_mfm(cylinders):
    tracks = [(c, h, side) for c, sides in enumerate(cylinders) for h, side in enumerate(sides)]
    starts = accumulate((len(side) for _, _, side in tracks), initial=19 + 11 * len(tracks))
    head = struct.pack("<7sHBHHBI", b"HXCMFM", len(cylinders), len(cylinders[0]), 300, 250, 4, 19)
    for (cylinder, side, data), start in zip(tracks, starts, strict=False):
        head += struct.pack("<HBII", cylinder, side, len(data), start)
    return head + b"".join(data for _, _, data in tracks)
