"""Calls of functions and tasks, the design's own and the system's."""

from collections.abc import Iterator

from pyslang import ast

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.netlist import FlipFlop
from dkproof.proofs.rtl.frontend.verilog import operators
from dkproof.proofs.rtl.frontend.verilog.effects import written
from dkproof.proofs.rtl.frontend.verilog.gates import UNKNOWN, Bits, X
from dkproof.proofs.rtl.frontend.verilog.holes import hole
from dkproof.proofs.rtl.frontend.verilog.layout import bits_of_constant, is_made_of_bits
from dkproof.proofs.rtl.frontend.verilog.memory_files import load_memory
from dkproof.proofs.rtl.frontend.verilog.operators import number, resized
from dkproof.proofs.rtl.frontend.verilog.parsing import Node
from dkproof.proofs.rtl.frontend.verilog.signals import Signals
from dkproof.proofs.rtl.frontend.verilog.statements import Statements

MAX_CALL_DEPTH = 256
MAX_PAST = 4096

# These only talk to whoever runs a simulation.
_MESSAGES = (
    *("$display", "$write", "$strobe", "$monitor", "$fdisplay", "$fwrite", "$fstrobe"),
    *("$fmonitor", "$fflush", "$fclose", "$info", "$warning", "$error", "$fatal", "$finish"),
    *("$stop", "$dump", "$timeformat", "$printtimescale", "$assert", "$static_assert"),
)
_OF_ONE_WORD = ("$signed", "$unsigned", "$countones", "$onehot", "$onehot0", "$clog2", "$isunknown")
# A simulator's own values. They are refused only if the proof depends on them.
_SIMULATED = (
    *("$time", "$stime", "$random", "$urandom", "$urandom_range", "$test$plusargs", "$fopen"),
    *("$rose", "$fell", "$stable", "$changed", "$past"),
)


