"""What a piece of source may assign, found without running it."""

from dkproof.proofs.rtl.frontend.verilog.parsing import Node

NAMES = ("NamedValue", "HierarchicalValue")


def named(node: Node) -> set[Node]:
    """All that a statement or an expression names, outside the routines that it calls."""
    found = set[Node]()
    node.visit(lambda inner: found.add(inner.symbol) if inner.kind.name in NAMES else None)
    return found


def written(node: Node) -> set[Node]:
    """The variables that a statement or an expression may assign, itself or by a call."""
    found, entered = set[Node](), set[Node]()

    def note(inner: Node) -> None:
        kind = inner.kind.name
        if kind == "Assignment" or (kind == "UnaryOp" and inner.op.name.endswith("crement")):
            target = inner.left if kind == "Assignment" else inner.operand
            symbol = target.getSymbolReference()
            found.update(named(target) if symbol is None else [symbol])
        elif kind == "Call" and not inner.isSystemCall:
            for formal, actual in zip(inner.subroutine.arguments, inner.arguments, strict=False):
                if formal.direction.name == "Ref":
                    found.update(named(actual))
            if inner.subroutine not in entered:
                entered.add(inner.subroutine)
                inner.subroutine.body.visit(note)

    node.visit(note)
    return found
