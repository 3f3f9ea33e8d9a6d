"""The program that reads a design. Its arguments are a time limit and a folder to work in."""

import gc
import os
import pickle
import resource
import signal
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

        return read_vhdl(sources, folder)
    if sources.language == "rtlil":
        from dkproof.proofs.rtl.frontend.rtlil import read_rtlil

        return read_rtlil(sources, folder)
    return read_verilog(sources)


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


def main(seconds: str, folder: str) -> None:
    limit = min(int(seconds), 2**30)
    signal.alarm(limit)
    # Translators inherit this, so none can outlive its job for long.
    if resource.getrlimit(resource.RLIMIT_CPU)[1] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
    gc.disable()
    sys.setrecursionlimit(_MAX_DEPTH)
    threading.stack_size(_STACK_BYTES)
    worker = threading.Thread(target=_answer, args=[Path(folder)])
    worker.start()
    worker.join()
    sys.exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
