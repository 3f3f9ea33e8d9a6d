"""Codes near capacity as hardware: their logic, and the time of each command.

    bench_hardware.py [--counts] [--plot FILE]

`--counts` leaves out the proofs of the Verilog and all times. `--plot` draws the table.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from measure import DKPROOF, cost, target

import dkproof

CONSTRAINTS = [(1, 3), (1, 7), (2, 7), (2, 10), (0, 3), (4, 15)]
# Percent of capacity, channel bits a clock, LUT4 and seconds.
TARGETS = [("99.85", 1, 600, 60), ("99.6", 8, 1500, 120)]
MORE_LUTS = {((4, 15), 1): 900}
TABLES = ["mfm", "rll17", "rll27-ibm"]
ACCUMULATOR, TABLE, PAPER = "accumulator code", "classic table", "paper's code, without its DTs"


class Point(NamedTuple):
    kind: str
    name: str
    rate: str
    efficiency: float
    width: int
    luts: tuple[int, int]


def luts(source: Path) -> int:
    """For an iCE40, with no block RAM. Its carry cells and flip-flops are not LUTs."""
    script, counts = source.with_suffix(".ys"), source.with_suffix(".json")
    script.write_text(f"read_verilog {source}\nsynth_ice40 -nobram\ntee -o {counts} stat -json\n")
    yosys = Path(__file__).with_name("rtl") / "native_yosys.py"
    subprocess.run([sys.executable, yosys, script], check=True, stdout=subprocess.DEVNULL)
    return int(json.loads(counts.read_text())["design"]["num_cells_by_type"]["SB_LUT4"])


def pair(code: str | Path, folder: Path, width: int | None = None) -> tuple[int, int]:
    dkproof.emit_rtl(code, folder, width)
    return luts(folder / "encoder.v"), luts(folder / "decoder.v")


def accumulators(folder: Path, timed: bool, met: list[bool]) -> list[Point]:
    points, file = [], folder / "code.toml"
    for percent, width, most, seconds in TARGETS:
        for d, k in CONSTRAINTS:
            built = dkproof.construct(d, k, efficiency=percent)
            file.write_text(built.text)
            label, counts = f"({d},{k}) at {built.rate}, {width} a clock", pair(file, folder, width)
            limit = MORE_LUTS.get(((d, k), width), most)
            met.append(target(f"{label}: efficiency", built.efficiency, "%", least=float(percent)))
            met.append(target(f"{label}: logic", sum(counts), "LUT4", most=limit))
            print(*built.summary()[3:5], sep="\n")
            commands = {
                "construct": ["construct", str(d), str(k), "--efficiency", percent],
                "emit": ["rtl", "emit", "code.toml", ".", "--width", str(width)],
                "prove the encoder": ["rtl", "prove", "encoder.toml", "--strict"],
                "prove the decoder": ["rtl", "prove", "decoder.toml", "--strict"],
            }
            for name, command in commands.items() if timed else ():
                spent = cost([DKPROOF, *command], repeats=1, cwd=folder).seconds
                met.append(target(f"{label}: {name}", spent, "s", most=seconds))
            points.append(
                Point(ACCUMULATOR, f"({d},{k})", built.rate, built.efficiency, width, counts)
            )
    return points


def others(folder: Path) -> list[Point]:
    """The paper's codes count with ideal DTs, which have no hardware here."""
    points = []
    for name in [*TABLES, *(f"sliding:{d},{k}" for d, k in CONSTRAINTS)]:
        report, kind = dkproof.prove(name), TABLE if name in TABLES else PAPER
        rate, efficiency = f"{report.facts['rate']:.4f}", report.facts["efficiency"]
        points.append(Point(kind, report.subject, rate, efficiency, 1, pair(name, folder)))
    return points


def plot(points: list[Point], file: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes, nearest = figure.add_subplot(xscale="log", yscale="log"), 0.005
    for kind, width in dict.fromkeys((point.kind, point.width) for point in points):
        own = [point for point in points if (point.kind, point.width) == (kind, width)]
        places = [(sum(point.luts), max(nearest, 100 - point.efficiency)) for point in own]
        label = kind + (f", {width} bits a clock" if width > 1 else "")
        axes.scatter(*zip(*places, strict=True), label=label, marker="x" if kind == PAPER else "o")
        for point, place in zip(own, places, strict=True):
            name = point.name if kind != PAPER else f"({point.name[8:].rpartition(',')[0]})"
            axes.annotate(name, place, xytext=(4, 3), textcoords="offset points", fontsize=7)
    axes.set_yticks([nearest, 0.1, 1, 10], ["0", "0.1", "1", "10"])
    axes.set(xlabel="LUT4, encoder and decoder", ylabel="percent short of capacity")
    axes.legend(fontsize=8)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "dkproof"}):
        figure.savefig(
            file, metadata={"Date": None, "Creator": None} if file.suffix == ".svg" else None
        )


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--counts", action="store_true")
    parser.add_argument("--plot", type=Path)
    options, met = parser.parse_args(), list[bool]()
    with tempfile.TemporaryDirectory() as folder:
        points = accumulators(Path(folder), not options.counts, met) + others(Path(folder))
    for kind, name, rate, efficiency, width, (encoder, decoder) in points:
        cells = (
            kind,
            name,
            rate,
            f"{int(efficiency * 100) / 100:.2f}",
            width,
            f"{encoder} + {decoder}",
        )
        print("|", " | ".join(map(str, cells)), "|")
    if options.plot:
        plot(points, options.plot)
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
