"""Manifests that begin with their right verdict, in comments such as `# expect: refuted`."""

import re
import shutil
from pathlib import Path

from rtl_designs import edited

from dkproof import prove_rtl

CASES = Path(__file__).parents[1] / "proofs" / "rtl" / "model" / "cases"


def expectation(manifest):
    return dict(re.findall(r"^# (expect|claim|caveat|with): (.*)", manifest.read_text(), re.M))


def names(kind):
    return [path.stem for path in sorted((CASES / kind).glob("*.toml")) if expectation(path)]


def case(folder, name, changes=None, sources=None):
    """A copy of a case, with some text replaced in its manifest and in any of its other files."""
    (original,) = CASES.glob(f"*/{name}.toml")
    shutil.copytree(original.parent, folder, dirs_exist_ok=True)
    for file, edits in {original.name: changes or {}, **(sources or {})}.items():
        (folder / file).write_text(edited((folder / file).read_text(), edits))
    return folder / original.name


def prove_case(manifest, only=()):
    others = [manifest.with_name(name) for name in expectation(manifest).get("with", "").split()]
    return prove_rtl(manifest, *others, only=only, timeout=200, traces=manifest.parent / "traces")


def faults(report):
    return [claim for claim in report.claims if claim.verdict == "refuted"]


def check_case(manifest):
    """Prove it and hold it to its comments. If they name one claim, only that is tried."""
    expected = expectation(manifest)
    claims = expected.get("claim", "").replace(",", " ").split()
    report = prove_case(manifest, only=claims if len(claims) == 1 else ())
    assert report.verdict.value in expected["expect"].split(), report.to_json()
    assert not claims or {claim.id for claim in faults(report)} & set(claims)
    if "caveat" in expected:
        assert set(expected["caveat"].split()) <= ({c.id for c in report.caveats} or {"none"})
    return report
