"""Which Verilog to read, and how. Nothing here can become part of a command."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from dkproof.proofs.rtl.kernel.manifest.expressions import IDENTIFIER
from dkproof.spec.errors import InputError, quoted

_LITERAL = r"-?[0-9][0-9_]*(\.[0-9]+)?|[0-9]*'[sS]?[bodhBODH][0-9a-fA-F_]+|\"[\w .,:/+-]*\""

VERILOG, VHDL, RTLIL = (".v", ".sv", ".vh", ".svh", ".vlog"), (".vhd", ".vhdl"), (".il", ".rtlil")
FILE_LISTS = (".f",)


def is_source(path: str | os.PathLike[str]) -> bool:
    """Whether a file's name is that of a design's source or of a list of them, not a manifest's."""
    return Path(path).suffix.lower() in (*VERILOG, *VHDL, *RTLIL, *FILE_LISTS)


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

    @property
    def include_folders(self) -> list[Path]:
        return list(dict.fromkeys([*(path.parent for path in self.files), *self.include]))

    def __post_init__(self) -> None:
        tops = [] if self.top is None else [self.top]
        for key, names in ("top", tops), ("defines", self.defines), ("parameters", self.parameters):
            for name in names:
                if not re.fullmatch(IDENTIFIER, name):
                    raise InputError(f"{key}: {quoted(name)} is not a Verilog name")
        for name, text in self.defines.items():
            if not text.isprintable() or text.endswith("\\"):
                raise InputError(f"defines.{name} must be one line of text")
        for name, text in self.parameters.items():
            if not re.fullmatch(_LITERAL, text, re.ASCII):
                raise InputError(
                    f'parameters.{name} must be a number, a literal like "8\'hFF", or a plain '
                    f"string like '\"FAST\"', not {quoted(text)}"
                )
