"""Running GHDL. It sees the sources as copies, under names of our own."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from dkproof.runtime.errors import InputError

Done = subprocess.CompletedProcess[str]

EDITIONS = ("08", "93c")
RUN_OPTIONS = ("--ieee-asserts=disable",)
CRASH = "GHDL failed on this design without naming a cause; try a newer GHDL"

_MISSING = (
    "reading VHDL needs ghdl on the PATH; install it with `apt install ghdl` or "
    "`brew install ghdl`, or from github.com/ghdl/ghdl/releases"
)
_COPY = re.compile(r"(?<![^\s:'\"])[^\s:'\"]*dkproof_source(\d+)\.vhd")
_MESSAGE = re.compile(
    r"^(?:(.*?:\d+):\d+:|\S*ghdl\S*:)(?!.{0,40}?(?:warning|note)\)?:) ?(?:error: )?(.*)", re.M
)


def options(edition: str, library: str = "work") -> list[str]:
    """Synopsys's packages, the liberties that other tools allow, and any text in comments."""
    return [f"--std={edition}", f"--work={library}", "-fsynopsys", "-fexplicit", "-frelaxed", "-C"]


def simulation_commands(arguments: Sequence[str], unit: str, program: Path) -> list[list[str]]:
    """Some builds of GHDL run a design from memory, and the others write a program."""
    version = subprocess.run(["ghdl", "--version"], capture_output=True, text=True).stdout
    if re.search("mcode|JIT", version):
        return [["ghdl", "-c", *arguments, "-r", unit, *RUN_OPTIONS]]
    program = program.absolute()
    return [
        ["ghdl", "-c", "-o", str(program), *arguments, "-e", unit],
        [str(program), *RUN_OPTIONS],
    ]


class Ghdl:
    def __init__(self, texts: dict[Path, str], start: Path, folder: Path) -> None:
        """`start` is where the design's own relative paths start."""
        if shutil.which("ghdl") is None:
            raise InputError(_MISSING)
        self.texts, self._names, self._start, self.folder = texts, list(texts), start, folder
        self.copies = {path: str(folder / f"dkproof_source{n}.vhd") for n, path in enumerate(texts)}
        for path, text in texts.items():
            Path(self.copies[path]).write_text(text + "\n", encoding="latin-1", errors="replace")

    def with_texts(self, texts: dict[Path, str]) -> "Ghdl":
        return Ghdl(texts, self._start, Path(tempfile.mkdtemp(dir=self.folder)))

    def arguments(self, edition: str) -> list[str]:
        return [*options(edition), f"--workdir={self.folder}", *self.copies.values()]

    def run(self, command: Sequence[str], renames: bool = True) -> Done:
        # GHDL writes a few bytes at a time, which is slow in a pipe.
        with tempfile.TemporaryFile("w+", encoding="latin-1", dir=self.folder) as output:
            done = subprocess.run(
                command, cwd=self._start, stdout=output, stderr=subprocess.PIPE, encoding="latin-1"
            )
            output.seek(0)
            done.stdout = self._real_names(output.read()) if renames else output.read()
        done.stderr = self._real_names(done.stderr)
        return done

    def _real_names(self, text: str) -> str:
        text = text.replace(f"{self.folder}/".encode().decode("latin-1"), "")
        return _COPY.sub(lambda found: str(self._names[int(found[1])]), text)


def errors_in(done: Done) -> list[str]:
    """Each with its `file:line: `, if it has one."""
    log = done.stderr + done.stdout
    found = [f"{place}: {text}" if place else text for place, text in _MESSAGE.findall(log)]
    if "GHDL Bug occurred" in log or not found:
        found.append(CRASH)
    return found
