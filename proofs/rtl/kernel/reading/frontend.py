"""Having Yosys read the sources. It sees them as copies, under names of our own."""

import json
import math
import re
import sys
from pathlib import Path

from dkproof.proofs.rtl.kernel.processes import Child, Job, yosys_folder
from dkproof.proofs.rtl.kernel.reading.netlist import Netlist
from dkproof.proofs.rtl.kernel.reading.slang_log import errors_in, parameters_in
from dkproof.proofs.rtl.kernel.reading.sources import Sources
from dkproof.spec.errors import InputError, quoted, suggestion
from dkproof.spec.text_files import read_text

MAX_SOURCE_BYTES = 2**24

_CHILD = Path(__file__).with_name("yosys_child.py")
_OPTIONS = (
    *("-j", "1", "--error-limit", "0", "--single-unit"),
    *("--compat", "vcs", "--timescale", "1ns/1ps"),
    # An assumption in the source would narrow the proof.
    "--ignore-assertions",
)
# Older Verilog may use names such as `bit` and `byte`, which later became keywords.
_OLD_KEYWORDS = ("--map-keyword-version", "1364-2005+/.../*.v")
_NO_DELAYS = "--ignore-timing"
_STAGED = re.compile(r"(?:[^:'\"]*/)?(dkproof_(?:source\d+\.s?v|include\d+|defines\.sv))")


class Reading:
    """Yosys starts at once, and works while the caller does other things."""

    def __init__(self, sources: Sources, job: Job) -> None:
        yosys_folder()
        self._sources, self._job, self._folder = sources, job, job.new_folder()
        self._texts = [read_text(path, MAX_SOURCE_BYTES) for path in sources.files]
        self._real_names: dict[str, str] = {}
        self._arguments = [*_OPTIONS, *self._stage_includes(), *self._stage_files()]
        self._arguments += ["--top", sources.top] if sources.top else []
        self._arguments += ["--dump-ast"] if sources.parameters else []
        for name, value in sources.parameters.items():
            self._arguments += ["-G", f"{name}={value}"]
        self._first = self._start()

    def _stage(self, name: str, real_name: object) -> Path:
        self._real_names[f"dkproof_{name}"] = str(real_name)
        return self._folder / f"dkproof_{name}"

    def _stage_files(self) -> list[str]:
        defines = (f"`define {name} {text}\n" for name, text in self._sources.defines.items())
        files = {self._stage("defines.sv", "defines"): "".join(defines)}
        for number, (path, text) in enumerate(zip(self._sources.files, self._texts, strict=True)):
            suffix = "v" if path.suffix.lower() == ".v" else "sv"
            files[self._stage(f"source{number}.{suffix}", path)] = text
        for copy, text in files.items():
            copy.write_text(text + "\n", encoding="utf-8")
        return list(map(str, files))

    def _stage_includes(self) -> list[str]:
        arguments = []
        for number, folder in enumerate(self._sources.include_folders):
            if not folder.is_dir():
                raise InputError(f"include: {folder} is not a folder")
            link = self._stage(f"include{number}", folder)
            link.symlink_to(folder.resolve())
            arguments += ["-I", str(link)]
        return arguments

    def _start(self, *options: str) -> Child:
        seconds = str(math.ceil(self._job.seconds_left()) + 1)
        command = [sys.executable, "-P", str(_CHILD), seconds, str(self._folder / "netlist.json")]
        return self._job.start([*command, *options, *self._arguments], self._sources.folder)

    def _finish(self, child: Child, *options: str) -> Child:
        """Read again without delays, if the only faults are delays that change nothing."""
        self._job.wait_for(child)
        errors = errors_in(child.output)
        if child.status and errors and all(error.is_plain_delay for error in errors):
            self._job.wait_for(child := self._start(*options, _NO_DELAYS))
        return child

    def netlist(self) -> Netlist:
        edition, child = "2012", self._finish(self._first)
        if child.status and any(path.suffix.lower() == ".v" for path in self._sources.files):
            other = self._finish(self._start(*_OLD_KEYWORDS), *_OLD_KEYWORDS)
            edition, child = (
                "2005",
                min(child, other, key=lambda c: (c.status != 0, len(errors_in(c.output)))),
            )
        if child.status:
            raise InputError(self._complaint(child.output))
        self._check_parameters(child.output)
        text = (self._folder / "netlist.json").read_text(encoding="utf-8", errors="replace")
        return Netlist(json.loads(text)["modules"], self._real_place, edition)

    def _check_parameters(self, log: str) -> None:
        """Yosys passes over a misspelt one, and would prove another design than was meant."""
        known = parameters_in(log) if self._sources.parameters else []
        for name in self._sources.parameters:
            if name not in known:
                top, near = self._sources.top, suggestion(name, known)
                raise InputError(f"parameters.{name}: {top} has no such parameter to set{near}")

    def _real_place(self, text: str) -> str:
        return _STAGED.sub(lambda found: self._real_names.get(found[1], found[0]), text)

    def _complaint(self, log: str) -> str:
        errors = sorted(errors_in(log), key=lambda error: error.is_plain_delay)
        if not errors:
            return f"Yosys stopped without a result: {quoted(log.strip()[-200:], 200)}"
        top, modules = self._sources.top, re.findall(r"\bmodule\s+(\w+)", "\n".join(self._texts))
        if top and top not in modules and "top-level module" in errors[0].message:
            return f"top: the sources have no module {quoted(top)}{suggestion(top, modules)}"
        return self._real_place(errors[0].place) + self._real_place(errors[0].message)
