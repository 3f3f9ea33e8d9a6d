"""The designs of bench_rtl.py. Each is set up for dkproof and for SymbiYosys from one record."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path

from dkproof.impl.codes import load_code
from dkproof.impl.verilog.emit import emit_rtl

SOURCES = Path(__file__).with_name("rtl")
TIMEOUT = 20
"""Seconds, for either tool."""


@dataclass(frozen=True)
class Case:
    label: str
    name: str
    """Of the reference in rtl/harness, and of the design in rtl/designs unless it is emitted."""
    code: str
    depth: int
    """The most bits that are ever owed, which sizes the harness's buffer."""
    faults: dict[str, tuple[str, str]]
    """For a property, an edit of the design that breaks it."""
    parameters: dict[str, int] = field(default_factory=dict)
    out_bits: int = 1
    patience: int = 2
    framed: bool = False
    decoder: bool = False
    emitted: bool = False

    @property
    def top(self) -> str:
        return "encoder" if self.emitted else self.name

    def write(self, folder: Path, fault: str | None = None) -> None:
        """The design, with `case.toml` for dkproof and `case.sby` for SymbiYosys."""
        design = folder / f"{self.top}.v"
        if self.emitted:
            emit_rtl(self.code, folder)
        else:
            shutil.copy(SOURCES / "designs" / design.name, design)
        if fault:
            right, wrong = self.faults[fault]
            assert right in design.read_text()
            design.write_text(design.read_text().replace(right, wrong))
        for source in ("harness.sv", f"{self.name}.sv"):
            shutil.copy(SOURCES / "harness" / source, folder)
        (folder / "case.toml").write_text(self._manifest())
        (folder / "case.sby").write_text(self._job())

    def _manifest(self) -> str:
        lines = [
            f'sources = ["{self.top}.v"]\ntop = "{self.top}"\ncode = "{self.code}"\nclock = "clk"',
            'role = "decoder"' * self.decoder,
            "[parameters]",
            *(f"{name} = {value}" for name, value in self.parameters.items()),
            '[drive]\nrst = "reset"\nout_ready = "any"',
            'in_valid = "any && more"\nin_last = "last"' if self.framed else 'in_valid = "any"',
            '[in]\ndata = "in_data"\nwhen = "in_valid && in_ready"',
            '[out]\ndata = "out_data"\nwhen = "out_valid && out_ready"',
            'until = "done"' * self.framed,
            'error = "error"' * self.decoder,
        ]
        return "\n".join(lines) + "\n"

    def _job(self) -> str:
        constraint = load_code(self.code).constraint
        defines = {
            "TOP": self.top,
            "D": constraint.d,
            "K": constraint.k,
            "J": self.parameters.get("J", 0),
            "INVERTED": int(constraint.view == "ones"),
            "IN_BITS": self.parameters.get("WIDTH", 1),
            "OUT_BITS": self.out_bits,
            "DEPTH": self.depth,
            "PATIENCE": self.patience,
            "FRAMED": int(self.framed),
            "DECODER": int(self.decoder),
        }
        files = [f"{self.top}.v", "harness.sv", f"{self.name}.sv"]
        options = " ".join(f"-D{name}={value}" for name, value in defines.items())
        lines = [
            # Without aigsmt a failure is not replayed, which saves SymbiYosys time.
            f"[options]\nmode prove\naigsmt none\ntimeout {TIMEOUT}",
            "[engines]\nabc pdr\n[script]",
            f"read_verilog -formal -sv {options} {' '.join(files)}",
            *(f"chparam -set {name} {value} {self.top}" for name, value in self.parameters.items()),
            "prep -top harness\n[files]",
            *files,
        ]
        return "\n".join(lines) + "\n"


def sliding(d: int, k: int, j: int, width: int = 1) -> Case:
    # The longest phrase is still going out when a word of ones comes.
    depth = k + 1 + width * (d + 1 + (j == k - d))
    return Case(
        f"sliding:{d},{k},{j}, {width}-bit input",
        "sliding",
        f"sliding:{d},{k},{j}",
        depth,
        {"match": ("rho >= N - J", "rho > N - J")},
        {"D": d, "K": k, "J": j, "WIDTH": width},
        patience=width + 1,
    )


def mfm(width: int) -> Case:
    faults = {
        "match": ("if (in_valid) previous", "previous"),
        "runs": ("!bits[i+1] && !bits[i]", "!bits[i]"),
    }
    label = f"mfm, {width}-bit input, {2 * width}-bit output"
    return Case(label, "mfm", "mfm", 4 * width, faults, {"WIDTH": width}, out_bits=2 * width)


def stuffer(width: int) -> Case:
    faults = {
        "ending": ("closing && !out_valid", "closing && unsent == 0"),
        "progress": ("unsent == 0 && !closing", "unsent == 0 && !closing && ones != 5"),
    }
    label, depth = f"usb, frames, {width}-bit input", width + (width + 5) // 6
    return Case(label, "stuffer", "usb", depth, faults, {"WIDTH": width}, framed=True)


DESTUFFER = Case(
    "hdlc decoder, frames, error flag",
    "destuffer",
    "hdlc",
    2,
    {"error": ("broken || (closing && stuffed)", "broken")},
    framed=True,
    decoder=True,
)
EMITTED = Case(
    "rll27-ibm from rtl emit, frames",
    "rll27",
    "rll27-ibm",
    16,
    {"match": ("8'b100100_00", "8'b000100_00")},
    patience=3,
    framed=True,
    emitted=True,
)
