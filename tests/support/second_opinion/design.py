"""A design as its user describes it: one source text, and the manifest's keys."""

import json
import re
import tomllib
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from pyslang import Bag, ast, syntax

import dkproof
from dkproof.spec.constraint import Constraint

PATIENCE = 12
"""Short, so that a simulation can outwait it."""


class Shape(NamedTuple):
    inputs: dict[str, int]
    outputs: dict[str, int]
    registers: dict[str, int]
    """The width of each, by its path from the top module."""


@dataclass(frozen=True, eq=False)
class Design:
    text: str
    manifest: dict
    change: str = ""
    """In words, how a mutant differs from its original."""

    @staticmethod
    def load(path: Path, changes=None) -> "Design":
        """`changes` sets keys such as `in.repeat`, or removes them with None."""
        manifest = tomllib.loads(path.read_text())
        text = "".join((path.parent / name).read_text() for name in manifest.pop("sources"))
        manifest |= {"patience": PATIENCE, "initial_values": False}
        if "clock" not in manifest:
            del manifest["initial_values"]
        for key, value in (changes or {}).items():
            *section, name = key.split(".")
            table = manifest[section[0]] if section else manifest
            table[name] = value
            if value is None:
                del table[name]
        return Design(text, manifest)

    def edited(self, start: int, stop: int, text: str) -> "Design":
        return replace(self, text=self.text[:start] + text + self.text[stop:])

    def save(self, folder: Path) -> Path:
        role = "decoder" if self.decodes else "encoder"
        (folder / f"{role}.sv").write_text(self.text)
        lines = [f'sources = ["{role}.sv"]']
        for key, value in self.manifest.items():
            parts = value.items() if isinstance(value, dict) else [(None, value)]
            lines += [f"{key}{f'.{name}' if name else ''} = {json.dumps(v)}" for name, v in parts]
        (folder / f"{role}.toml").write_text("\n".join(lines) + "\n")
        return folder / f"{role}.toml"

    @property
    def source(self) -> dict:
        return self.manifest["in"]

    @property
    def sink(self) -> dict:
        return self.manifest["out"]

    @property
    def decodes(self) -> bool:
        return self.manifest.get("role") == "decoder"

    def uses(self, built_in: str) -> bool:
        drives = " ".join(self.manifest.get("drive", {}).values())
        return built_in in drives.replace("!", " ").split()

    @property
    def framed(self) -> bool:
        return self.uses("last") or self.uses("more")

    @property
    def withdraws(self) -> bool:
        """An `any` that only in.when names can take its word back, so a stall restarts a wait."""
        taking, sending = (re.findall(r"\w+", s.get("when", "")) for s in (self.source, self.sink))
        drives = self.manifest.get("drive", {})
        return any("any" in drives.get(port, "") for port in {*taking} - {*sending})

    @property
    def hang(self) -> int:
        """So many cycles with no stall and no movement are a hang, however a wait is counted."""
        return 2 * self.manifest["patience"]

    @cached_property
    def code(self):
        if "code" not in self.manifest:
            return None
        name = self.manifest["code"]
        if "start" in self.manifest:
            name += f":start={self.manifest['start']}"
        if "symbols" in self.manifest:
            name += f":symbols={','.join(self.manifest['symbols'])}"
        return _load_code(name)

    @property
    def constraint(self) -> Constraint:
        return Constraint.from_table(self.manifest)

    def compiled(self):
        """slang's compilation, which must outlive any use of its top instance, and that."""
        options = ast.CompilationOptions()
        options.topModules = {self.manifest["top"]}
        options.paramOverrides = [
            f"{k}={v}" for k, v in self.manifest.get("parameters", {}).items()
        ]
        compilation = ast.Compilation(Bag([options]))
        compilation.addSyntaxTree(syntax.SyntaxTree.fromText(self.text))
        return compilation, compilation.getRoot().topInstances[0]

    @cached_property
    def shape(self) -> Shape:
        _compilation, top = self.compiled()
        shape = Shape({}, {}, {})
        for port in top.body.portList:
            is_input = port.direction == ast.ArgumentDirection.In
            (shape.inputs if is_input else shape.outputs)[port.name] = port.type.bitWidth

        def note_assignment(node):
            if isinstance(node, ast.AssignmentExpression) and node.isNonBlocking:
                for target in getattr(node.left, "operands", [node.left]):
                    while not isinstance(target, ast.NamedValueExpression):
                        target = target.value
                    path = target.symbol.hierarchicalPath.partition(".")[2]
                    shape.registers[path] = target.type.bitWidth

        top.visit(note_assignment)
        return shape

    @property
    def width(self) -> int:
        return self.source.get("width") or self.shape.inputs[self.source["data"]]


_load_code = cache(dkproof.load_code)
