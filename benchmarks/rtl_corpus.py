"""Every design that the tests and benchmarks hold as a manifest, by name."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from link_pairs import PAIRS, manifests
from rtl_growth import CURVES
from rtl_styles import STYLES, manifest

ROOT = Path(__file__).parents[1]
FOLDERS = [ROOT / "tests/proofs/rtl", ROOT / "benchmarks/line_codes"]
OUT_OF_REACH = {"stuffer-32-slice", "frames-ram", "frames-slice-slice"}
"""No search decides these in a minute, so they would only cost time."""


def corpus(scratch: Path, more: Sequence[Path] = ()) -> dict[str, list[Path]]:
    """The manifests of each design. Those in the folders `more` join in, unless a name is taken."""
    designs: dict[str, list[Path]] = {}
    for folder in *FOLDERS, *more:
        for name, paths in _in_folder(folder):
            designs.setdefault(name, paths)
    for name in STYLES.keys() - OUT_OF_REACH:
        designs[name] = [manifest(name, _new(scratch / name))]
    for name in PAIRS:
        designs[f"pair-{name}"] = manifests(name, _new(scratch / f"pair-{name}"))
    for curve in CURVES:
        name = f"{curve.top}-{curve.sizes[2]}"
        designs[name] = [curve.write(_new(scratch / name), curve.sizes[2])]
    return dict(sorted(designs.items()))


def _in_folder(folder: Path) -> Iterator[tuple[str, list[Path]]]:
    for path in sorted(folder.rglob("*.toml")):
        text = path.read_text(errors="replace")
        heading = dict(re.findall(r"^# (expect|with): (.*)", text, re.MULTILINE))
        plain = not heading and path.parent.name in ("designs", "line_codes")
        if plain or heading.get("expect") in ("proved", "refuted"):
            yield path.stem, [path, *map(path.with_name, heading.get("with", "").split())]


def _new(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return folder
