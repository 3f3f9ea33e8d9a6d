"""The text of a design's Verilog and of its manifest."""

import re
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from dkproof.impl.codes import Code
from dkproof.impl.verilog.ports import Module, Port
from dkproof.runtime.text_files import toml_value

MARK = "Written by dkproof rtl emit."
"""In the first line of each file. Only a file that has it is ever replaced."""

_LONGEST_COMMENT = 120


def verilog(design: Module, code: Code) -> str:
    unit = "bit" if design.takes == design.sends == Port() else "word"
    takes, sends = ("channel", "data") if design.role == "decoder" else ("data", "channel")
    facts = {"name": Path(code.name).name, "constraint": code.constraint, "control": code.control}
    return _render(design.template, design, **facts, about=(), unit=unit, takes=takes, sends=sends)


def manifest(design: Module, code_name: str) -> str:
    return _render("manifest.toml.j2", design, code_name=code_name)


def _render(template: str, design: Module, **values: object) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(comment=_comment, toml=toml_value, bits=_bits, widen=_widen)
    return environment.get_template(template).render(
        design=design, decodes=design.role == "decoder", mark=MARK, **values
    )


def _bits(largest: int) -> int:
    """The width of a register that holds this number."""
    return max(1, largest.bit_length())


def _widen(value: str, width: int, wanted: int) -> str:
    """Zeros in front, which Verilator's lint wants written out."""
    if wanted > width:
        return f"{{{wanted - width}'d0, {value}}}"
    return f"({value})" if "&&" in value else value


def _comment(text: str) -> str:
    """A user's text with nothing left that could end a comment, or be a macro or a pragma."""
    plain = re.sub(r"[^A-Za-z0-9_ .,:^+-]", "?", text[:_LONGEST_COMMENT])
    return re.sub(r"(?i)\b(verilator|synopsys|synthesis|pragma) +", r"\1_", plain)
