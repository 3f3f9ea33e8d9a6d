"""`dkproof check`: speed on each format, and memory as the capture grows."""

import random
import sys
import tempfile
from pathlib import Path

from measure import DKPROOF, Cost, cost, target

MB = 10**6
UNIT_BITS = 800_000


def legal_runs() -> list[int]:
    """Runs that meet (1,3) and fill UNIT_BITS, so that copies can be joined."""
    rng, runs, left = random.Random(0), [], UNIT_BITS
    while left > 4:
        runs.append(rng.randint(1, min(3, left - 3)))
        left -= runs[-1] + 1
    return [*runs, left - 1]


def check(path: Path, unit: bytes, megabits: int, *options: str, expect: int = 0) -> Cost:
    with path.open("wb") as file:
        file.writelines([unit] * (megabits * MB // UNIT_BITS))
    return cost([DKPROOF, "check", "1", "3", str(path), *options], expect=expect)


def main(path: Path) -> list[bool]:
    runs = legal_runs()
    bits = "".join("0" * run + "1" for run in runs)
    packed = int(bits, 2).to_bytes(UNIT_BITS // 8)
    texts = {
        "bits": bits,
        "hex": packed.hex(" "),
        "runs": " ".join(map(str, runs)),
    }
    for format, text in texts.items():
        spent = check(path, f"{text}\n".encode(), 80, "--format", format)
        print(f"80 Mbit as {format}: {80 / spent.seconds:.0f} Mbit/s, {spent.megabytes:.0f} MB")

    as_packed = ("--format", "packed-msb")
    small, large = (check(path, packed, size, *as_packed) for size in (800, 4000))
    noise = random.Random(0).randbytes(len(packed))
    noisy = check(path, noise, 800, *as_packed, "--view", "levels", expect=1)
    print(f"peak memory on 500 MB: {large.megabytes:.0f} MB")
    return [
        target("packed, 100 MB", 800 / small.seconds, "Mbit/s", least=200),
        target("packed, 500 MB", 4000 / large.seconds, "Mbit/s", least=200),
        target("packed noise as levels, 100 MB", 800 / noisy.seconds, "Mbit/s", least=200),
        target(
            "peak memory on 500 MB, against 100 MB",
            large.megabytes / small.megabytes,
            "times",
            most=1.1,
        ),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not all(main(Path(folder) / "capture")))
