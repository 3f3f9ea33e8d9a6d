"""Sound coders with buffers around them, and encoders with their decoders: whole-process time."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from link_pairs import PAIRS, manifests
from measure import DKPROOF, target
from rtl_styles import STYLES, manifest

SECONDS = 60


def seconds_to_prove(paths: list[Path]) -> float:
    """Infinite if the verdict is unknown."""
    command = [DKPROOF, "rtl", "prove", *map(str, paths), "--timeout", str(SECONDS)]
    started = time.perf_counter()
    status = subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode
    if status not in (0, 3):
        raise SystemExit(f"{' '.join(command)} exited with {status}")
    return float("inf") if status else time.perf_counter() - started


if __name__ == "__main__":
    met = []
    for name in sys.argv[1:] or [*STYLES, *PAIRS]:
        with tempfile.TemporaryDirectory() as place:
            folder = Path(place)
            paths = [manifest(name, folder)] if name in STYLES else manifests(name, folder)
            met.append(target(name, seconds_to_prove(paths), "s", most=SECONDS))
    sys.exit(not all(met))
