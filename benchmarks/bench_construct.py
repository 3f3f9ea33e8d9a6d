"""`dkproof construct` against the published sizes: the whole command, with its proof."""

import json
import subprocess
import sys

from measure import DKPROOF, cost, target

# The constraint, the rate, and the states of the smallest published encoder.
CODES = [
    ("0 1", "2/3", 2),
    ("1 3", "1/2", 2),
    ("1 7", "2/3", 4),
    ("2 7", "1/2", 5),
    ("0 3", "8/9", 1),
    ("2 10", "8/16", 4),
    ("0 inf --forbid 111", "4/5", 1),
]


def main() -> bool:
    met = []
    for constraint, rate, published in CODES:
        command = [DKPROOF, "construct", *constraint.split(), "--rate", rate, "--json"]
        label, built = f"{constraint} at {rate}", json.loads(subprocess.check_output(command))
        met.append(target(f"{label}: states", built["states"], "", most=published))
        met.append(target(f"{label}: built and proved", cost(command).seconds, "s", most=10))
    refusal = cost([DKPROOF, "construct", "2", "10", "--rate", "6/11"], repeats=1, expect=2)
    met.append(target("2 10 at 6/11: refused as above capacity", refusal.seconds, "s", most=2))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
