"""What a piece of source may assign, found without running it."""

from dkproof.proofs.rtl.frontend.verilog.parsing import Node
from dkproof.proofs.rtl.frontend.verilog.variables import NAMES


def written(node: Node) -> set[Node]:
    """The variables that a statement or an expression may assign, itself or by a call."""
    found, entered = set[Node](), set[Node]()

    def note_name(inner: Node) -> None:
        if inner.kind.name in NAMES:
            found.add(inner.symbol)

    def note(inner: Node) -> None:
        kind = inner.kind.name
        if kind == "Assignment" or (kind == "UnaryOp" and inner.op.name.endswith("crement")):
            target = inner.left if kind == "Assignment" else inner.operand
            if (symbol := target.getSymbolReference()) is None:
                target.visit(note_name)
            else:
                found.add(symbol)
        elif kind == "Call" and not inner.isSystemCall:
            for formal, actual in zip(inner.subroutine.arguments, inner.arguments, strict=False):
                if formal.direction.name == "Ref":
                    actual.visit(note_name)
            if inner.subroutine not in entered:
                entered.add(inner.subroutine)
                inner.subroutine.body.visit(note)

    node.visit(note)
    return found
