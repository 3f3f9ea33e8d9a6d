"""Where GHDL's synthesis departs from numeric_std on few inputs, which random ones may miss."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from dkproof.proofs.rtl.frontend.vhdl.dump import Cell, Module, Net

_COMPARISON = re.compile(r"\$[su]?(eq|ne|lt|le|gt|ge)")
_RESIZE = re.compile(r"resize\b", re.IGNORECASE)
_SYNOPSYS = re.compile(r"^(?:(?!--).)*\.std_logic_(?:arith|signed)\b", re.IGNORECASE | re.MULTILINE)
_SIGN_OF = {"$utrunc": "u", "$strunc": "s", "$const_UB32": "u", "$const_SB32": "s"}


def repair(modules: Iterable[Module], texts: Mapping[Path, str]) -> None:
    lines = {str(path): text.split("\n") for path, text in texts.items()}
    # Synopsys's packages do cut an integer, so GHDL is right where a file uses them.
    cutting = {str(path) for path, text in texts.items() if _SYNOPSYS.search(text)}
    for module in modules:
        drivers = {net: cell for cell in module.cells for net in cell.outputs}
        for cell in list(module.cells):
            name, _, number = cell.place.rpartition(":")
            if cell.kind == "$strunc" and name in lines:
                line = "".join(lines[name][int(number) - 1 : int(number)]).expandtabs()
                if _RESIZE.match(line, cell.column - 1):
                    # It keeps the sign bit, where to_signed only drops bits.
                    cell.kind = "$resize"
            elif _COMPARISON.fullmatch(cell.kind) and name not in cutting:
                _compare_whole(module, cell, drivers)


def _compare_whole(module: Module, comparison: Cell, drivers: Mapping[Net, Cell]) -> None:
    """GHDL cuts an integer to the width of the vector beside it, so 4 bits can equal 20."""
    for side, net in enumerate(comparison.inputs):
        if net is None or (cut := drivers[net]).kind not in _SIGN_OF:
            continue
        sign = _SIGN_OF[cut.kind]
        is_implied = (cut.place, cut.column) == (comparison.place, comparison.column)
        if not is_implied or comparison.kind[1:-2] not in ("", sign):
            continue
        if cut.inputs:
            comparison.inputs[side] = cut.inputs[0]
        elif net.width < 32:
            comparison.inputs[side] = whole = Net(net.number, 32)
            module.cells.append(replace(cut, outputs=[whole]))
        comparison.kind = f"${sign}{comparison.kind[-2:]}"
