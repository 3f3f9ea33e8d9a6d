"""Designs with no manifest: how often the verdict and the code are right, and how long it takes.

Each design in discovery/ begins with `// expect: VERDICT CODE`. The verdict `caveat` is a proof
that fails --strict. Discovery was developed with both folders in view.

    bench_discovery.py       both folders
    bench_discovery.py DIR   the designs in another folder
"""

import argparse
import re
import statistics
import sys
import time
from pathlib import Path
from typing import NamedTuple

from measure import target

from dkproof import prove_rtl

CORPUS = Path(__file__).with_name("discovery")
PROOF_SECONDS = 120


class Result(NamedTuple):
    right: bool
    opposite: bool
    seconds: float


def judge(design: Path) -> Result:
    expected = re.match(r"// expect: (\w+) (\S+)", design.read_text())
    if expected is None:
        raise SystemExit(f"{design} does not begin with // expect: VERDICT CODE")
    wanted, code = expected.groups()
    started = time.perf_counter()
    report = prove_rtl(design.resolve(), timeout=PROOF_SECONDS)
    seconds, found = time.perf_counter() - started, report.facts.get("code") or "none"
    verdict = "caveat" if wanted == "caveat" and report and report.caveats else report.verdict
    right = (verdict, found) == (wanted, code)
    remark = "" if right else f"WRONG: expected {wanted} {code}"
    print(f"  {design.stem:<26} {verdict:<8} {found:<14} {seconds:5.1f} s  {remark}", flush=True)
    return Result(right, {verdict, wanted} == {"proved", "refuted"}, seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description="Score the verdicts on designs with no manifest.")
    parser.add_argument("folders", nargs="*", type=Path)
    met, times = [], []
    for folder in parser.parse_args().folders or sorted(filter(Path.is_dir, CORPUS.iterdir())):
        print(folder.name)
        results = [judge(design) for design in sorted(folder.glob("*.*v"))]
        right, times = sum(r.right for r in results), times + [r.seconds for r in results]
        label = f"{folder.name}: right verdict and code, {right} of {len(results)}"
        met.append(target(label, 100 * right / len(results), "%", least=90))
        sound = 100 * sum(not result.opposite for result in results) / len(results)
        met.append(target(f"{folder.name}: not the opposite verdict", sound, "%", least=100))
    met.append(target("median time to a verdict", statistics.median(times), "s", most=5))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
