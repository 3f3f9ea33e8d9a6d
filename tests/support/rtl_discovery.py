"""Discovery without the prover, on netlists that are read once."""

import tomllib
from functools import cache
from pathlib import Path

from dkproof.proofs.rtl.discovery.discovery import discover
from dkproof.proofs.rtl.discovery.evidence.habits import Habits, habits_of
from dkproof.proofs.rtl.discovery.evidence.waves import read_wave
from dkproof.proofs.rtl.discovery.given import known_in
from dkproof.proofs.rtl.frontend import child
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.manifest.settings import flat
from dkproof.runtime.processes import open_job

CORES = Path(__file__).parents[1] / "proofs" / "rtl" / "discovery" / "cores"


@cache
def read(path, top=None):
    with open_job(200) as job:
        return child.read(Sources((path,), top), job.new_folder())


def found(netlist, settings=None, wave=None, scope=None):
    known = known_in(netlist, settings or {}).but({"sources": ["a.v", "b.v"], "top": netlist.top})
    samples = wave and read_wave(wave, scope, known.design, lambda: None)
    return discover(known, habits_of(samples, known.design) if wave else Habits(), lambda: None)


def keys(finding):
    return flat(tomllib.loads(finding.text()))


def has(finding, wanted):
    """None stands for a key that must be absent."""
    assert {key: keys(finding).get(key) for key in wanted} == wanted


def caveats(finding, name):
    return " ".join(keys(finding).get(f"caveats.{name}", ()))


def written(tmp_path, source):
    (tmp_path / "design.sv").write_text(source)
    return tmp_path / "design.sv"
