"""The padding table of the codes with several DTs, by induction on the loop that fills it.

The loop's own source is cut into its start, one pass and its result, and each is run by itself.
The invariant is that every entry so far holds its block's phrase with the shortest, and then
smallest, word. Sizes come in rising order, so a block's two parts are there before it.
"""

import ast
import inspect
import textwrap
from typing import Any, NamedTuple

import z3

from dkproof.impl.paper import families
from dkproof.impl.paper.blocks import Nearest
from dkproof.proofs.executor.paths import Path
from dkproof.proofs.executor.purity import instructions
from dkproof.proofs.executor.terms import Integer, unwrap

_DEPTH, _OFFSET = (z3.Function(name, z3.IntSort(), z3.IntSort()) for name in ("depth", "offset"))


class _Loop(NamedTuple):
    table: str
    start: ast.expr
    one_pass: ast.For
    result: ast.DictComp


def _loop(path: Path) -> tuple[_Loop, dict[str, Any]]:
    """The parts of `nearest_phrases`, and the globals that they read."""
    function = vars(families)["nearest_phrases"]
    code = function.__code__
    definition: Any = ast.parse(textwrap.dedent(inspect.getsource(code))).body[0]
    match definition.body[ast.get_docstring(definition) is not None :]:
        case [
            ast.Assign([ast.Name(table)], start),
            ast.For(orelse=[]) as one_pass,
            ast.Return(ast.DictComp(generators=[source]) as result),
        ] if (
            ast.unparse(one_pass.iter) == f"sorted({code.co_varnames[0]}.items())"
            and ast.unparse(source.iter) == f"{table}.items()"
        ):
            names = {step.argval for step in instructions(code) if step.opname == "LOAD_GLOBAL"}
            scope = {name: value for name, value in function.__globals__.items() if name in names}
            path.runs(*scope.values())
            return _Loop(table, start, one_pass, result), scope | {"__builtins__": {}}
    raise TypeError("nearest_phrases is not a table, one loop over the sorted cuts, and a result")


def _value(expression: ast.expr, scope: dict[str, Any]) -> Any:
    return eval(ast.unparse(expression), scope)


class _AnyTable:
    """A table of which only the invariant is known. It records what is written."""

    def __init__(self, path: Path, size: Any) -> None:
        self._path, self._size = path, size
        self.written: list[tuple[Any, Any]] = []

    def __getitem__(self, size: Any) -> Nearest:
        if not 1 <= size < self._size:
            raise KeyError("the table has only smaller blocks")
        depth, offset = (Integer(field(unwrap(size)), self._path) for field in (_DEPTH, _OFFSET))
        self._path.assume(offset >= 0, offset < size)
        return Nearest(depth, offset)  # type: ignore[arg-type]

    def __setitem__(self, size: Any, entry: Any) -> None:
        self.written.append((size, entry))

    def items(self) -> list[tuple[Any, Nearest]]:
        """Any one entry."""
        size = self._size - 1
        return [(size, self[size])]


def starts_with_one_phrase(path: Path) -> bool:
    loop, scope = _loop(path)
    return bool(_value(loop.start, scope) == {1: Nearest(0, 0)})


def picks_the_nearer_part(path: Path) -> bool:
    """The shorter word wins, and on a tie the one that begins with 0."""
    (loop, scope), (size, cut) = _loop(path), path.integers("size cut")
    path.assume(cut >= 1, cut < size)
    table = _AnyTable(path, size)
    scope |= {loop.table: table, "_item": (size, cut)}
    exec(f"{ast.unparse(loop.one_pass.target)} = _item", scope)
    exec(ast.unparse(ast.Module(loop.one_pass.body, [])), scope)
    first, second = table[cut], table[size - cut]
    if first.depth <= second.depth:
        expected = first.depth + 1, first.offset
    else:
        path.reach("the second part")
        expected = second.depth + 1, cut + second.offset
    return scope[loop.table] is table and table.written == [(size, expected)]


def returns_every_offset(path: Path) -> bool:
    (loop, scope), size = _loop(path), path.integer("size")
    path.assume(size >= 1)
    table, result = _AnyTable(path, size + 1), loop.result
    pairs = ast.ListComp(ast.Tuple([result.key, result.value]), result.generators)
    return bool(_value(pairs, scope | {loop.table: table}) == [(size, table[size].offset)])
