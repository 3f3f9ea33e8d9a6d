"""Where a manifest written by hand differs from the one that simulation finds."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from dkproof.impl.codes import PaperCode
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.matching import Matcher
from dkproof.proofs.rtl.discovery.fitting.measuring import family
from dkproof.proofs.rtl.discovery.fitting.search import Search
from dkproof.proofs.rtl.discovery.manifest_text import tables
from dkproof.proofs.rtl.discovery.simulation.bench import Bench
from dkproof.proofs.rtl.discovery.simulation.conditions import Condition, Is, written
from dkproof.proofs.rtl.discovery.simulation.design import Design, in_expression
from dkproof.proofs.rtl.discovery.simulation.wiring import Job
from dkproof.proofs.rtl.discovery.widening.widen import widened
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.model.manifest.reader import Manifest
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
    code, differences = manifest.requirements.code, []
    assert code
    siblings = family(code.constraint) if isinstance(code, PaperCode) else ()
    with suppress(InputError):
        matcher = Matcher(Bench(Design(netlist), check_time))
        if fit := Search(matcher, None, [code, *siblings]).glance():
            differences = list(_differences(manifest, matcher.bench.design, widened(matcher, fit)))
    for size in sorted({*range(1, _MOST_AT_ONCE + 1), len(differences)} - {0}):
        for changes in combinations(differences, size):
            yield {key: value for change in changes for key, value in change.items()}


def _differences(manifest: Manifest, design: Design, fit: Fit) -> Iterator[Change]:
    """Keys that only make sense together are one difference."""
    assert fit.coding
    found = _flat(tables(fit, design, manifest.sources))
    given = _DEFAULTS | _flat({"": manifest.document} | dict(manifest.document))
    sends, takes = moving_keys(manifest)
    found[sends] = _without(fit.tap.when, manifest.interface.output.ready)
    found[takes] = _without(fit.wiring.take, manifest.interface.input.valid)
    for pin in fit.wiring.pins(Job.VALID, Job.READY):
        offers = fit.wiring.drive(pin).job is Job.VALID and manifest.interface.framed
        found[f"drive.{design.pins[pin].signal}"] = "any && more" if offers else "any"

    def differs(key: str) -> bool:
        old, new = (str(values.get(key, "1")).replace(" ", "") for values in (given, found))
        return key in found and old != new

    if fit.coding.code is not manifest.requirements.code and differs("code"):
        yield {"code": found["code"]}
    yield from ({key: found[key]} for key in (*_KEYS, "out.count", takes, sends) if differs(key))
    data = f"drive.{design.pins[fit.wiring.data].signal}"
    if "in.width" in found and differs(data):
        yield {key: found[key] for key in ("in.data", "in.width", data)}
    for key in (f"drive.{port}" for port in manifest.interface.drives):
        if key != data and differs(key):
            yield {key: found[key]}


def _flat(document: dict[str, object] | dict[str, dict[str, object]]) -> dict[str, object]:
    inner = ((table, keys) for table, keys in document.items() if isinstance(keys, dict))
    return {f"{t}.{key}".lstrip("."): value for t, keys in inner for key, value in keys.items()}


def _without(condition: Condition, port: str | None) -> str:
    return written(term for term in condition if not port or term != Is(in_expression(port)))
