"""Holes in slang's tree for which it reports no error. To pass over one would drop logic.

slang keeps quiet about a fault in a branch that is not taken, yet gives up on all that holds it.
"""

from collections.abc import Iterator

from pyslang import ast

from dkproof.proofs.rtl.frontend.verilog.parsing import Node, Parsed, Refusal


def hole(parsed: Parsed, node: Node) -> Refusal:
    return parsed.refusal(
        node,
        "a range that is reversed in a branch that is not taken, here or in what this uses,",
        "put that branch under a generate if",
    )


def refuse_holes(parsed: Parsed, scope: Node) -> None:
    cases_with_blocks = set()
    for member in scope:
        if _has_hole(parsed, member):
            raise hole(parsed, member)
        syntax = member.syntax if member.kind.name == "GenerateBlock" else None
        while syntax is not None:
            if syntax.kind.name == "CaseGenerate":
                cases_with_blocks.add(syntax.keyword.location)
            syntax = syntax.parent
    # A case with a hole leaves no trace among the members.
    if scope.kind.name in ("InstanceBody", "GenerateBlock"):
        for item in getattr(scope.syntax, "members", [scope.syntax]):
            for case in _cases(item):
                if len(case.items) and case.keyword.location not in cases_with_blocks:
                    raise hole(parsed, case)


def _has_hole(parsed: Parsed, member: Node) -> bool:
    match member.kind.name:
        case "GenerateBlock":
            tests = [member.conditionExpression, *member.caseItemExpressions]
            values = [test for test in tests if test and test.kind.name != "TypeReference"]
            return not all(test.eval(ast.EvalContext(parsed.root)) for test in values)
        case "GenerateBlockArray":
            return not member.valid
        case "InstanceArray":
            return not member.elements
        case "TransparentMember" if member.wrapped.kind.name == "EnumValue":
            return not member.wrapped.value
        case "DefParam":
            return not member.value
        case "Net" | "Variable" | "Port":
            return bool(member.type.isError) or _is_bad(member.initializer)
        case "ContinuousAssign":
            return _is_bad(member.assignment)
        case "ProceduralBlock":
            return _is_bad(member.body)
        case "Instance":
            return any(_is_bad(connection.expression) for connection in member.portConnections)
        case "PrimitiveInstance":
            return any(map(_is_bad, member.portConnections))
        case "NetAlias":
            return any(map(_is_bad, member.netReferences))
    return False


def _is_bad(node: Node | None) -> bool:
    return node is not None and bool(node.bad)


def _cases(item: Node) -> Iterator[Node]:
    """Those whose blocks belong to the scope that the item is in."""
    match item.kind.name:
        case "GenerateRegion":
            inner = list(item.members)
        case "IfGenerate":
            inner = [item.block, *([item.elseClause.clause] if item.elseClause else [])]
        case "CaseGenerate":
            yield item
            inner = [arm.clause for arm in item.items]
        case _:
            inner = []
    for other in inner:
        yield from _cases(other)
