"""Which files to read, and how. Nothing here can become part of a command."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from dkproof.runtime.errors import InputError, quoted

IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_$]*"
_LITERAL = r"-?[0-9][0-9_]*(\.[0-9]+)?|[0-9]*'[sS]?[bodhBODH][0-9a-fA-F_]+|\"[\w .,:/+-]*\""
_VHDL_LITERAL = r"\w+|'\w'"

VERILOG, VHDL, RTLIL = (".v", ".sv", ".vh", ".svh", ".vlog"), (".vhd", ".vhdl"), (".il", ".rtlil")
FILE_LISTS = (".f",)
MAX_SOURCE_BYTES = 2**24


def is_source(path: str | os.PathLike[str]) -> bool:
    """Whether a file's name is that of a design's source or of a list of them, not a manifest's."""
    return Path(path).suffix.lower() in (*VERILOG, *VHDL, *RTLIL, *FILE_LISTS)


def _language(path: Path) -> str:
    suffix = path.suffix.lower()
    return "vhdl" if suffix in VHDL else "rtlil" if suffix in RTLIL else "verilog"


@dataclass(frozen=True)
class Sources:
    files: tuple[Path, ...]
    top: str | None = None
    """None lets the only module that nothing instantiates be the top."""
    folder: Path = Path()
    """Where the design's own relative paths start, as in $readmemb."""
    include: tuple[Path, ...] = ()
    defines: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, str] = field(default_factory=dict)
    false_defines: tuple[str, ...] = ()
    """Each is undefined if the source tests it with `ifdef, and 0 if the source uses its value."""
    lists: tuple[Path, ...] = ()
    """The file lists that named any of this."""

    @property
    def include_folders(self) -> list[Path]:
        return list(dict.fromkeys([*self.include, *(path.parent for path in self.files)]))

    @property
    def language(self) -> str:
        """verilog, vhdl or rtlil."""
        return _language(self.files[0]) if self.files else "verilog"

    def __post_init__(self) -> None:
        for path in self.files:
            if _language(path) != self.language:
                raise InputError(
                    f"{self.files[0]} and {path} are in different languages, and a design must "
                    "be in one"
                )
        defines = [*self.defines, *self.false_defines]
        tops = [] if self.top is None else [self.top]
        for key, names in ("top", tops), ("defines", defines), ("parameters", self.parameters):
            for name in names:
                if not re.fullmatch(IDENTIFIER, name):
                    raise InputError(f"{key}: {quoted(name)} is not a Verilog name")
        for name, text in self.defines.items():
            if not text.isprintable() or text.endswith("\\"):
                raise InputError(f"defines.{name} must be one line of text")
        for name, text in self.parameters.items():
            if self.language == "vhdl" and re.fullmatch(_VHDL_LITERAL, text, re.ASCII):
                continue
            if not re.fullmatch(_LITERAL, text, re.ASCII):
                raise InputError(
                    f'parameters.{name} must be a number, a literal like "8\'hFF", or a plain '
                    f"string like '\"FAST\"', not {quoted(text)}"
                )
