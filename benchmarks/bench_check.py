"""`dkproof check`: speed on each format, and memory as the capture grows.

`--long` adds the texts of bits and the simulators' dumps, which have no target.
"""

import multiprocessing
import random
import struct
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

from measure import DKPROOF, Cost, cost, target

MB = 10**6
UNIT_BITS = 800_000
SAMPLES_PER_CELL = 5
SCP_TICKS_PER_CELL = 80


def legal_runs() -> list[int]:
    """Runs that meet (1,3) and fill UNIT_BITS, so that copies can be joined."""
    rng, runs, left = random.Random(0), [], UNIT_BITS
    while left > 4:
        runs.append(rng.randint(1, min(3, left - 3)))
        left -= runs[-1] + 1
    return [*runs, left - 1]


RUNS = legal_runs()


def jittered(ticks_per_cell: int, jitter: float) -> list[int]:
    """The intervals in ticks, with each edge but the last moved by about `jitter` cells."""
    rng, cells, last, intervals = random.Random(1), 0, 0, []
    for run in RUNS:
        cells += run + 1
        edge = round(ticks_per_cell * (cells + rng.gauss(0, jitter) * (cells < UNIT_BITS)))
        intervals.append(edge - last)
        last = edge
    return intervals


def write_sigrok(path: Path, copies: int) -> None:
    """NRZI, so that every edge is a one."""
    intervals = jittered(SAMPLES_PER_CELL, 0.04) * 2
    samples = b"".join(bytes([index % 2]) * length for index, length in enumerate(intervals))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr("version", "2")
        device = "capturefile=logic-1\nsamplerate=50 MHz\nprobe1=0\nunitsize=1\n"
        archive.writestr("metadata", f"[device 1]\n{device}")
        for part in range(copies // 2):
            archive.writestr(f"logic-1-{part + 1}", samples)


def write_scp(path: Path, copies: int) -> None:
    """Each copy is a revolution. The usual disk has 160 tracks."""
    tracks = min(copies, 160)
    revolutions = copies // tracks
    flux = struct.pack(f">{len(RUNS)}H", *jittered(SCP_TICKS_PER_CELL, 0.04))
    starts = [4 + 12 * revolutions + turn * len(flux) for turn in range(revolutions + 1)]
    table = b"".join(struct.pack("<3I", 0, len(RUNS), start) for start in starts[:-1])
    offsets = [688 + track * starts[-1] for track in range(tracks)] + [0] * (168 - tracks)
    heads = [b"TRK" + bytes([track]) + table for track in range(tracks)]
    rest = struct.pack("<168I", *offsets)
    checksum = (sum(rest) + sum(map(sum, heads)) + copies * sum(flux)) % 2**32
    with path.open("wb") as file:
        fields = (0x24, 0x80, revolutions, 0, tracks - 1, 1, 0, 0, 0, checksum)
        file.write(struct.pack("<3s9BI", b"SCP", *fields) + rest)
        for head in heads:
            file.writelines([head, *[flux] * revolutions])


def write_vcd(path: Path, copies: int) -> None:
    with path.open("w") as file:
        file.write("$timescale 1ns $end $var wire 1 ! q $end $enddefinitions $end\n")
        time = 0
        for index, interval in enumerate(jittered(100, 0.04) * copies):
            file.write(f"#{(time := time + interval)}\n{index % 2}!\n")


def waveform(path: Path, write: Callable[[Path, int], None], copies: int, repeats: int) -> Cost:
    # A command's peak memory starts from its parent's, so a child makes the file.
    writer = multiprocessing.Process(target=write, args=(path, copies))
    writer.start()
    writer.join()
    return cost([DKPROOF, "check", "1", "3", str(path)], repeats=repeats)


def edge_targets(
    path: Path, name: str, write: Callable[[Path, int], None], copies: int
) -> list[bool]:
    """The rate is that of the whole process on the larger file, start-up included."""
    usual, large = waveform(path, write, copies, 2), waveform(path, write, 10 * copies, 1)
    edges = copies * len(RUNS) / MB
    print(f"{name}, {edges:.0f} million edges: {usual.seconds:.2f} s, {usual.megabytes:.0f} MB")
    further = 9 * edges / (large.seconds - usual.seconds)
    print(f"{name}, with start-up left out: {further:.1f} million edges a second")
    label = f"{name}, {10 * edges:.0f} million edges"
    return [
        target(label, 10 * edges / large.seconds, "M/s", least=20),
        target(f"{label}, peak memory", large.megabytes, "MB", most=300),
        target(
            f"{name}, memory at ten times the size",
            large.megabytes / usual.megabytes,
            "times",
            most=1.2,
        ),
    ]


def small_files(path: Path) -> bool:
    """Every real capture beside the checkout, or else one of our own of their size."""
    folder = Path(__file__).parents[2] / "shared" / "data" / "captures"
    calls = {
        "hdd_mfm_NDC5525.sr": (0, "1 3"),
        "hdd_rll_WD1003V-SR1.sr": (1, "2 7"),
        "hdd_mfm_RQDX3_sector.csv": (1, "1 3"),
        "sector_test_360k.hfe": (0, "1 3"),
        "track00.0.raw": (1, "1 3"),
        "cp2102_setup_with_outdata_nak.sr": (0, "0 6 --channel D+ --minus D-"),
    }
    if not folder.is_dir():
        return target("one track of SCP", waveform(path, write_scp, 1, 3).seconds, "s", most=1)
    times = [
        cost([DKPROOF, "check", *options.split(), str(folder / name)], 1, status).seconds
        for name, (status, options) in calls.items()
    ]
    return target("the slowest of six small real files", max(times), "s", most=1)


def check(path: Path, unit: bytes, megabits: int, *options: str, expect: int = 0) -> Cost:
    with path.open("wb") as file:
        file.writelines([unit] * (megabits * MB // UNIT_BITS))
    return cost([DKPROOF, "check", "1", "3", str(path), *options], repeats=1, expect=expect)


def main(path: Path) -> list[bool]:
    bits = "".join("0" * run + "1" for run in RUNS)
    packed = int(bits, 2).to_bytes(UNIT_BITS // 8)
    if "--long" in sys.argv:
        texts = {"bits": bits, "hex": packed.hex(" "), "runs": " ".join(map(str, RUNS))}
        for format, text in texts.items():
            spent = check(path, f"{text}\n".encode(), 80, "--format", format)
            print(f"80 Mbit as {format}: {80 / spent.seconds:.0f} Mbit/s, {spent.megabytes:.0f} MB")
        spent = waveform(path, write_vcd, 20, 1)
        rate = 20 * len(RUNS) / MB / spent.seconds
        print(f"VCD: {rate:.2f} million edges a second, {spent.megabytes:.0f} MB")

    as_packed = ("--format", "packed-msb")
    small, large = (check(path, packed, size, *as_packed) for size in (800, 4000))
    noise = random.Random(0).randbytes(len(packed))
    noisy = check(path, noise, 800, *as_packed, "--view", "levels", expect=1)
    print(f"peak memory on 500 MB: {large.megabytes:.0f} MB")
    growth = large.megabytes / small.megabytes
    return [
        target("packed, 100 MB", 800 / small.seconds, "Mbit/s", least=200),
        target("packed, 500 MB", 4000 / large.seconds, "Mbit/s", least=200),
        target("packed noise as levels, 100 MB", 800 / noisy.seconds, "Mbit/s", least=200),
        target("peak memory on 500 MB, against 100 MB", growth, "times", most=1.1),
        small_files(path),
        *edge_targets(path, "SCP", write_scp, 64),
        *edge_targets(path, "sigrok", write_sigrok, 24),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not all(main(Path(folder) / "capture")))
