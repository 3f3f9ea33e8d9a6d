"""The time of `design`, and the rate of a file through `tree:1,7`."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import DKPROOF, cost, target

FEW_PHRASES = [(1, 7), (2, 10), (0, 8), (2040, 2048)]
SLOWEST = [
    (2, 17),
    (0, 10),
    (2038, 2048),
    (0, 11),
    (190, 253),
    (0, 2048),
    (682, 2048),
    (1023, 2047),
]
"""The largest lists of all trees, the largest search, and the longest and deepest trees."""


def design_seconds(d: int, k: int, repeats: int) -> float:
    return cost([DKPROOF, "design", str(d), str(k), "--json"], repeats).seconds


def shortfall() -> float:
    """In percent of capacity, on 1 MiB of random bytes."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "data")
        source.write_bytes(os.urandom(2**20))
        command = [DKPROOF, "encode", "tree:1,7", str(source), f"{source}.dk", "--json"]
        report = subprocess.run(command, capture_output=True, check=True).stdout
    return 100 - float(json.loads(report)["efficiency"])


def main() -> bool:
    met = [target(f"design {d} {k}", design_seconds(d, k, 3), "s", most=2) for d, k in FEW_PHRASES]
    met += [target(f"design {d} {k}", design_seconds(d, k, 1), "s", most=30) for d, k in SLOWEST]
    met.append(target("tree:1,7 on 1 MiB, short of capacity", shortfall(), "%", most=0.1))
    return all(met)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
