"""RTLIL, as Amaranth writes it. Yosys prints it as Verilog, which is read like any other."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import MAX_SOURCE_BYTES, Sources
from dkproof.proofs.rtl.frontend.verilog.modules import read_verilog
from dkproof.runtime.errors import InputError, suggestion
from dkproof.runtime.processes import yosys_folder
from dkproof.runtime.text_files import read_text

# An error in Yosys ends its process.
_YOSYS = """
import sys
from pyosys import libyosys as yosys
design = yosys.Design()
for command in sys.argv[1:]:
    yosys.run_pass(command, design)
    design.check()
"""
# Nothing here optimises, since that would choose values for undefined bits.
_STEPS = (
    "delete t:$print t:$check t:$assert t:$assume t:$cover t:$live t:$fair t:$scopeinfo",
    "proc -norom -noopt",
    "memory_collect",
    "write_verilog design.v",
)
_CELL = re.compile(r"^[ \t]*cell (\S+) (\S+)", re.MULTILINE)


def read_rtlil(sources: Sources, folder: Path) -> Netlist:
    yosys_folder()
    if sources.parameters or sources.defines:
        raise InputError("RTLIL has no parameters or defines to set")
    texts = {path: read_text(path, MAX_SOURCE_BYTES) for path in sources.files}
    modules = re.findall(r"^\s*module (\S+)", "\n".join(texts.values()), re.MULTILINE)
    if sources.top and f"\\{sources.top}" not in modules:
        near = suggestion(sources.top, [name[1:] for name in modules])
        raise InputError(f"top: the sources have no module {sources.top!r}{near}")
    for number, text in enumerate(texts.values()):
        (folder / f"{number}.il").write_text(text + "\n", encoding="utf-8")
    _translate(folder, texts)
    translation = folder / "design.v"
    try:
        netlist = read_verilog(Sources((translation,), sources.top))
    except InputError as error:
        raise InputError(_in_source(str(error), translation, texts)) from None
    # What is proved is the RTLIL, so how its Verilog would simulate is of no interest.
    netlist.simulation_differs, netlist.files = [], ()
    netlist.language, netlist.translation = "rtlil", translation.read_text(encoding="utf-8")
    places = _declarations(texts)
    # Yosys's own wires lose their names, but a testbench must be able to set any flip-flop.
    netlist.signals = {
        name: replace(signal, place=places.get(own, ""))
        for name, signal in netlist.signals.items()
        if (own := _declared_name(name, places))
        or signal.direction
        or any(bit in netlist.flip_flops for bit in signal.bits)
    }
    return replace(netlist, ports={name: netlist.signals[name] for name in netlist.ports})


def _translate(folder: Path, texts: dict[Path, str]) -> None:
    paths = list(texts)
    reads = [f"read_rtlil {number}.il" for number in range(len(paths))]
    done = subprocess.run(
        [sys.executable, "-P", "-c", _YOSYS, *reads, *_STEPS],
        cwd=folder,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        log = done.stdout + done.stderr
        path = paths[int([0, *re.findall(r"read_rtlil (\d+)", log)][-1])]
        message = [*re.findall(r"ERROR: (.*)", log), "Assert"][0]
        line = re.search(r"(?:in line |\.il:)(\d+):? *", message)
        if cell := re.search(r"internal cell \S+?\.(\S+) ", message):
            raise InputError(_at_cell(cell[1], "this cell's ports do not fit its type", texts))
        if message.startswith("Assert"):
            message = "Yosys finds this RTLIL inconsistent"
        if line:
            raise InputError(f"{path}:{line[1]}: {message[line.end() :] or 'this is not RTLIL'}")
        raise InputError(f"{path}: {message}")


def _declarations(texts: dict[Path, str]) -> dict[str, str]:
    return {
        found[1]: f"{path}:{number}"
        for path, text in texts.items()
        for number, line in reversed(list(enumerate(text.split("\n"), 1)))
        if (found := re.match(r"\s*(?:wire|memory) .*\\(\S+)\s*$", line))
    }


def _declared_name(name: str, places: dict[str, str]) -> str:
    """Without the path of its instance, and without a memory's address."""
    parts = name.split(".")
    tails = [".".join(parts[start:]) for start in range(len(parts))]
    choices = (choice for tail in tails for choice in (tail, tail.rpartition("[")[0]))
    return next((choice for choice in choices if choice in places), "")


def _in_source(message: str, translation: Path, texts: dict[Path, str]) -> str:
    """A message about the Verilog, with a place in the RTLIL."""
    message = re.sub(rf"{re.escape(str(translation))}(:\d+)?: ", "", message)
    named = re.search("'(.*)'", message)
    return _at_cell(named[1] if named else "", message, texts)


def _at_cell(name: str, message: str, texts: dict[Path, str]) -> str:
    """At the first cell of this name or type."""
    for path, text in texts.items():
        for cell in _CELL.finditer(text):
            if name.lstrip("\\") in (word.lstrip("\\") for word in cell.groups()):
                line = text.count("\n", 0, cell.end()) + 1
                return f"{path}:{line}: {message}"
    return f"{next(iter(texts))}: {message}"
