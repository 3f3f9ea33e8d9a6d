"""From VHDL sources to a netlist that has been checked against them."""

import re
from pathlib import Path
from subprocess import CompletedProcess

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.frontend.vhdl.cosimulation import Cosimulation
from dkproof.proofs.rtl.frontend.vhdl.declarations import Entity, source_texts
from dkproof.proofs.rtl.frontend.vhdl.dump import modules_in
from dkproof.proofs.rtl.frontend.vhdl.flattening import Design
from dkproof.proofs.rtl.frontend.vhdl.ghdl import EDITIONS, Ghdl, errors_in, options
from dkproof.proofs.rtl.frontend.vhdl.repairs import repair
from dkproof.runtime.errors import InputError

_DROPPED_CHOICE = re.compile(r"^(.*:\d+):\d+: ?warning: choice with meta-value", re.MULTILINE)


def read_vhdl(sources: Sources, folder: Path) -> Netlist:
    if sources.defines:
        raise InputError("VHDL has no defines; its generics are set in parameters")
    texts = source_texts(sources)
    ghdl = Ghdl(texts, sources.folder, folder)
    try:
        entity = Entity(sources, texts)
    except InputError:
        _require_syntax(ghdl)
        raise
    netlist = _synthesise(ghdl, entity, texts)
    netlist.constants = entity.constants()
    Cosimulation(ghdl, entity, netlist).check()
    return netlist


def _require_syntax(ghdl: Ghdl) -> None:
    """A slip of syntax is the better explanation of an entity that cannot be found."""
    runs = [_parse(ghdl, edition) for edition in EDITIONS]
    if all(done.returncode for done in runs):
        raise InputError(errors_in(runs[0])[0])


def _parse(ghdl: Ghdl, edition: str) -> CompletedProcess[str]:
    command = ["ghdl", "-i", *options(edition, "work"), f"--workdir={ghdl.folder}"]
    return ghdl.run([*command, *ghdl.copies])


def _synthesise(ghdl: Ghdl, entity: Entity, texts: dict[Path, str]) -> Netlist:
    generics = [
        "-g{}={}".format(generic.name, generic.default.strip('"'))
        for generic in entity.generics
        if generic.name.lower() in entity.overrides
    ]
    failures = {}
    for edition in EDITIONS:
        command = ["ghdl", "--synth", *options(edition, entity.library), *generics, "--no-formal"]
        command += ["--latches", "--out=dump", f"--workdir={ghdl.folder}", *ghdl.copies]
        if not (done := ghdl.run([*command, "-e", entity.name])).returncode:
            if entity.has_matching_case and (dropped := _DROPPED_CHOICE.search(done.stderr)):
                raise InputError(
                    f"{dropped[1]}: GHDL drops a choice of case? or select? that has a '-'; "
                    "use if and std_match"
                )
            return _netlist(done.stdout, edition, texts)
        failures[edition] = errors_in(done)
    # The edition in which the sources got further has the error that matters.
    best = min(EDITIONS, key=lambda e: (bool(_parse(ghdl, e).returncode), len(failures[e])))
    raise InputError(failures[best][0])


def _netlist(dump: str, edition: str, texts: dict[Path, str]) -> Netlist:
    try:
        modules = modules_in(dump)
        repair(modules.values(), texts)
        return Design(modules).netlist(edition)
    except InputError:
        raise
    except (LookupError, ValueError, StopIteration):
        raise InputError(
            "this GHDL writes its netlist in a form that is not known here; 2.0 and 5.0 work"
        ) from None
