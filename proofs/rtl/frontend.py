"""Having Yosys read the sources. It sees them as copies, under names of our own."""

import json
import math
import re
import sys
from pathlib import Path

from dkproof.proofs.rtl.netlist import Netlist
from dkproof.proofs.rtl.processes import Child, Workshop, yosys_folder
from dkproof.proofs.rtl.sources import Sources
from dkproof.spec.errors import InputError, quoted, suggestion
from dkproof.spec.text_files import read_text

MAX_SOURCE_BYTES = 2**24

_CHILD = Path(__file__).with_name("yosys_child.py")
_OPTIONS = (
    *("-j", "1", "--single-unit", "--compat", "vcs", "--timescale", "1ns/1ps", "--ignore-timing"),
    # An assumption in the source would narrow the proof.
    "--ignore-assertions",
)


class Reading:
    """Yosys starts at once, and works while the caller does other things."""

    def __init__(self, sources: Sources, shop: Workshop) -> None:
        yosys_folder()
        self._sources, self._shop, self._folder = sources, shop, shop.new_folder()
        self._texts = [read_text(path, MAX_SOURCE_BYTES) for path in sources.files]
        self._real_names = {"defines.sv": "defines"}
        self._arguments = [*_OPTIONS, *self._stage_includes(), *self._stage_files()]
        if sources.top:
            self._arguments += ["--top", sources.top]
        for name, value in sources.parameters.items():
            self._arguments += ["-G", f"{name}={value}"]
        self._child = self._start()

    def _stage_files(self) -> list[str]:
        defines = (f"`define {name} {text}\n" for name, text in self._sources.defines.items())
        files = {"defines.sv": "".join(defines)}
        for number, (path, text) in enumerate(zip(self._sources.files, self._texts, strict=True)):
            name = f"source{number}.{'v' if path.suffix.lower() == '.v' else 'sv'}"
            files[name], self._real_names[name] = text, str(path)
        for name, text in files.items():
            (self._folder / name).write_text(text + "\n", encoding="utf-8")
        return list(files)

    def _stage_includes(self) -> list[str]:
        folders = [*(path.parent for path in self._sources.files), *self._sources.include]
        arguments = []
        for number, folder in enumerate(dict.fromkeys(folders)):
            if not folder.is_dir():
                raise InputError(f"include: {folder} is not a folder")
            (self._folder / f"include{number}").symlink_to(folder.resolve())
            self._real_names[f"include{number}"] = str(folder)
            arguments += ["-I", f"include{number}"]
        return arguments

    def _start(self, *options: str) -> Child:
        seconds = str(math.ceil(self._shop.seconds_left()) + 1)
        command = [sys.executable, "-P", str(_CHILD), seconds, "netlist.json", *options]
        return self._shop.start([*command, *self._arguments], self._folder)

    def netlist(self) -> Netlist:
        self._shop.wait_for(first := self._child)
        if first.status and any(path.suffix.lower() == ".v" for path in self._sources.files):
            # Older Verilog may use names such as `bit` and `byte`, which later became keywords.
            self._child = self._start("--map-keyword-version", "1364-2005+*.v")
            self._shop.wait_for(self._child)
        if self._child.status:
            raise InputError(self._complaint(first.output))
        text = (self._folder / "netlist.json").read_text(encoding="utf-8", errors="replace")
        return Netlist(json.loads(text)["modules"], self._real_place)

    def _real_place(self, text: str) -> str:
        staged = r"\b(source\d+\.s?v|include\d+(?=/)|defines\.sv)"
        return re.sub(staged, lambda found: self._real_names.get(found[0], found[0]), text)

    def _complaint(self, log: str) -> str:
        found = re.search(r"^(.*?: )?(?:error|ERROR): (.*)", log, re.MULTILINE)
        if not found:
            return f"Yosys stopped without a result: {quoted(log.strip()[-200:], 200)}"
        if "not a valid top-level module" in found[2] and self._sources.top:
            modules = re.findall(r"\bmodule\s+(\w+)", "\n".join(self._texts))
            top = self._sources.top
            if top not in modules:
                return f"top: the sources have no module {quoted(top)}{suggestion(top, modules)}"
        return self._real_place(f"{found[1] or ''}{found[2]}")
