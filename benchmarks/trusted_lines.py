"""The lines that a `proved` of a Verilog design rests on: all that `rtl recheck` imports for it.

Blank lines and comments count. The command line, and the printing of a report, do not.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from measure import target

import dkproof

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests/proofs/rtl/model/cases/line-codes"
_LIST = (
    "import json, sys; print(json.dumps([module.__file__ for name, module in sys.modules.items() "
    "if name.startswith('dkproof.')]))"
)
_RECHECK = "import sys, dkproof; assert dkproof.recheck_rtl(*sys.argv[1:]); "
# The kernel's steps run in copies of the process, and the sources are read in a program of its own.
_ELSEWHERE = (
    "import dkproof.proofs.rtl.frontend.child; import dkproof.proofs.rtl.kernel.check as check; "
    "from dkproof.proofs.rtl.kernel.rules import Rules; "
    "check._apply = lambda step, statement, facts: (facts, Rules(statement, facts).apply(step)); "
)


def imported(manifest: Path) -> set[Path]:
    with tempfile.TemporaryDirectory() as folder:
        certificate = Path(folder) / "proof.cert"
        assert dkproof.prove_rtl(manifest, certificate=certificate)
        command = [sys.executable, "-c", _ELSEWHERE + _RECHECK + _LIST, manifest, certificate]
        return set(map(Path, json.loads(subprocess.check_output(command))))


def lines(path: Path) -> int:
    return len(path.read_text().splitlines())


if __name__ == "__main__":
    files = imported(CASES / "8b10b-encoder.toml") | imported(CASES / "8b10b-decoder.toml")
    folders: Counter[str] = Counter()
    for path in sorted(files):
        folders[str(path.resolve().relative_to(ROOT.resolve()).parent)] += lines(path)
        if "--files" in sys.argv:
            print(f"{lines(path):6,}  {path}")
    for folder, count in folders.items():
        print(f"{count:6,}  {folder}")
    met = [
        target("Lines that a proof rests on", folders.total(), "lines", most=9000),
        target("Of them, the kernel", folders["proofs/rtl/kernel"], "lines", most=1200),
    ]
    sys.exit(not all(met))
