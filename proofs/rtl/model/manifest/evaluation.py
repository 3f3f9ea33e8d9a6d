"""A manifest's expressions as parts of a circuit."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit, Word
from dkproof.proofs.rtl.frontend.netlist import Bit
from dkproof.proofs.rtl.model.manifest.expressions import COMPARISONS, MAX_WIDTH, Expression
from dkproof.runtime.errors import InputError

_MAX_PAST_BITS = 2**16


def check(tree: Expression) -> None:
    """Refuse what has no circuit of finite size."""
    for node in tree.walk():
        kinds = [operand.kind for operand in node.operands]
        if node.kind == "%" and (kinds[1] != "number" or node.operands[1].numbers[0] == 0):
            raise InputError("% needs a constant above 0 on its right")
        allowed = node.kind in (*COMPARISONS, "%") and "number" in kinds
        if tree.kind == "cycle" or ("cycle" in kinds and not allowed):
            raise InputError("cycle can only be compared with a constant, or taken modulo one")


class Evaluator:
    def __init__(
        self,
        circuit: Circuit,
        built_ins: Mapping[str, Word],
        select: Callable[[Expression], Sequence[Bit]],
        lower: Callable[[Sequence[Bit]], Word],
        nodes: list[Expression],
    ) -> None:
        self._circuit, self._built_ins, self._nodes = circuit, built_ins, nodes
        self._select, self._lower, self._reset = select, lower, built_ins["reset"][0]
        self._cycle_modulo = cache(self._count_modulo)
        self.choices: dict[Expression, Word] = {}
        """The free inputs behind each `any`."""
        self.delays: dict[Expression, list[Word]] = {}
        """The registers behind each `past`, newest first."""

    def _truth(self, tree: Expression) -> int:
        return self._circuit.some(self.value(tree))

    def value(self, tree: Expression, any_width: int = 1) -> Word:
        """An `any` that is the whole value, or an arm of it, has `any_width` bits."""
        circuit, operands = self._circuit, tree.operands
        match tree.kind:
            case "number":
                return words.constant(*tree.numbers)
            case "signal":
                return _limited(self._lower(self._select(tree)))
            case "any":
                return self.choices.setdefault(tree, [circuit.free() for _ in range(any_width)])
            case "cycle":
                return self._cycle
            case "past":
                return self._past(tree)
            case "!":
                return [self._truth(operands[0]) ^ 1]
            case "~":
                return [bit ^ 1 for bit in self.value(operands[0])]
            case "?":
                arms = [self.value(arm, any_width) for arm in operands[1:]]
                return words.choose(circuit, self._truth(operands[0]), *arms)
            case "join":
                return _limited([bit for part in reversed(operands) for bit in self.value(part)])
            case "%":
                modulus = operands[1].numbers[0]
                if operands[0].kind == "cycle":
                    return self._cycle_modulo(modulus)
                return words.remainder(circuit, self.value(operands[0]), modulus)
            case name if name in self._built_ins:
                return self._built_ins[name]
        return self._binary(tree.kind, self.value(operands[0]), self.value(operands[1]))

    def _binary(self, sign: str, a: Word, b: Word) -> Word:
        circuit = self._circuit
        if sign in ("&&", "||"):
            sign, a, b = sign[0], [circuit.some(a)], [circuit.some(b)]
        if gate := {"&": circuit.both, "|": circuit.either, "^": circuit.differ}.get(sign):
            return [gate(x, y) for x, y in words.paired(a, b)]
        if sign == "+":
            return words.add(circuit, a, b)
        if sign in ("==", "!="):
            return [words.equal(circuit, a, b) ^ (sign == "!=")]
        low, high = (a, b) if sign in ("<", ">=") else (b, a)
        return [words.less(circuit, low, high) ^ ("=" in sign)]

    @cached_property
    def _cycle(self) -> Word:
        """It stops above every constant that it is compared with."""
        bounds = [
            operand.numbers[0]
            for node in self._nodes
            if node.kind in COMPARISONS and any(part.kind == "cycle" for part in node.operands)
            for operand in node.operands
            if operand.kind == "number"
        ]
        return words.counter(self._circuit, max(bounds) + 1, self._reset)

    def _count_modulo(self, modulus: int) -> Word:
        return words.counter(self._circuit, modulus - 1, self._reset, wraps=True)

    def _past(self, tree: Expression) -> Word:
        if tree not in self.delays:
            width, delay = self._width(tree.operands[0]), tree.numbers[0]
            if width * delay > _MAX_PAST_BITS:
                raise InputError(f"past can hold at most {_MAX_PAST_BITS:,} bits")
            self.delays[tree] = [
                [self._circuit.latch() for _ in range(width)] for _ in range(delay)
            ]
        return self.delays[tree][-1]

    def _width(self, tree: Expression) -> int:
        """Found on a scratch circuit, since the operand of past may depend on past's own value."""
        built_ins = {name: [FALSE] * len(word) for name, word in self._built_ins.items()}
        scratch = Evaluator(
            Circuit(), built_ins, self._select, lambda bits: [FALSE] * len(bits), self._nodes
        )
        return len(scratch.value(tree))

    def close(self) -> None:
        """Feed the registers of every `past`."""
        fed = 0
        while fed < len(self.delays):
            tree, stages = list(self.delays.items())[fed]
            sources = [self.value(tree.operands[0]), *stages]
            for stage, source in zip(stages, sources, strict=False):
                # The time before the end of reset looks like its last cycle.
                source = words.choose(self._circuit, self._reset, sources[0], source)
                words.drive(self._circuit, stage, source)
            fed += 1


def _limited(word: Word) -> Word:
    if len(word) > MAX_WIDTH:
        raise InputError(f"it is past the limit of {MAX_WIDTH:,} bits")
    return word
