"""The text of a design's Verilog and of its manifest."""

import re
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from dkproof.impl.codes import Code
from dkproof.impl.verilog.designs import Design
from dkproof.runtime.text_files import toml_value

MARK = "Written by dkproof rtl emit."
"""In the first line of each file. Only a file that has it is ever replaced."""

_LONGEST_COMMENT = 120


def verilog(design: Design, code: Code) -> str:
    facts = {"name": Path(code.name).name, "constraint": code.constraint, "control": code.control}
    return _render("design.v.j2", design, **facts)


def manifest(design: Design, code_name: str) -> str:
    return _render("manifest.toml.j2", design, code_name=code_name)


def _render(template: str, design: Design, **values: object) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(comment=_comment, toml=toml_value)
    return environment.get_template(template).render(
        design=design, decodes=design.role == "decoder", mark=MARK, **values
    )


def _comment(text: str) -> str:
    """A user's text with nothing left that could end a comment, or be a macro or a pragma."""
    plain = re.sub(r"[^A-Za-z0-9_ .,:^+-]", "?", text[:_LONGEST_COMMENT])
    return re.sub(r"(?i)\b(verilator|synopsys|synthesis|pragma) +", r"\1_", plain)
