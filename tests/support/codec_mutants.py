"""Every small change to a piece of Python source: one operator, constant, name or statement."""

import ast
import copy

_OPERATORS = {
    ast.Add: [ast.Sub, ast.Mult],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add, ast.FloorDiv],
    ast.Pow: [ast.Mult],
    ast.FloorDiv: [ast.Mod, ast.Mult],
    ast.Mod: [ast.FloorDiv, ast.BitAnd],
    ast.LShift: [ast.RShift, ast.Mult],
    ast.RShift: [ast.LShift, ast.FloorDiv],
    ast.BitAnd: [ast.BitOr, ast.Mod],
    ast.And: [ast.Or],
    ast.Lt: [ast.LtE, ast.Gt, ast.NotEq],
    ast.Gt: [ast.GtE, ast.Lt, ast.NotEq],
    ast.GtE: [ast.Gt, ast.Lt, ast.Eq],
}


def _changes(node):
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp):
        for operator in _OPERATORS.get(type(node.op), []):
            yield _with(node, op=operator())
    if isinstance(node, ast.BinOp):
        yield from (node.left, node.right)
    if isinstance(node, ast.BoolOp):
        yield from node.values
    if isinstance(node, ast.Compare):
        for operator in _OPERATORS.get(type(node.ops[0]), []):
            yield _with(node, ops=[operator()])
    if isinstance(node, ast.IfExp):
        yield from (node.body, node.orelse)
    if isinstance(node, ast.AugAssign):
        yield ast.Pass()
    if isinstance(node, ast.While):
        yield ast.If(node.test, node.body, [])
    if isinstance(node, ast.Constant) and isinstance(node.value, int):
        yield from (ast.Constant(node.value + 1), ast.Constant(node.value - 1))
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and node.id in _NUMBERS:
        yield from (ast.BinOp(node, operator(), ast.Constant(1)) for operator in (ast.Add, ast.Sub))


_NUMBERS = {
    *("state", "start", "width", "word", "taken", "slot", "symbol", "count", "position"),
    *("SLOTS", "SLOT_BITS", "WORD_BITS", "LOW", "LOW_BITS", "CELL_BITS"),
}


def _with(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


class _Swap(ast.NodeTransformer):
    def __init__(self, old, new):
        self.old, self.new = old, new

    def visit(self, node):
        return self.new if node is self.old else self.generic_visit(node)


def mutants(source):
    """Pairs of the line that changed, as it now reads, and the whole source with that change."""
    original = ast.unparse(ast.parse(source)).splitlines()
    for place, node in enumerate(ast.walk(ast.parse(source))):
        for choice, _ in enumerate(_changes(node)):
            tree = ast.parse(source)
            old = list(ast.walk(tree))[place]
            changed = ast.unparse(_Swap(old, list(_changes(old))[choice]).visit(tree))
            pairs = zip(changed.splitlines(), original, strict=False)
            yield next(new for new, line in pairs if new != line).strip(), changed
