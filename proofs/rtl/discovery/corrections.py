"""Where a manifest written by hand differs from the one that simulation finds."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from dkproof.impl.codes import PaperCode
from dkproof.proofs.rtl.discovery.evidence.design import Design
from dkproof.proofs.rtl.discovery.evidence.habits import Habits
from dkproof.proofs.rtl.discovery.fitting.constraints import family
from dkproof.proofs.rtl.discovery.fitting.search import Search
from dkproof.proofs.rtl.discovery.simulation.bench import Bench
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import both, without
from dkproof.proofs.rtl.discovery.widening.widen import widened
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.proofs.rtl.model.manifest.settings import flat
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import Check

Change = dict[str, object]
"""New values for keys such as `out.when`."""

_MOST_AT_ONCE = 3
_DEFAULTS = {"in.order": "msb", "out.order": "msb", "role": "encoder", "reset_cycles": "2"}
_KEYS = ("role", "start", "frame", "fill", "reset_cycles", "in.order", "out.order", "out.data")


def moving_keys(manifest: Manifest) -> tuple[str, str]:
    """The keys by which this manifest says that the design sends a word, and that it takes one."""
    streams = manifest.text("out.valid") or manifest.text("out.ready"), manifest.text("in.valid")
    return "out.valid" if streams[0] else "out.when", "in.ready" if streams[1] else "in.when"


def corrections(manifest: Manifest, netlist: Netlist, check_time: Check) -> Iterator[Change]:
    """Ever larger sets of the differences. There are none unless some code fits exactly."""
    if "code" not in manifest.document:
        # A `reference` design stands in for the code, and simulation finds no such manifest.
        return
    code, differences = manifest.requirements.code, []
    assert code
    siblings = family(code.constraint) if isinstance(code, PaperCode) else ()
    name = str(manifest.document["code"])
    own = str(manifest.sources.folder / name) if name.lower().endswith(".toml") else code.name
    with suppress(InputError):
        bench = Bench(design := Design(netlist, manifest.interface.clock), check_time)
        search = Search(bench, Reading(design, {}), Habits(), [own, *(it.name for it in siblings)])
        if (fit := search.run(quick=True)) and fit.exact == 1:
            reading = widened(bench, fit, (), Habits())
            differences = [{"code": reading["code"]}] * (reading["code"] != own)
            differences += _differences(manifest, reading)
    for size in sorted({*range(1, _MOST_AT_ONCE + 1), len(differences)} - {0}):
        for changes in combinations(differences, size):
            yield {key: value for change in changes for key, value in change.items()}


def _differences(manifest: Manifest, reading: Reading) -> Iterator[Change]:
    """Keys that only make sense together are one difference."""
    interface, found = manifest.interface, reading.document()
    given, (sends, takes) = _DEFAULTS | flat(manifest.document), moving_keys(manifest)
    take = both(reading["in.valid"] or "1", reading["in.when"])
    found[sends] = without(reading.sends, [interface.output.ready or ""])
    found[takes] = without(take, [interface.input.valid or ""])
    for half in found.keys() & {"in.valid", "out.ready"}:
        offers = half == "in.valid" and interface.framed
        found[f"drive.{found[half]}"] = "any && more" if offers else "any"

    def differs(key: str) -> bool:
        old, new = (str(values.get(key, "1")).replace(" ", "") for values in (given, found))
        return key in found and old != new

    yield from ({key: found[key]} for key in (*_KEYS, "out.count", takes, sends) if differs(key))
    data = f"drive.{reading.design.port(reading['in.data'])}"
    if "in.width" in found and differs(data):
        yield {key: found[key] for key in ("in.data", "in.width", data)}
    for key in (f"drive.{port}" for port in interface.drives):
        # Tying an input that the user set free would hide a fault, and mend no slip.
        narrows = given.get(key) == "any" and str(found.get(key)).isdigit()
        if key != data and differs(key) and not narrows:
            yield {key: found[key]}
