"""The main job, proofs of single codes, and the exact answers: whole-process time."""

import random
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import DKPROOF, cost, target

STATES, WORD_BITS = 64, 8
WORDS = [f"{number:0{WORD_BITS}b}" for number in range(2**WORD_BITS)]

Rows = Callable[[int, random.Random], list[tuple[str, int]]]


def legal_codewords() -> list[str]:
    """The 16-bit words that meet (1,7) however they are joined."""
    words = (f"{number:016b}" for number in range(2**15))
    return [
        word
        for word in words
        if "11" not in word and "0" * 8 not in word and "1" in word[:4] and "1" in word[-4:]
    ]


CODEWORDS = legal_codewords()


def distinct(state: int, rng: random.Random) -> list[tuple[str, int]]:
    return [(word, rng.randrange(STATES)) for word in rng.sample(CODEWORDS, len(WORDS))]


def looking_ahead(state: int, rng: random.Random) -> list[tuple[str, int]]:
    """Each codeword serves two rows. Even and odd states share none, so the next word decides."""
    shared = rng.sample(CODEWORDS[state % 2 :: 2], len(WORDS) // 2)
    return [(word, 2 * rng.randrange(STATES // 2) + odd) for word in shared for odd in (0, 1)]


def colliding(state: int, rng: random.Random) -> list[tuple[str, int]]:
    rows = looking_ahead(state, rng)
    return [rows[1], *rows[1:]] if state == STATES - 1 else rows


def write_machine(path: Path, rows: Rows) -> None:
    rng, lines = random.Random(0), ["d = 1", "k = 7", 'start = "s0"']
    for state in range(STATES):
        lines.append(f"[states.s{state}]")
        for word, (sent, following) in zip(WORDS, rows(state, rng), strict=True):
            lines.append(f'"{word}" = ["{sent}", "s{following}"]')
    path.write_text("\n".join(lines))


def timed(command: str, most: float) -> bool:
    return target(command, cost([DKPROOF, *command.split()]).seconds, "s", most=most)


def main() -> list[bool]:
    job = cost([DKPROOF, "prove"])
    met = [
        target("prove", job.seconds, "s", most=15),
        # The command and its two workers are alive at once.
        target("prove, three times the largest process", 3 * job.megabytes, "MB", most=1000),
        timed("prove sliding:40,81,41", 2),
        timed("rates 2 10", 2),
        timed("design 1 7", 2),
        timed("rates 0 40", 10),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for rows, status in ((distinct, 0), (looking_ahead, 0), (colliding, 1)):
            write_machine(path := Path(folder, "machine.toml"), rows)
            seconds = cost([DKPROOF, "prove", str(path)], expect=status).seconds
            label = f"prove, {STATES} states of {len(WORDS)} rows, {rows.__name__}"
            met.append(target(label.replace("_", " "), seconds, "s", most=10))
    return met


if __name__ == "__main__":
    sys.exit(not all(main()))
