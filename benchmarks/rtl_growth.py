"""The designs of the growth curves, each with one size that varies."""

from pathlib import Path
from typing import NamedTuple

SOURCES = Path(__file__).with_name("rtl") / "growth"


class Curve(NamedTuple):
    label: str
    top: str
    code: str
    sizes: tuple[int, ...]

    def write(self, folder: Path, size: int) -> Path:
        manifest = folder / "case.toml"
        manifest.write_text(f"""
            sources = ['{SOURCES / "designs.v"}', '{SOURCES / "fifo.v"}']
            top = "{self.top}"
            parameters.SIZE = {size}
            code = "{self.code.format(size)}"
            clock = "clk"
            drive = {{ rst = "reset", in_valid = "any", out_ready = "any" }}
            in = {{ data = "in_data", when = "in_valid && in_ready" }}
            out = {{ data = "out_data", when = "out_valid && out_ready" }}
        """)
        return manifest


CURVES = [
    Curve("word width", "width", "mfm", (8, 32, 128)),
    Curve("pipeline depth, with stalls", "pipeline", "mfm", (1, 4, 12, 32)),
    Curve("FIFO depth, behind the coder", "fifo_behind", "mfm", (4, 16, 64, 256)),
    Curve("FIFO depth, in front of the coder", "fifo_in_front", "hdlc", (4, 16, 64, 256)),
    Curve("clocks a cell", "clocks", "mfm", (1, 64, 512, 4096)),
    Curve("k", "k", "stuffing:0,{}", (4, 64, 256, 1024)),
]
