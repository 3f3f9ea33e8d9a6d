"""Starting a proof of a small design costs more than the proof. A long run pays that once."""

import pkgutil
from importlib import import_module

from dkproof.proofs import rtl
from dkproof.proofs.rtl.frontend.child import read
from dkproof.proofs.rtl.frontend.frontend import Reading


def warm_up() -> None:
    """Load what each search would load for itself, and run the reader in this process."""

    def start(reading: Reading, sources, job) -> None:
        reading.netlist = lambda: read(sources, job.new_folder())

    for module in pkgutil.walk_packages(rtl.__path__, f"{rtl.__name__}."):
        import_module(module.name)
    Reading.__init__ = start
