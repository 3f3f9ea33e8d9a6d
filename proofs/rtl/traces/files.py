"""The files that come with a counterexample."""

from dataclasses import replace
from pathlib import Path

from dkproof.impl.output.atomic_file import write_text
from dkproof.impl.output.overwriting import require_replaceable
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.traces.counterexamples import Fault
from dkproof.proofs.rtl.traces.testbench import MARK, icarus_command, testbench
from dkproof.proofs.rtl.traces.vcd import vcd
from dkproof.proofs.rtl.traces.vhdl_testbench import ghdl_command, vhdl_testbench
from dkproof.runtime.errors import InputError
from dkproof.spec.claims import Counterexample

_WAIT_SHOWN = 64


def with_files(fault: Fault, sources: Sources, folder: Path, name: str) -> Counterexample:
    """Write the waveform and the testbench. A folder that cannot take them changes no verdict."""
    harness, example = fault.run.system.harness, fault.example
    sources = replace(sources, defines=harness.netlist.defines)
    is_vhdl = harness.netlist.language == "vhdl"
    wave, bench = folder / f"{name}.vcd", folder / f"{name}_tb.{'vhd' if is_vhdl else 'v'}"
    cycles = min(fault.event.cycle, fault.onset + _WAIT_SHOWN) + 1
    try:
        folder.mkdir(parents=True, exist_ok=True)
        require_replaceable(wave, sources.files, suffixes=[".vcd"])
        require_replaceable(bench, sources.files, mark=MARK)
        write_text(wave, vcd(harness, fault.run.inputs[:cycles]))
        write_text(bench, (vhdl_testbench if is_vhdl else testbench)(fault, sources))
        if translation := harness.netlist.translation:
            require_replaceable(design := folder / "design.v", sources.files, mark=MARK)
            write_text(design, f"// {MARK}, from the RTLIL.\n{translation}")
            sources = replace(sources, files=(design,))
    except (OSError, InputError) as error:
        reason = f"cannot write {folder}: {error.strerror}" if isinstance(error, OSError) else error
        return replace(example, details={**example.details, "traces": str(reason)})
    details = {**example.details, "vcd": str(wave), "testbench": str(bench)}
    replay = (ghdl_command if is_vhdl else icarus_command)(harness, sources, bench)
    return replace(example, details=details, replay=replay)
