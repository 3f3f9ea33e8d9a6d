"""A testbench that plays one run to a design, and checks that its outputs are still that run's.

It serves where the usual testbench cannot judge: the two runs of `decodable` and `round-trip`, a
run with further resets, and the claims of sign-off.
"""

from collections.abc import Sequence

from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.traces.port_values import hex_values, ports_of
from dkproof.proofs.rtl.traces.testbench import TOP, starts_of, template
from dkproof.proofs.rtl.traces.verilog_text import inside


def vector_bench(harness: Harness, trace: Sequence[Inputs], sources: Sources, sentence: str) -> str:
    ports = ports_of(harness)
    inputs = [name for name in ports if name in harness.netlist.inputs]
    page = template("vectors.v.j2").render(
        name=TOP,
        sentence=sentence,
        harness=harness,
        sources=sources,
        widths={name: len(bits) for name, bits in ports.items()},
        inputs=inputs,
        outputs={name: inside(name) for name in ports if name not in inputs},
        cycles=list(hex_values(harness, ports, trace)),
        starts=starts_of(harness, trace[0] if trace else {}),
    )
    return page + "\n"
