"""The files that come with a counterexample."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dkproof.impl.output.atomic_file import write_text
from dkproof.impl.output.overwriting import require_replaceable
from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.traces.counterexamples import Fault
from dkproof.proofs.rtl.traces.testbench import MARK, icarus_command, testbench
from dkproof.proofs.rtl.traces.vcd import vcd
from dkproof.proofs.rtl.traces.vector_bench import vector_bench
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
        interface = harness.interface
        if is_vhdl:
            write_text(bench, vhdl_testbench(fault, sources))
        elif interface.sign_off.resets_again or interface.input.keeps or fault.run.system.link:
            # The usual testbench knows one reset, whole words, and codes that are tables.
            trace = fault.run.inputs[:cycles]
            write_text(bench, vector_bench(harness, trace, sources, fault.sentence))
        else:
            write_text(bench, testbench(fault, sources))
        sources = _translated(harness, sources, folder / "design.v")
    except (OSError, InputError) as error:
        reason = f"cannot write {folder}: {error.strerror}" if isinstance(error, OSError) else error
        return replace(example, details={**example.details, "traces": str(reason)})
    details = {**example.details, "vcd": str(wave), "testbench": str(bench)}
    replay = (ghdl_command if is_vhdl else icarus_command)(harness, sources, bench)
    return replace(example, details=details, replay=replay)


def files_of_run(
    harness: Harness, trace: Sequence[Inputs], sentence: str, folder: Path, name: str
) -> tuple[dict[str, str], str | None]:
    """The waveform of one run of a pair, and but for VHDL its testbench and that one's command."""
    sources, wave, bench = harness.netlist.sources, folder / f"{name}.vcd", folder / f"{name}_tb.v"
    folder.mkdir(parents=True, exist_ok=True)
    require_replaceable(wave, suffixes=[".vcd"])
    write_text(wave, vcd(harness, trace))
    if sources is None or harness.netlist.language == "vhdl":
        return {"vcd": str(wave)}, None
    sources = replace(sources, defines=harness.netlist.defines)
    require_replaceable(bench, sources.files, mark=MARK)
    write_text(bench, vector_bench(harness, trace, sources, sentence))
    sources = _translated(harness, sources, folder / f"{name}_design.v")
    return {"vcd": str(wave), "testbench": str(bench)}, icarus_command(harness, sources, bench)


def _translated(harness: Harness, sources: Sources, design: Path) -> Sources:
    """Icarus cannot read RTLIL, so it is given the Verilog that was read in its place."""
    if not (translation := harness.netlist.translation):
        return sources
    require_replaceable(design, sources.files, mark=MARK)
    write_text(design, f"// {MARK}, from the RTLIL.\n{translation}")
    return replace(sources, files=(design,))
