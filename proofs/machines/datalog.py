"""Z3's Datalog engine, for relations over small numbers."""

import ctypes
from collections.abc import Iterable

import z3

_BITS = 24


class Datalog:
    def __init__(self) -> None:
        self._engine = z3.Fixedpoint()
        # Each rule joins two relations. If they were inlined, Z3 would join all with all.
        self._engine.set(
            "engine", "datalog", "xform.inline_eager", False, "xform.inline_linear", False
        )
        # Z3 would take Ctrl-C for itself, and the run would go on.
        self._engine.set(ctrl_c=False)
        self._number = z3.BitVecSort(_BITS)

    def relation(
        self, name: str, arity: int, facts: Iterable[tuple[int, ...]] = ()
    ) -> z3.FuncDeclRef:
        declared = z3.Function(name, *[self._number] * arity, z3.BoolSort())
        self._engine.register_relation(declared)
        row, context = ctypes.c_uint * arity, self._engine.ctx.ref()
        for fact in facts:
            # The Python wrapper would build a term for every number.
            z3.Z3_fixedpoint_add_fact(
                context, self._engine.fixedpoint, declared.ast, arity, row(*fact)
            )
        return declared

    def variables(self, names: str) -> list[z3.ExprRef]:
        variables: list[z3.ExprRef] = z3.Consts(names, self._number)
        self._engine.declare_var(*variables)
        return variables

    def rule(self, head: z3.BoolRef, *body: z3.BoolRef) -> None:
        self._engine.rule(head, list(body))

    def never(self, goal: z3.BoolRef) -> bool:
        """Whether the rules derive no instance of the goal."""
        return bool(self._engine.query(goal) == z3.unsat)
