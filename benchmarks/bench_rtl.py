"""RTL proofs: designs of real size, growth with each size, and a race with SymbiYosys.

Name some of `scale`, `growth`, `peer`, `recheck`, `buffered` and `emitted` to run only those. With
none named it runs the first three, and leaves out each curve's largest size without `--largest`.
"""

import math
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from measure import DKPROOF, target
from rtl_cases import DESTUFFER, EMITTED, SOURCES, TIMEOUT, Case, mfm, sliding, stuffer
from rtl_growth import CURVES

from dkproof.impl.verilog.emit import emit_rtl
from dkproof.spec.code_file import CLASSIC_CODES
from dkproof.spec.paper.table_iv import TABLE_IV

SCALE = Path(__file__).parents[1] / "tests/proofs/rtl/portfolio/scale"
SERIAL = [sliding(2, 10, 2), sliding(8, 17, 9), DESTUFFER, EMITTED]
COMPARED = [*SERIAL, stuffer(8), mfm(8), sliding(1, 3, 2, 8)]
REPEATS = 3
LONG_PROOF = 10
SLOW = 2
"""A run of more seconds than this is not repeated."""

OURS = {0: "proved", 1: "refuted", 3: "unknown"}
THEIRS = {0: "proved", 2: "refuted", 8: "unknown"}
SYMBIYOSYS = [
    *(
        shutil.which("yowasp-sby") or str(Path(sys.executable).with_name("yowasp-sby")),
        "-f",
        "case.sby",
    ),
    *("--abc", str(Path(find_spec("pyosys").origin).with_name("yosys-abc"))),
    *("--yosys", shlex.join([sys.executable, str(SOURCES / "native_yosys.py")])),
]


class Run(NamedTuple):
    seconds: float
    verdict: str
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:6.2f} s {self.verdict:<8}"

    @property
    def to_a_verdict(self) -> float:
        return math.inf if self.verdict == "unknown" else self.seconds


