"""Stands in for the `yosys` that SymbiYosys calls, with the native Yosys of the package pyosys.

SymbiYosys runs `yosys -ql LOG SCRIPT`. The Yosys that comes with it on PyPI is WebAssembly, whose
slow start would flatter dkproof.
"""

import sys

from pyosys import libyosys as yosys

yosys.Pass.call(yosys.Design(), ["script", sys.argv[-1]])
