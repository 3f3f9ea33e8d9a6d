"""Designs with no manifest: how often the verdict and the code are right, and how long it takes.

Each design in discovery/ begins with `// expect: VERDICT CODE`. Those in held_out/ were written
before the search was, and were not run until it was finished.

    bench_discovery.py              the code that is found, and the time to find it
    bench_discovery.py --prove      also the verdict, which takes some minutes
    bench_discovery.py --prove DIR  the designs in another folder
"""

import argparse
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from measure import target

from dkproof import prove_rtl
from dkproof.proofs.rtl.discovery.draft import draft

CORPUS = Path(__file__).with_name("discovery")
PROOF_SECONDS = 120


class Result(NamedTuple):
    right: bool
    opposite: bool
    seconds: float


def judge(design: Path, proves: bool) -> Result:
    expected = re.match(r"// expect: (\w+) (\S+)", design.read_text())
    if expected is None:
        raise SystemExit(f"{design} does not begin with // expect: VERDICT CODE")
    wanted, code = expected.groups()
    started = time.perf_counter()
    found = draft([design.resolve()])
    seconds = time.perf_counter() - started
    verdict = "unknown" if found.code is None else "" if not proves else prove(found.manifest)
    right = (found.code or "none") == code and verdict in (wanted, "")
    remark = "" if right else f"WRONG: expected {wanted} {code}"
    print(f"  {design.stem:<26} {verdict:<8} {found.code or 'none':<14} {seconds:5.1f} s  {remark}")
    return Result(right, {verdict, wanted} == {"proved", "refuted"}, seconds)


def prove(manifest: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "found.toml")
        path.write_text(manifest)
        return str(prove_rtl(path, timeout=PROOF_SECONDS).verdict.value)


def main() -> int:
    parser = argparse.ArgumentParser(description="Score the manifests that simulation finds.")
    parser.add_argument("--prove", action="store_true", help="also prove each manifest")
    parser.add_argument("folders", nargs="*", type=Path)
    options = parser.parse_args()
    met, times = [], []
    for folder in options.folders or [CORPUS / "known", CORPUS / "held_out"]:
        print(folder.name)
        results = [judge(design, options.prove) for design in sorted(folder.glob("*.*v"))]
        right, times = sum(r.right for r in results), times + [r.seconds for r in results]
        what = "verdict and code" if options.prove else "code"
        label = f"{folder.name}: right {what}, {right} of {len(results)}"
        met.append(target(label, 100 * right / len(results), "%", least=90))
        if options.prove:
            sound = 100 * sum(not result.opposite for result in results) / len(results)
            met.append(target(f"{folder.name}: not the opposite verdict", sound, "%", least=100))
    met.append(target("median time to read and discover", statistics.median(times), "s", most=5))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