def megabytes(pid: int) -> float:
    """Of a process and all below it, with shared pages counted once. It is 0 without /proc."""
    try:
        own = re.search(r"^Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.M)
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    return (int(own[1]) / 1024 if own else 0) + sum(megabytes(int(child)) for child in children)


def run(command: list[str], folder: Path, verdicts: dict[int, str], expect: str) -> Run:
    """Time the whole process. It may run out of time, but must not give another verdict."""
    started, peak = time.perf_counter(), 0.0
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        for tick in range(sys.maxsize):
            if process.poll() is not None:
                break
            peak = max(peak, megabytes(process.pid)) if tick % 100 == 50 else peak
            time.sleep(0.005)
        seconds, verdict = time.perf_counter() - started, verdicts.get(process.returncode)
        if verdict not in (expect, "unknown"):
            log.seek(0)
            raise SystemExit(f"expected {expect}, but got:\n{log.read()}")
    return Run(seconds, verdict, peak)


def prove(manifest: Path, expect: str = "proved", timeout: float = 60) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [DKPROOF, "rtl", "prove", str(manifest), "--timeout", str(timeout)]
        return run([*command, "--traces", folder], Path(folder), OURS, expect)


def scale() -> list[bool]:
    print("Designs of real size, sound and faulty")
    runs = []
    for manifest in sorted(SCALE.glob("*.toml")):
        if expect := re.match(r"# expect: (\w+)", manifest.read_text()):
            runs.append(prove(manifest, expect[1]))
            print(f"  {manifest.stem:<44}{runs[-1]} {runs[-1].megabytes:5.0f} MB", flush=True)
    seconds = [run.to_a_verdict for run in runs]
    return [
        target("slowest", max(seconds), "s", most=60),
        target("median", statistics.median(seconds), "s", most=5),
        target("most memory, of all processes", max(r.megabytes for r in runs), "MB", most=2000),
    ]


def growth() -> list[bool]:
    met = []
    for curve in CURVES:
        points = []
        for size in curve.sizes if "--largest" in sys.argv else curve.sizes[:-1]:
            with tempfile.TemporaryDirectory() as folder:
                ours = prove(curve.write(Path(folder), size), timeout=120)
            print(f"  {f'{curve.label}: {size}':<44}{ours}", flush=True)
            points.append((size, ours.to_a_verdict))
        steepest = max((t / s) ** (1 / math.log10(n / m)) for (m, s), (n, t) in pairwise(points))
        met.append(
            target("time for ten times the size, at the steepest", steepest, "times", most=20)
        )
    return met


def recheck() -> list[bool]:
    print("The largest design of each curve: its proof, and the recheck of its certificate")
    ratios = []
    for curve in CURVES:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            manifest = str(curve.write(folder, curve.sizes[-1]))
            command = [DKPROOF, "rtl", "prove", manifest, "--timeout", "120"]
            first = run([*command, "--certificate", "cert"], folder, OURS, "proved")
            again = run([DKPROOF, "rtl", "recheck", manifest, "cert"], folder, OURS, "proved")
        print(f"  {f'{curve.label}: {curve.sizes[-1]}':<44}{first} {again}", flush=True)
        if first.seconds > LONG_PROOF:
            ratios.append(again.to_a_verdict / first.seconds)
    label = f"recheck over proof, median of those over {LONG_PROOF} s"
    return [target(label, statistics.median(ratios), "times", most=0.2)] if ratios else []


@contextmanager
def written(case: Case, fault: str | None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        case.write(Path(folder), fault)
        yield Path(folder)


def race(case: Case, fault: str | None = None) -> float:
    """The ratio of the tools' median runs. They take turns, so that a busy machine slows both."""
    ours, theirs, expect = list[Run](), list[Run](), "refuted" if fault else "proved"
    with written(case, fault) as folder:
        for _ in range(1 if fault else REPEATS):
            if not ours or ours[0].seconds < SLOW:
                ours.append(prove(folder / "case.toml", expect, TIMEOUT))
            if not theirs or theirs[0].seconds < SLOW:
                theirs.append(run(SYMBIYOSYS, folder, THEIRS, expect))
    our, their = statistics.median_low(ours), statistics.median_low(theirs)
    # Their time-out counts as a verdict at that moment, and ours as none at all.
    ratio, label = our.to_a_verdict / their.seconds, f"{case.label}: {fault or 'sound'}"
    print(f"  {label:<50}{our} {their} {ratio:5.2f}", flush=True)
    return ratio


def peer() -> list[bool]:
    print(f"{'With a native Yosys and abc pdr':<54}{'dkproof':<17} {'SymbiYosys':<16} ratio")
    sound = [race(case) for case in COMPARED]
    faulty = [race(case, fault) for case in COMPARED for fault in case.faults]
    return [
        target("median ratio on sound designs", statistics.median(sound), "times", most=0.1),
        target("median ratio on faulty designs", statistics.median(faulty), "times", most=0.5),
        target("highest ratio", max(sound + faulty), "times", most=1),
    ]


def buffered() -> list[bool]:
    """Byte-wide designs with frames, which hold several bytes."""
    manifests = sorted((SOURCES / "buffered").glob("*.toml"))
    return [target(path.stem, prove(path).to_a_verdict, "s", most=20) for path in manifests]


def emitted() -> list[bool]:
    print("Designs from rtl emit")
    slowest = 0.0
    table_iv = (f"sliding:{row.d},{row.k},{row.j}" for row in TABLE_IV)
    for code in (*table_iv, "interleaved:0,11", *CLASSIC_CODES):
        with tempfile.TemporaryDirectory() as folder:
            manifests = [path for path in emit_rtl(code, folder) if path.suffix == ".toml"]
            encoder, decoder = map(prove, manifests)
        print(f"  {code:<20} encoder {encoder} decoder {decoder}", flush=True)
        slowest = max(slowest, encoder.to_a_verdict)
    return [target("slowest emitted encoder", slowest, "s", most=5)]


if __name__ == "__main__":
    parts = scale, growth, peer, recheck, buffered, emitted
    named = [part for part in parts if part.__name__ in sys.argv]
    met = [each for part in named or (scale, growth, peer) for each in part()]
    sys.exit(not all(met))
