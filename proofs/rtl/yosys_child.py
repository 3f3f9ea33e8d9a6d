"""A program that lowers Verilog to gates. It is a process because an error in Yosys ends one.

Its arguments are a time limit, the netlist's path and the arguments of `read_slang`. No pass that
it runs optimises, since Yosys would choose values for undefined bits.
"""

import os
import signal
import sys

_RULES = os.path.join(os.path.dirname(__file__), "templates", "undefined.v")
_PARTLY_UNDEFINED = {"$shiftx", "$div", "$mod", "$tribuf"}
# The reader takes these as they are. A $buf keeps two drivers of one wire apart.
_KEPT = ("$buf", "$pmux", "$dff", "$adff", "$aldff", "$dffsr", "$dlatch", "$anyseq")


def main(seconds: str, netlist: str, *arguments: str) -> None:
    signal.alarm(int(seconds))
    from pyosys import libyosys

    design = libyosys.Design()

    def run(*command: str) -> None:
        libyosys.Pass.call(design, list(command))

    def kinds() -> set[str]:
        return {cell.type.str() for cell in design.top_module().cells_.values()}

    run("read_slang", *arguments)
    if design.top_module() is None:
        sys.exit("error: the sources hold no module to prove")
    run("delete", "t:$print", "t:$check", "t:$scopeinfo")
    run("memory_collect")
    run("memory_map")
    run("dffunmap")
    run("bmuxmap")
    if kinds() & _PARTLY_UNDEFINED:
        run("techmap", "-max_iter", "1", "-map", _RULES)
    run("setundef", "-anyseq")
    others = ["t:*", *(word for kind in _KEPT for word in (f"t:{kind}", "%d"))]
    run("aigmap", *others)
    if kinds() - {*_KEPT, "$_AND_", "$_NOT_"}:
        run("techmap", *others)
        run("aigmap", *others)
    run("write_json", netlist)


if __name__ == "__main__":
    main(*sys.argv[1:])
    # Freeing the design would only take time.
    os._exit(0)
