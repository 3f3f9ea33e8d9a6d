"""Small changes to a design's source: slips of the pen, and faults of timing.

A fault of timing acts only under a *trigger*, such as "`m_ready` is low and `done` was high". A
trigger reads inputs and registers alone, so it cannot close a combinational loop.
"""

import re
from collections import defaultdict
from dataclasses import replace
from random import Random

from pyslang import ast

from second_opinion.design import Design

_OPERATORS = {
    "&&": ["||"],
    "||": ["&&"],
    "==": ["!=", ">=", "<="],
    "!=": ["==", "<"],
    "<=": ["<", "=="],
    "+": ["-"],
    "-": ["+"],
    "^": ["|", "&"],
    "<<": [">>"],
    ">>": ["<<"],
}
_WEIGHTS = {
    "operator": 1,
    "operand": 2,
    "number": 1,
    "late": 2,
    "condition": 7,
    "output": 7,
    "word": 2,
    "statement": 3,
}


class Mutator:
    def __init__(self, design: Design) -> None:
        self._design, self._shape = design, design.shape
        self._clock = design.manifest.get("clock")
        drives = design.manifest.get("drive", {})
        resets = {port: drive for port, drive in drives.items() if drive in ("reset", "!reset")}
        self._reset = "".join(drive.replace("reset", port) for port, drive in resets.items())
        self._untouched = {self._clock, *resets}
        self._sites, self._flags = defaultdict(list), set()
        module = re.search(
            rf"(?s)module {design.manifest['top']}\b.*?\);(.*?)endmodule", design.text
        )
        self._body = module.span(1)
        _compilation, top = design.compiled()
        self._context = ast.EvalContext(top)
        top.visit(self._note)
        self._flags |= {name for name, width in self._shape.outputs.items() if width == 1}

    def _note(self, node):
        """Record where each kind of change can be made."""
        if isinstance(node, ast.ParameterSymbol):
            return ast.VisitAction.Skip
        if isinstance(node, ast.ForLoopStatement):
            # With another header it might never end.
            node.body.visit(self._note)
            return ast.VisitAction.Skip
        if isinstance(node, ast.Statement) and node.syntax:
            if isinstance(node, ast.ConditionalStatement) and self._dead(node.conditions[0].expr):
                if node.ifFalse:
                    node.ifFalse.visit(self._note)
                return ast.VisitAction.Skip
            if isinstance(node, ast.ExpressionStatement) and getattr(node.expr, "isNonBlocking", 0):
                self._add("statement", node)
        if not isinstance(node, ast.Expression) or not (
            node.syntax or isinstance(node, ast.AssignmentExpression)
        ):
            return ast.VisitAction.Advance
        if isinstance(node, ast.AssignmentExpression):
            value = node.right
            while isinstance(value, ast.ConversionExpression):
                value = value.operand
            if value.syntax:
                is_port = getattr(getattr(node.left, "symbol", 0), "name", 0) in self._shape.outputs
                is_flag = node.left.type.bitWidth == 1
                self._add("output" if is_port and is_flag else "word", value)
            node.right.visit(self._note)
            return ast.VisitAction.Skip
        if self._dead(node) or self._text(node).lstrip("!") in self._untouched:
            return ast.VisitAction.Skip
        if isinstance(node, ast.IntegerLiteral):
            self._add("number", node, anywhere=True)
        elif self._constant(node) is not None:
            return ast.VisitAction.Skip
        elif node.type.bitWidth == 1:
            self._add("condition", node)
        if isinstance(node, ast.NamedValueExpression) and self._is_signal(node):
            self._add("late", node, node.type.bitWidth)
            if node.type.bitWidth == 1:
                self._flags.add(node.symbol.name)
        if isinstance(node, ast.BinaryExpression):
            start, stop = _span(node)
            infix = re.compile(r"[\s)]*([-+&|^<>=!]{1,2})").match(
                self._design.text, _span(node.left)[1], stop
            )
            if infix and infix[1] in _OPERATORS:
                self._sites["operator"].append(infix.span(1))
                if infix[1] in ("&&", "||", "^"):
                    self._sites["operand"] += [(start, infix.end()), (infix.start(1), stop)]
        return ast.VisitAction.Advance

    def _constant(self, node):
        return node.eval(self._context).value

    def _dead(self, node) -> bool:
        """Always false, as the shared cases' planted faults are while they are switched off."""
        if isinstance(node, ast.BinaryExpression) and node.op == ast.BinaryOperator.LogicalAnd:
            return self._dead(node.left) or self._dead(node.right)
        return "FAULT" in self._text(node) and str(self._constant(node)) in ("0", "1'b0")

    def _text(self, node) -> str:
        return self._design.text[slice(*_span(node))]

    def _inside(self, node) -> bool:
        return self._body[0] <= _span(node)[0] < self._body[1]

    def _is_signal(self, node) -> bool:
        """It is declared in the top module itself, and is no loop's counter."""
        is_counter = node.type.bitWidth == 32
        return (
            self._inside(node) and node.symbol.hierarchicalPath.count(".") == 1 and not is_counter
        )

    def _add(self, kind: str, node, *more, anywhere: bool = False) -> None:
        if anywhere or self._inside(node):
            self._sites[kind].append((*_span(node), *more))

    def mutant(self, rng: Random) -> Design:
        kinds = [kind for kind in _WEIGHTS if self._sites[kind] and (self._clock or kind != "late")]
        kind = rng.choices(kinds, [_WEIGHTS[kind] for kind in kinds])[0]
        start, stop, *width = rng.choice(self._sites[kind])
        old = self._design.text[start:stop]
        new = self._changed(kind, old, rng)
        mutant = self._design.edited(start, stop, new)
        if new != old and "_m_" in new:
            mutant = self._with_history(mutant, new, len(new) - len(old), *width)
        line = self._design.text.count("\n", 0, start) + 1
        return replace(mutant, change=f"line {line}: `{old}` to `{new}`")

    def _changed(self, kind: str, old: str, rng: Random) -> str:
        trigger = self._trigger(rng)
        match kind:
            case "operator":
                return rng.choice(_OPERATORS[old])
            case "operand":
                return ""
            case "number":
                return f"({old} ^ 1'b1)" if "'" in old else str(abs(int(old) + rng.choice([-1, 1])))
            case "late":
                return f"was_m_{old}"
            case "word":
                return f"({old}) ^ {trigger}"
            case "statement":
                return rng.choice([";", *[f"begin if (!{trigger}) {old} end"] * 4])
        return f"(({old}) {rng.choice(['&& !', '|| '])}{trigger})"

    def _trigger(self, rng: Random) -> str:
        inputs = {k: v for k, v in self._shape.inputs.items() if k not in self._untouched}
        registers = {k: v for k, v in self._shape.registers.items() if "." not in k}
        terms = []
        for _ in range(rng.choice([1, 2, 2, 2, 3, 3])):
            kind = rng.choice(["input", "input", "register", "was", "was", "seen"])
            if self._clock and kind in ("was", "seen"):
                name, width = f"{kind}_m_{rng.choice(sorted(self._flags))}", 1
            else:
                name, width = rng.choice(
                    sorted(((kind == "register" and registers) or inputs).items())
                )
            if width > 1:
                terms.append(f"{name} == {rng.randrange(min(2**width, 8))}")
            else:
                terms.append(rng.choice(["", "!"]) + name)
        return f"({' && '.join(terms)})"

    def _with_history(self, mutant: Design, new: str, growth: int, width: int = 1) -> Design:
        """`was_m_x` is x a cycle ago, and `seen_m_x` says that x has been high since the reset."""
        names = sorted(set(re.findall(r"\b(was|seen)_m_(\w+)", new)))
        declared, updated = "", ""
        for kind, name in names:
            register = f"{kind}_m_{name}"
            value = name if kind == "was" else f"{register} || {name}"
            declared += f" reg [{width - 1}:0] {register};"
            updated += (
                f"  always @(posedge {self._clock}) {register} <= {self._reset} ? 0 : {value};\n"
            )
        start, stop = self._body
        return mutant.edited(stop + growth, stop + growth, updated).edited(start, start, declared)


def _span(node) -> tuple[int, int]:
    return node.sourceRange.start.offset, node.sourceRange.end.offset
