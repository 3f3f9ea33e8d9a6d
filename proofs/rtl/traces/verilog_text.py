"""A manifest's names and expressions as Verilog, with the widths that the proof gave them."""

import re

from dkproof.proofs.rtl.frontend.sources import IDENTIFIER
from dkproof.proofs.rtl.model.manifest.expressions import Expression
from dkproof.proofs.rtl.model.manifest.harness import Harness

_PATH = re.compile(rf"{IDENTIFIER}(\[[0-9]+\]|\.{IDENTIFIER})*")


def escaped(name: str) -> str:
    return name if re.fullmatch(IDENTIFIER, name) else f"\\{name} "


def inside(name: str) -> str:
    """A signal of the design, as the testbench reaches it."""
    return f"dut.{name if _PATH.fullmatch(name) else escaped(name)}"


class Translator:
    """The testbench declares the built-ins, `word`, and a register for each `any` and `past`."""

    def __init__(self, harness: Harness) -> None:
        self._harness, evaluator = harness, harness.evaluator
        self.registers = {tree: f"any{number}" for number, tree in enumerate(evaluator.choices)}
        self.registers |= {tree: f"past{number}" for number, tree in enumerate(evaluator.delays)}

    def __call__(self, tree: Expression) -> str:
        """Braces keep Verilog from widening an operand, or from reading it as signed."""
        parts = [self(operand) for operand in tree.operands]
        match tree.kind:
            case "number":
                return f"{tree.numbers[1]}'d{tree.numbers[0]}"
            case "signal":
                return f"{{{self._signal(tree)}}}"
            case "any":
                return self.registers[tree]
            case "past":
                stages = self._harness.evaluator.delays[tree]
                width = len(stages[0])
                return f"{self.registers[tree]}[{width * len(stages) - 1} -: {width}]"
            case "!" | "~":
                return f"{{{tree.kind}{parts[0]}}}"
            case "?":
                return f"{{{parts[0]} ? {parts[1]} : {parts[2]}}}"
            case "join":
                return f"{{{', '.join(parts)}}}"
            case "+":
                return f"{{{{1'b0, {parts[0]}}} + {{1'b0, {parts[1]}}}}}"
        return f"{{{parts[0]} {tree.kind} {parts[1]}}}" if parts else tree.kind

    def _signal(self, tree: Expression) -> str:
        stream, names = self._harness.interface.input, self._harness.names
        if names.is_constant(tree.name):
            bits = "".join(map(str, reversed(names.select(tree))))
            return f"{len(bits)}'b{bits}"
        if words := names.words(tree):
            return ", ".join(map(inside, reversed(words)))
        name = "word" if stream.width and tree.name == stream.data else inside(tree.name)
        if not tree.numbers or names.is_scalar(tree.name):
            return name
        left, right = tree.numbers
        return f"{name}[{left}]" if left == right else f"{name}[{left}:{right}]"
