"""Running a process's statements on all paths at once."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import count, product

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.verilog import cases
from dkproof.proofs.rtl.frontend.verilog.effects import written
from dkproof.proofs.rtl.frontend.verilog.expressions import DELAY, Expressions
from dkproof.proofs.rtl.frontend.verilog.gates import UNKNOWN, Bits, X, Z
from dkproof.proofs.rtl.frontend.verilog.layout import bits_of_constant, indices
from dkproof.proofs.rtl.frontend.verilog.operators import agreements, constant, less, resized
from dkproof.proofs.rtl.frontend.verilog.parsing import Node, in_words
from dkproof.proofs.rtl.frontend.verilog.pragmas import case_promises
from dkproof.proofs.rtl.frontend.verilog.signals import Signals
from dkproof.proofs.rtl.frontend.verilog.store import Changes

MAX_TURNS, MAX_OPEN_TURNS = 2**16, 4000
"""Of one loop, and of those in which it is not known whether the loop has ended."""

_WILD = {"Normal": (), "WildcardJustZ": (Z,), "WildcardXOrZ": UNKNOWN}
_PROMISES = {"Unique": {"full", "parallel"}, "Unique0": {"parallel"}, "Priority": {"full"}}
# An assumption in the source would narrow the proof.
DROPPED = ("Empty", "ImmediateAssertion", "ConcurrentAssertion", "ProceduralChecker")

Arm = tuple[list[Bits], Node]
"""The items of one arm of a case, and its statement."""


class Statements(Expressions):
    def __init__(self, signals: Signals, is_initial: bool = False) -> None:
        super().__init__(signals, is_initial)
        self.exits: list[tuple[object, int]] = []
        """What can be left early, and the local that says that it has been."""
        self._open_turns = 0

    def run(self, statement: Node) -> None:
        match kind := statement.kind.name:
            case "ExpressionStatement":
                if not self._is_only_for_show(statement.expr):
                    self.value(statement.expr)
            case "List":
                with ExitStack() as rest:
                    for inner in statement.list:
                        if self._goes_on(rest):
                            self.run(inner)
            case "Block" if statement.blockKind.name == "Sequential":
                if (block := statement.blockSymbol) is None or not block.name:
                    self.run(statement.body)
                    return
                with self.leavable(block):
                    self.run(statement.body)
            case "Conditional":
                self._if(statement)
            case "Case":
                self._case(statement)
            case "VariableDeclaration":
                self._start(statement.symbol)
            case "ForLoop" | "WhileLoop" | "DoWhileLoop" | "ForeverLoop":
                self._conditional_loop(statement)
            case "RepeatLoop":
                self._repeat(statement)
            case "ForeachLoop":
                self._foreach(statement)
            case "Break" | "Continue":
                self._leave(statement, kind)
            case "Disable":
                self._leave(statement, statement.target.symbol)
            case "Return":
                if statement.expr is not None:
                    self.save(self.locals[self.calls[-1].returnValVar], self.value(statement.expr))
                self._leave(statement, "Return")
            case "Timed":
                raise self.refusal(statement, *DELAY)
            case "Block":
                raise self.refusal(statement, "fork")
            case "ProceduralAssign" | "ProceduralDeassign":
                raise self.refusal(statement, "force, release, or assign within a process")
            case _ if kind in DROPPED:
                self.signals.assertions[statement] = None
            case _:
                raise self.refusal(statement, f"this {in_words(statement)} statement")

    def assigns_logic(self, expr: Node) -> bool:
        return any(symbol in self.signals.bits or symbol in self.locals for symbol in written(expr))

    def _is_only_for_show(self, expr: Node) -> bool:
        """An assignment to a string or a real. Whatever reads one is refused."""
        is_text_or_real = expr.type.isString or expr.type.isFloating
        return expr.kind.name == "Assignment" and is_text_or_real and not self.assigns_logic(expr)

    def _start(self, symbol: Node) -> None:
        if symbol.lifetime.name == "Automatic":
            keys = self.declare(symbol, bits_of_constant(symbol.type.defaultValue))
            if symbol.initializer is not None:
                self.save(keys, self.value(symbol.initializer))

    @contextmanager
    def leavable(self, what: object) -> Iterator[None]:
        self.exits.append((what, self.store.new_local((TRUE, FALSE))))
        try:
            yield
        finally:
            self.exits.pop()

    def _leave(self, statement: Node, what: object) -> None:
        flags = [flag for name, flag in self.exits if type(name) is type(what) and name == what]
        if not flags:
            raise self.refusal(statement, "disable, of anything but a block around it,")
        self.save(flags[-1:], [TRUE])

    def _goes_on(self, rest: ExitStack, condition: int = TRUE) -> bool:
        """Make all that follows depend on a condition, and on nothing having been left."""
        flags = [flag for _, flag in self.exits]
        condition = self.gates.both(condition, self.gates.some(self.load(flags)) ^ 1)
        if condition > TRUE:
            rest.enter_context(self.store.only_if(condition))
            self.save(flags, [FALSE] * len(flags))
            self._open_turns += 1
        return condition != FALSE

    def _if(self, statement: Node) -> None:
        if promises := _PROMISES.get(statement.check.name):
            arms = []
            while statement is not None and statement.kind.name == "Conditional":
                condition = self.without_effects(statement, self.condition)
                arms.append(([[condition]], statement.ifTrue))
                statement = statement.ifFalse
            self._choose(arms, statement, promises)
            return
        condition = self.condition(statement)
        then = self._changes(statement.ifTrue if condition != FALSE else None)
        otherwise = self._changes(statement.ifFalse if condition != TRUE else None)
        self.store.fork(condition, then, otherwise)

    def _changes(self, statement: Node | None) -> Changes:
        return {} if statement is None else self.store.attempt(self.run, statement)[1]

    def _case(self, statement: Node) -> None:
        form = statement.condition.name
        text = self.evaluated(statement.expr) if statement.expr.type.isString else None
        word = [] if text else (self.defined if form == "Inside" else self.exact)(statement.expr)

        def terms(item: Node) -> Bits:
            if text:
                if not (other := self.evaluated(item)):
                    raise self.refusal(item, "this item")
                return [int(other.value == text.value)]
            if form == "Inside":
                return self.inside(word, item)
            pattern = self.exact(item) if form == "Normal" else self.value(item)
            return agreements(self.gates, word, pattern, _WILD[form])

        arms = [
            ([self.without_effects(item, terms) for item in arm.expressions], arm.stmt)
            for arm in statement.items
        ]
        attributes = self.signals.parsed.compilation.getAttributes(statement)
        promises = _PROMISES.get(statement.check.name, set()) | case_promises(statement, attributes)
        self._choose(arms, statement.defaultCase, promises)

    def _choose(self, arms: list[Arm], default: Node | None, promises: set[str]) -> None:
        """Synthesis trusts a promise, so whatever breaks one leaves the results undefined."""
        gates, items = self.gates, cases.cubes([item for items, _ in arms for item in items])
        disjoint = cases.are_disjoint(items)
        overlapping = "parallel" in promises and not disjoint
        address, rows = cases.address_of(items) if disjoint else None, dict[int, Changes]()
        outcomes, so_far, missed = [], FALSE, {}
        for own, statement in arms:
            match = gates.some(gates.all(*terms[::-1]) for terms in own)
            when = match if disjoint or overlapping else gates.both(match, so_far ^ 1)
            so_far = gates.either(so_far, match)
            if when != FALSE:
                outcomes.append((when, changes := self._changes(statement)))
                rows |= {cases.row_of(cube, address or []): changes for cube in cases.cubes(own)}
        if so_far != TRUE and not cases.cover_all(items):
            missed = self._changes(default)
            if default is None and "full" in promises:
                missed = {key: (TRUE, X) for _, changes in outcomes for key in changes}
            outcomes.append((so_far ^ 1, missed))
        if address:
            self.store.look_up(address, [rows.get(row, missed) for row in range(2 ** len(address))])
        else:
            (self.store.any_of if overlapping else self.store.one_of)(outcomes)

    def _conditional_loop(self, loop: Node) -> None:
        kind = loop.kind.name
        test = loop.stopExpr if kind == "ForLoop" else getattr(loop, "cond", None)
        for expr in loop.initializers if kind == "ForLoop" else ():
            self.value(expr)

        def wanted(turn: int) -> int:
            for step in loop.steps if kind == "ForLoop" and turn else ():
                self.value(step)
            return (
                TRUE if test is None or (kind == "DoWhileLoop" and not turn) else self.truth(test)
            )

        self._loop(loop, wanted)

    def _repeat(self, loop: Node) -> None:
        word, signed = self.defined(loop.count), loop.count.type.isSigned
        word = resized(word, len(word) + 1, signed)
        self._loop(loop, lambda turn: less(self.gates, constant(turn, len(word)), word, True))

    def _foreach(self, loop: Node) -> None:
        named = [dimension for dimension in loop.loopDims if dimension.loopVar is not None]
        if any(dimension.range is None for dimension in named):
            raise self.refusal(loop, "a loop over an array of no fixed size")
        variables = [self.declare(dimension.loopVar) for dimension in named]
        turns = product(*(indices(dimension.range)[::-1] for dimension in named))

        def wanted(_: int) -> int:
            values = next(turns, None) if named else None
            for keys, value in zip(variables, values or (), strict=False):
                self.save(keys, constant(value, len(keys)))
            return int(values is not None)

        self._loop(loop, wanted)

    def _loop(self, loop: Node, wanted: Callable[[int], int]) -> None:
        """Unroll it. `wanted` prepares each turn, and gives the condition for taking it."""
        open_turns = 0
        with self.leavable("Break"), ExitStack() as rest:
            for turn in count():
                before = self._open_turns
                if not (self._goes_on(rest) and self._goes_on(rest, wanted(turn))):
                    return
                open_turns += self._open_turns > before
                if turn > MAX_TURNS or open_turns > MAX_OPEN_TURNS:
                    raise self.refusal(
                        loop, "a loop with no end in sight", "give it a constant bound"
                    )
                with self.leavable("Continue"):
                    self.run(loop.body)