class Process(Statements):
    def __init__(self, signals: Signals, is_initial: bool = False, clock: int = FALSE) -> None:
        """`clock` is the only edge that the process waits for, if there is such a one."""
        super().__init__(signals, is_initial)
        self._clock = clock
        self.delays: dict[int, FlipFlop] = {}
        """The flip-flops that $past needs."""

    def call(self, expr: Node) -> Bits:
        return self._system_call(expr) if expr.isSystemCall else self._own_call(expr)

    def _own_call(self, expr: Node) -> Bits:
        routine = expr.subroutine
        if expr.thisClass is not None or routine.flags & ast.MethodFlags.DPIImport:
            raise self.refusal(expr, f"the call of {routine.name}, whose body is elsewhere,")
        if routine.body.bad:
            raise hole(self.signals.parsed, routine)
        is_static = routine.defaultLifetime.name == "Static"
        if len(self.calls) > MAX_CALL_DEPTH or (is_static and routine in self.calls):
            raise self.refusal(expr, f"this recursion of {routine.name}")
        pairs = list(zip(routine.arguments, expr.arguments, strict=True))
        given = [self._argument(formal, actual) for formal, actual in pairs]
        outer = self.locals, self.exits
        self.locals, self.exits = {}, []
        self.calls.append(routine)
        try:
            self._enter(routine, given)
            with self.leavable("Return"), self.leavable(routine):
                self.run(routine.body)
            outputs = [
                (actual, self.load(self.locals[formal]))
                for formal, actual in pairs
                if formal.direction.name in ("Out", "InOut")
            ]
            result = self.load(self.locals.get(routine.returnValVar, []))
        finally:
            self.locals, self.exits = outer
            self.calls.pop()
        for actual, word in outputs:
            self.write(actual.left, self.given(word, actual.right))
        return result

    def _argument(self, formal: Node, actual: Node) -> Bits | None:
        match formal.direction.name:
            case "In":
                return self.value(actual)
            case "InOut":
                word = self.without_effects(actual.left, self.value)
                return resized(word, formal.type.bitstreamWidth, actual.left.type.isSigned)
            case "Ref":
                return self.fixed_target(actual)
        return None

    def _enter(self, routine: Node, given: list[Bits | None]) -> None:
        def declare(symbol: Node) -> Bits:
            # A static variable holds whatever the last call left in it, which is read as x.
            fresh = routine.defaultLifetime.name == "Automatic"
            return self.declare(symbol, bits_of_constant(symbol.type.defaultValue) if fresh else [])

        for formal, word in zip(routine.arguments, given, strict=True):
            if formal in self.signals.bits:
                self.locals[formal] = keys = self.signals.bits[formal]
                if word is not None:
                    self.save(keys, word)
            elif word is None:
                declare(formal)
            elif formal.direction.name == "Ref":
                self.locals[formal] = word
            else:
                self.save(self.declare(formal), word)
        if routine.returnValVar is not None and not routine.returnType.isVoid:
            declare(routine.returnValVar)
        for symbol in _static_variables(routine):
            if symbol not in self.signals.bits and symbol not in self.locals:
                self.declare(symbol, self._kept_value(routine, symbol))

    def _kept_value(self, routine: Node, symbol: Node) -> Bits:
        """Simulators give a static variable its initial value once, and synthesis at each call."""
        if symbol.initializer is None:
            return []
        if symbol not in written(routine.body) and (word := self.constant(symbol.initializer)):
            return word
        what = f"the value that the static variable {symbol.name} keeps between calls"
        refusal = self.refusal(symbol, what, f"declare {routine.name} automatic")
        return [self.gates.fault(str(refusal))] * int(symbol.type.bitstreamWidth)

    def _system_call(self, expr: Node) -> Bits:
        name, arguments = expr.subroutineName, list(expr.arguments)
        if name in _OF_ONE_WORD:
            return resized(self._of_one_word(name, arguments[0]), expr.type.bitWidth)
        if name in ("$readmemb", "$readmemh") and self.is_initial:
            load_memory(self, expr)
            return []
        if name == "$past" and self._clock and len(arguments) <= 2:
            return self._past(*arguments)
        if name in ("next", "prev") and len(arguments) == 1 and expr.type.isEnum:
            return self._neighbour(arguments[0], 1 if name == "next" else -1)
        refusal = self.refusal(expr, name if name[0] == "$" else f"the method {name}")
        if not name.startswith(_MESSAGES) and name not in _SIMULATED:
            raise refusal
        if self.assigns_logic(expr):
            raise self.refusal(expr, f"a side effect in {name}")
        return [self.gates.fault(str(refusal))] * int(expr.type.bitWidth)

    def _of_one_word(self, name: str, argument: Node) -> Bits:
        gates = self.gates
        if name in ("$signed", "$unsigned"):
            return self.value(argument)
        if name == "$isunknown":
            word = self.exact(argument)
            return [gates.some(TRUE if b in UNKNOWN else gates.is_unknown(b, X) for b in word)]
        word = self.defined(argument)
        if name == "$clog2":
            return operators.ceiling_log2(gates, word)
        ones = operators.count_ones(gates, word)
        if name == "$countones":
            return ones
        return [gates.both(gates.some(ones[1:]) ^ 1, ones[0] if name == "$onehot" else TRUE)]

    def _neighbour(self, expr: Node, step: int) -> Bits:
        """The enum's value that many places on. After one that has no name it is undefined."""
        gates, word = self.gates, self.defined(expr)
        values = [bits_of_constant(value.value) or [] for value in expr.type.canonicalType]
        result = [X] * len(word)
        for value, other in zip(values, values[step:] + values[:step], strict=True):
            hit = gates.all(*operators.agreements(gates, word, value))
            result = [gates.choose(hit, new, old) for new, old in zip(other, result, strict=True)]
        return result

    def _past(self, expr: Node, distance: Node | None = None) -> Bits:
        cycles = 1 if distance is None else number(self.value(distance))
        if not cycles or cycles > MAX_PAST or not is_made_of_bits(expr.type):
            raise self.refusal(expr, "this $past")
        sampler = Process(self.signals, clock=self._clock)
        word = sampler.without_effects(expr, sampler.defined)
        self.delays.update(sampler.delays)
        for _ in range(cycles):
            word, earlier = [self.gates.free() for _ in word], word
            self.delays.update(zip(word, (FlipFlop(self._clock, b) for b in earlier), strict=True))
        return word


def _static_variables(scope: Node) -> Iterator[Node]:
    for member in scope:
        if member.kind.name == "StatementBlock":
            yield from _static_variables(member)
        elif member.kind.name == "Variable" and member.lifetime.name == "Static":
            yield member
