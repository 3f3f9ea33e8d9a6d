"""A program that lowers Verilog to gates. It is a process because an error in Yosys ends one.

Its arguments are a time limit, the netlist's path and the arguments of `read_slang`. It runs no
`opt`, since that would choose values for undefined bits.
"""

import os
import signal
import sys
from typing import Any

_RULES = os.path.join(os.path.dirname(__file__), "templates", "undefined.v")
_PARTLY_UNDEFINED = {"$shiftx", "$div", "$mod", "$tribuf"}
# The reader takes these as they are. A $buf keeps two drivers of one wire apart.
_KEPT = ("$buf", "$pmux", "$dff", "$aldff", "$dlatch", "$anyseq")
# Verilog widens these to 32 bits wherever a plain number stands beside them.
_NARROWED = "add sub mul div mod mux and or xor eq ne lt le gt ge shl shr"


def main(seconds: str, netlist: str, *arguments: str) -> None:
    signal.alarm(int(seconds))
    from pyosys import libyosys as yosys

    design = yosys.Design()

    def run(*command: str) -> None:
        yosys.Pass.call(design, list(command))

    def kinds() -> set[str]:
        return {cell.type.str() for cell in design.top_module().cells_.values()}

    run("read_slang", *arguments)
    tops = [module.name.str()[1:] for module in design.modules_.values() if _is_top(module, yosys)]
    if len(tops) != 1:
        choice = f"; choose {' or '.join(tops)}" if tops else ""
        sys.exit(f"error: the sources have {len(tops)} top modules{choice}")
    run("delete", "t:$print", "t:$check", "t:$scopeinfo")
    _guard_memories(design.top_module(), yosys)
    for step in "memory_collect", "memory_map", "dffunmap", "bmuxmap", "bwmuxmap", "demuxmap":
        run(step)
    if kinds() & _PARTLY_UNDEFINED:
        run("techmap", "-max_iter", "1", "-map", _RULES)
    run("setundef", "-anyseq")
    run("wreduce", "-keepdc", *(f"t:${kind}" for kind in _NARROWED.split()))
    others = ["t:$*", *(word for kind in _KEPT for word in (f"t:{kind}", "%d"))]
    run("aigmap", *others)
    # A rule can give cells that need another, as a multiplier gives adders.
    left = None
    while left != (left := kinds() - {*_KEPT, "$_AND_", "$_NOT_"}) and left:
        run("techmap", *others)
        run("aigmap", *others)
    run("write_json", netlist)


def _is_top(module: Any, yosys: Any) -> bool:
    return bool(module.get_bool_attribute(yosys.IdString("\\top")))


def _guard_memories(module: Any, yosys: Any) -> None:
    """Past an array's end a read gives x and a write does nothing. Yosys would wrap the address."""
    pin = {name: yosys.IdString(f"\\{name}") for name in ("ADDR", "DATA", "EN", "MEMID")}

    def new() -> Any:
        return module.uniquify(yosys.IdString("$guard"))

    for cell in list(module.cells_.values()):
        if (kind := cell.type.str()) not in ("$memrd_v2", "$memwr_v2"):
            continue
        memory = module.memories[yosys.IdString(cell.getParam(pin["MEMID"]).decode_string())]
        address, width = cell.getPort(pin["ADDR"]), memory.width
        place = module.Sub(new(), address, yosys.SigSpec(memory.start_offset, 32))
        inside = module.Lt(new(), place, yosys.SigSpec(memory.size, 32))
        if kind == "$memwr_v2":
            enable = module.Mux(new(), yosys.SigSpec(0, width), cell.getPort(pin["EN"]), inside)
            cell.setPort(pin["EN"], enable)
        else:
            stored = yosys.SigSpec(module.addWire(new(), width))
            undefined = yosys.SigSpec(yosys.State.Sx, width)
            module.addMux(new(), undefined, stored, inside, cell.getPort(pin["DATA"]))
            cell.setPort(pin["DATA"], stored)


if __name__ == "__main__":
    main(*sys.argv[1:])
