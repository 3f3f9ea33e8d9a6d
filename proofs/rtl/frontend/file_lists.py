"""Sources as a command line gives them: files, and the file lists that simulators take with -f."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path

from dkproof.proofs.rtl.frontend.sources import FILE_LISTS, VERILOG, Sources
from dkproof.runtime.errors import InputError, errors_about, quoted
from dkproof.runtime.processes import yosys_folder
from dkproof.runtime.text_files import read_text

MAX_LIST_BYTES = 2**20
MAX_LISTS = 1000

Name = str | os.PathLike[str]

_WORD = re.compile(r'/\*.*?\*/|(?://|#)[^\n]*|((?:"[^"\n]*"|[^\s"])+)', re.DOTALL)
_VARIABLE = re.compile(r"\$(?:(\w+)|\{(\w+)\}|\((\w+)\))")
# These choose a language or silence a tool, and cannot change the design.
_IDLE = re.compile(r"-sv|-sverilog|-full64|\+v2k|-g20\d\d|-W.*|[-+]timescale[=+].*|\+libext\+.*")


def gather_sources(
    files: Iterable[Name],
    lists: Iterable[Name] = (),
    *,
    top: str | None = None,
    folder: Path = Path(),
    include: Iterable[Name] = (),
    defines: Mapping[str, str] | None = None,
    parameters: Mapping[str, str] | None = None,
    false_defines: Collection[str] = (),
) -> Sources:
    """The sources that these files and lists name. One of `files` that ends in .f is a list too.

    Paths are used as given. `folder` is where a list's own relative paths are tried first.
    """
    found = _Gathered(folder)
    for path in map(Path, lists):
        found.add_list(path)
    for path in map(Path, files):
        found.add(path)
    if not found.files:
        raise InputError("no source file is given")
    listed = {**found.defines, **(defines or {})}
    return Sources(
        tuple({path.resolve(): path for path in found.files}.values()),
        top or found.top,
        folder,
        (*map(Path, include), *found.include),
        {name: text for name, text in listed.items() if name not in false_defines},
        parameters or {},
        tuple(false_defines),
        tuple(found.lists),
    )


class _Gathered:
    def __init__(self, folder: Path) -> None:
        self._folder, self.lists = folder, list[Path]()
        self._open: list[Path] = []
        self.files: list[Path] = []
        self.include: list[Path] = []
        self.defines: dict[str, str] = {}
        self.top: str | None = None

    def add(self, path: Path) -> None:
        if "+" in path.parts and not os.path.exists(path):
            # Yosys's own name for the folder of its cell libraries.
            path = yosys_folder().joinpath("share", *path.parts[path.parts.index("+") + 1 :])
        if path.suffix.lower() in FILE_LISTS:
            self.add_list(path)
        else:
            self.files.append(path)

    def add_list(self, path: Path, beside: bool = False) -> None:
        """With `beside`, as for -F, paths start at the list itself."""
        words = _words(read_text(path, MAX_LIST_BYTES))
        self.lists.append(path)
        if path.resolve() in self._open:
            raise InputError(f"{path} lists itself")
        if len(self.lists) > MAX_LISTS or len(self._open) > 50:
            raise InputError(f"{path}: there are too many file lists")
        self._open.append(path.resolve())
        starts = [path.parent] if beside else [self._folder, path.parent]
        with errors_about(path):
            for word in words:
                self._take(word, words, starts)
        self._open.pop()

    def _take(self, word: str, rest: Iterator[str], starts: list[Path]) -> None:
        def place(name: str) -> Path:
            choices = [start / text for text in (name, name.replace("\\", "/")) for start in starts]
            return next(filter(os.path.exists, choices), choices[0])

        def argument() -> str:
            if (value := next(rest, None)) is None:
                raise InputError(f"{word} needs a value")
            return value

        if word in ("-f", "-F", "-c"):
            self.add_list(place(argument()), beside=word == "-F")
        elif word in ("-top", "--top", "--top-module", "-s"):
            self.top = argument()
        elif word == "-v":
            self.add(place(argument()))
        elif word == "-y":
            if not (library := place(argument())).is_dir():
                raise InputError(f"-y {library} is not a folder")
            self.files += sorted(p for p in library.iterdir() if p.suffix.lower() in VERILOG[:2])
        elif word.startswith("+incdir+"):
            self.include += map(place, filter(None, word.split("+")[2:]))
        elif word.startswith("-I") or word == "-incdir":
            self.include.append(place(argument() if word in ("-I", "-incdir") else word[2:]))
        elif word.startswith(("+define+", "-D")):
            texts = word.split("+")[2:] if word[0] == "+" else [word[2:] or argument()]
            for name, has_value, value in (text.partition("=") for text in texts if text):
                self.defines[name] = value if has_value else "1"
        elif word.startswith("+/") or not word.startswith(("-", "+")):
            self.add(place(word))
        elif not _IDLE.fullmatch(word):
            raise InputError(f"the option {quoted(word)} is not known here")


def _words(text: str) -> Iterator[str]:
    def value(found: re.Match[str]) -> str:
        name = found[found.lastindex or 0]
        if name not in os.environ:
            raise InputError(f"the environment variable {name} is not set")
        return os.environ[name]

    for word in filter(None, _WORD.findall(text)):
        if word != "\\":
            # In a define, quotes are part of the value.
            bare = word if word.startswith(("+define+", "-D")) else word.replace('"', "")
            yield _VARIABLE.sub(value, bare)
