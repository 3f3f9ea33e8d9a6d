"""The program that reads a design. Its argument is a folder to work in."""

import gc
import os
import pickle
import sys
import threading
from pathlib import Path

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.frontend.verilog.modules import read_verilog
from dkproof.runtime.errors import InputError

# A long chain of `else if`, or of one operator, is a deep tree.
_MAX_DEPTH, _STACK_BYTES = 50_000, 2**27


def read(sources: Sources, folder: Path) -> Netlist:
    """The design, in whichever language it is. Translations are made in the folder."""
    netlist = _read(sources, folder)
    netlist.sources = sources
    return netlist


def _read(sources: Sources, folder: Path) -> Netlist:
    if sources.language == "vhdl":
        from dkproof.proofs.rtl.frontend.vhdl.translation import read_vhdl

        netlist = read_vhdl(sources, folder)
    elif sources.language == "rtlil":
        from dkproof.proofs.rtl.frontend.rtlil import read_rtlil

        netlist = read_rtlil(sources, folder)
    else:
        netlist = read_verilog(sources)
    files = (*sources.files, *netlist.files, *sources.lists)
    netlist.files = tuple({path.resolve(): path for path in files}.values())
    return netlist


def _answer(folder: Path) -> None:
    result: Netlist | InputError
    try:
        result = read(pickle.loads((folder / "sources").read_bytes()), folder)
    except InputError as error:
        result = InputError(str(error))
    except RecursionError:
        result = InputError("the design is too deeply nested")
    except MemoryError:
        result = InputError("there is not enough memory to read the design")
    (folder / "result").write_bytes(pickle.dumps(result))
    # Freeing each object in turn would only take time.
    os._exit(0)


def main(folder: str) -> None:
    gc.disable()
    sys.setrecursionlimit(_MAX_DEPTH)
    threading.stack_size(_STACK_BYTES)
    worker = threading.Thread(target=_answer, args=[Path(folder)])
    worker.start()
    worker.join()
    sys.exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
