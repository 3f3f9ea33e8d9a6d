"""Many designs in one run of Icarus, each between its own source and sink."""

import re
import subprocess
import tempfile
from itertools import count
from pathlib import Path
from typing import NamedTuple

from jinja2 import StrictUndefined, Template

from second_opinion.design import Design
from second_opinion.traffic import STALLS, Episode, Word

_TEMPLATE = Template(
    Path(__file__).with_name("bench.v.j2").read_text(), undefined=StrictUndefined, trim_blocks=True
)
_MOST_SECONDS = 300


class Cycle(NamedTuple):
    """The ports, just before a clock edge."""

    offered: bool
    taken: bool
    valid: bool
    sent: bool
    until: bool
    stalled: bool
    error: bool
    word: str
    """What is shown while `valid`: bits in the order of the line, or a symbol."""


History = list[Cycle]


def simulate(
    designs: list[Design], scripts: list[list[Episode]], original: Design
) -> list[list[History] | None]:
    """Each design's histories under its script, or None if Icarus shows an x or refuses it.

    The designs are mutants of `original`, and the scripts differ in their words alone.
    """
    with tempfile.TemporaryDirectory() as folder:
        printed = _run(designs, scripts, original, Path(folder))
    if printed is None:
        if len(designs) == 1:
            return [None]
        half = len(designs) // 2
        return [
            *simulate(designs[:half], scripts[:half], original),
            *simulate(designs[half:], scripts[half:], original),
        ]
    histories = [[[] for _ in script] for script in scripts]
    cycles: dict[str, Cycle | None] = {}
    for line in printed.splitlines():
        if line[0].isdigit():
            number, episode, ports = line.split(" ", 2)
            if ports not in cycles:
                cycles[ports] = _cycle(original, *ports.split())
            histories[int(number)][int(episode)].append(cycles[ports])
    return [None if any(None in history for history in own) else own for own in histories]


def _run(designs, scripts, original: Design, folder: Path) -> str | None:
    cycles, parts, written = len(scripts[0][0].rows), [], {}
    rows = [f"{row:x}" for episode in scripts[0] for row in episode.rows]
    (folder / "rows.mem").write_text("\n".join(rows))
    wiring = _wiring(original) | {"episodes": len(scripts[0]), "cycles": cycles}
    modules = "|".join(re.findall(r"(?m)^module (\w+)", original.text))
    for number, (design, script) in enumerate(zip(designs, scripts, strict=True)):
        if id(script) not in written:
            written[id(script)] = number
            (folder / f"words_{number}.mem").write_text(_memory(original, script, cycles))
        top = f"{original.manifest['top']}_{number}"
        parts.append(re.sub(rf"\b({modules})\b", rf"\1_{number}", design.text))
        parts.append("`default_nettype wire")
        parts.append(_TEMPLATE.render(wiring, number=number, top=top, script=written[id(script)]))
    parts += ["module everything;", f"reg [31:0] rows [0:{len(rows) - 1}];"]
    parts += ['initial $readmemh("rows.mem", rows);']
    parts += [f"bench_{number} b{number} ();" for number in range(len(designs))]
    (folder / "all.sv").write_text("\n".join([*parts, "endmodule\n"]))
    options = {"cwd": folder, "capture_output": True, "text": True, "timeout": _MOST_SECONDS}
    compiler = ["iverilog", "-g2012", "-s", "everything", "-o", "all.vvp", "all.sv"]
    if subprocess.run(compiler, **options).returncode:
        return None
    return subprocess.run(["vvp", "-n", "all.vvp"], check=True, **options).stdout


def _wiring(design: Design) -> dict:
    """The manifest's expressions, which are Verilog but for their built-ins."""
    source, sink, manifest = design.source, design.sink, design.manifest
    ports = design.shape.inputs | design.shape.outputs
    stalls, delays = count(), []

    def delayed(found: re.Match) -> str:
        delays.append((depth := int(found[2] or 1), found[1]))
        return f"tb_past{len(delays) - 1}[{depth - 1}]"

    def verilog(text: str, width: int = 1) -> str:
        text = re.sub(r"\b(reset|cycle|last|more|control)\b", r"tb_\1", text)
        text = re.sub(
            r"\bany\b", lambda _: "tb_noise" if width > 1 else f"tb_any[{next(stalls)}]", text
        )
        return re.sub(r"past\((\w+)(?:, (\d+))?\)", delayed, text)

    drives = {port: verilog(text, ports[port]) for port, text in manifest.get("drive", {}).items()}
    own = {
        source["data"]: f"tb_shown[{design.width - 1}:0]",
        source.get("valid"): "tb_offered",
        sink.get("ready"): "tb_accepts",
        manifest.get("clock"): "tb_clock",
    }
    return {
        "design": design,
        "ports": ports | {source["data"]: design.width},
        "connections": ", ".join(f".{port}({port})" for port in ports),
        "parameters": ", ".join(f".{k}({v})" for k, v in manifest.get("parameters", {}).items()),
        "drives": drives | {port: value for port, value in own.items() if port},
        "takes": verilog(source.get("ready") or source.get("when", "1")),
        "shows": verilog(sink.get("valid") or sink.get("when", "1")),
        **{key: verilog(sink.get(key, "0")) for key in ("data", "until", "error", "control")},
        "count": verilog(sink.get("count", "-1")),
        "overlaps": "valid" in source and not design.uses("more"),
        "delays": delays,
        "stalls": STALLS,
        "used_stalls": next(stalls),
    }


def _memory(design: Design, script: list[Episode], cycles: int) -> str:
    def row(word: Word) -> str:
        if word.text.startswith("<"):
            return f"1{word.last:d}1{design.code.control[word.text[1:-1]]:0{design.width}b}"
        return f"1{word.last:d}0{_ordered(word.text, design.source)}"

    lines = []
    for number, episode in enumerate(script):
        lines += [f"@{number * cycles:x}", *map(row, episode.words[: cycles - 1])]
    return "\n".join(lines)


def _ordered(bits: str, stream: dict) -> str:
    return bits[::-1] if stream.get("order") == "lsb" else bits


def _cycle(design: Design, flags: str, data: str, length: str) -> Cycle | None:
    *wires, is_symbol = (flag == "1" for flag in flags)
    if flags[:7].strip("01"):
        return None
    if flags[2] == "0":
        return Cycle(*wires, "")
    if (data + flags[7]).strip("01") or not length.lstrip("-").isdigit():
        return None
    if is_symbol:
        names = {value: name for name, value in design.code.control.items()}
        return Cycle(*wires, f"<{names.get(int(data, 2), data)}>")
    return Cycle(*wires, _ordered(data, design.sink)[: None if length == "-1" else int(length)])
