"""Proofs of the two large built-in codes, and a capacity with a swing: whole-process time."""

import sys

from measure import DKPROOF, cost, target

COMMANDS = ["prove 8b10b", "prove tmds", "capacity 2 10 --swing 20"]

if __name__ == "__main__":
    met = [target(c, cost([DKPROOF, *c.split()]).seconds, "s", most=2) for c in COMMANDS]
    sys.exit(not all(met))
