"""Links and receivers: the verdict and the time of each design, sound and with its fault.

More manifests may be given as arguments. Each should be proved, unless it says `# expect: refuted`.
"""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from dkproof import prove_rtl

ROOT = Path(__file__).parents[1]
STYLES = ROOT / "benchmarks" / "rtl" / "links"
TIMEOUT = 120


def meets(manifest: Path, expected: str, name: str) -> bool:
    started = time.monotonic()
    verdict = prove_rtl(manifest, timeout=TIMEOUT).verdict.value
    seconds = time.monotonic() - started
    print(f"{name:40} {verdict:8} {seconds:6.1f} s {'' if verdict == expected else 'MISSED'}")
    return verdict == expected


def main() -> int:
    given = [Path(name) for name in sys.argv[1:]]
    # The guide mends the fault of framer.v.
    examples = [x for x in sorted(ROOT.glob("examples/links/*.toml")) if x.stem != "framer"]
    results = []
    for path in given or [*sorted(STYLES.glob("*.toml")), *examples]:
        text = path.read_text()
        results.append(
            meets(path, "refuted" if "# expect: refuted" in text else "proved", path.stem)
        )
        if path.parent == STYLES:
            with TemporaryDirectory() as folder:
                for name in "links.v", "model":
                    Path(folder, name).symlink_to(STYLES / name)
                (faulty := Path(folder, path.name)).write_text(
                    text.replace("FAULT = 0", "FAULT = 1")
                )
                results.append(meets(faulty, "refuted", f"{path.stem}, faulty"))
    print(f"{sum(results)} of {len(results)} get their verdict within {TIMEOUT} s")
    return not all(results)


if __name__ == "__main__":
    sys.exit(main())
