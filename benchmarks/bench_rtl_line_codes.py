"""RTL proofs of 8b/10b and TMDS designs: whole-process time."""

import sys
from pathlib import Path

from measure import DKPROOF, cost, target

OWN = Path(__file__).with_name("line_codes")
CASES = Path(__file__).parents[1] / "tests/proofs/rtl/model/cases/line-codes"
SECONDS = {
    CASES / "8b10b-encoder.toml": 5,
    CASES / "8b10b-decoder.toml": 5,
    CASES / "tmds-encoder.toml": 5,
    OWN / "tmds-decoder.toml": 5,
    OWN / "8b10b-four-lanes.toml": 20,
    CASES / "8b10b-no-table.toml": 60,
    CASES / "tmds-no-table.toml": 60,
}

if __name__ == "__main__":
    met = []
    for manifest, most in SECONDS.items():
        seconds = cost([DKPROOF, "rtl", "prove", str(manifest)], 3 if most < 60 else 1).seconds
        met.append(target(f"rtl prove {manifest.name}", seconds, "s", most=most))
    sys.exit(not all(met))
