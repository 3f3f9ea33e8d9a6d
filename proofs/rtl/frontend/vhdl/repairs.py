"""Where GHDL's synthesis departs from the standard on few inputs, which random ones may miss."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from xml.etree.ElementTree import Element

from dkproof.proofs.rtl.frontend.vhdl.dump import Cell, Module, Net
from dkproof.proofs.rtl.frontend.vhdl.tree import Site, Tree, kind
from dkproof.runtime.errors import InputError

_RESIZES = ("$utrunc", "$strunc", "$uextend", "$sextend")
_MIXED = re.compile(
    r"(numeric_std|numeric_std_unsigned|std_logic_unsigned)_(eq|ne|lt|le|gt|ge|mul)_"
    r"(?:(uns|sgn|slv)_(?:nat|int)|(?:nat|int)_(uns|sgn|slv))"
)
# These keep the sign bit, where to_signed only drops bits.
_KEEPS_SIGN = re.compile(r"numeric_std_(resize_sgn|(mod|rem)_sgn_int|(div|mod|rem)_int_sgn).*")
_INT_MINUS_SIGNED = re.compile(r"\w+_sub_int_sgn\w*|std_logic_signed_sub_int_slv")


def repair(modules: Iterable[Module], tree: Tree) -> None:
    operations, ranges, naturals = dict[Site, str](), dict(_ranges(tree)), set[Site]()
    for node in tree.used:
        _refuse_side_effects(tree, node)
    for node in tree.all:
        if definition := tree.get(node, "implementation").get("implicit_definition"):
            name = definition.lower().removeprefix("iir_predefined_").removeprefix("ieee_")
            operations[tree.site(node)] = name
            lows = (_limits(tree, tree.get(node, side, "type"))[0] for side in ("left", "right"))
            if any(low is not None and low >= 0 for low in lows):
                naturals.add(tree.site(node))
    for module in modules:
        drivers = {net: cell for cell in module.cells for net in cell.outputs}
        for cell in list(module.cells):
            operation = operations.get(cell.site) or _inlined_comparison(cell, drivers, tree)
            if cell.kind == "$strunc" and _KEEPS_SIGN.fullmatch(operation):
                cell.kind = "$resize"
            elif cell.kind in _RESIZES[:2] and cell.site in ranges:
                cell.limits = ranges[cell.site]
            elif cell.kind == "$sub" and _INT_MINUS_SIGNED.fullmatch(operation):
                _subtract_in_order(cell, drivers)
            elif len(cell.inputs) == 2 and (mixed := _MIXED.fullmatch(operation)):
                _with_whole_integer(module, cell, drivers, mixed, cell.site in naturals)


def _inlined_comparison(cell: Cell, drivers: Mapping[Net, Cell], tree: Tree) -> str:
    """GHDL 2.0 builds numeric_std_unsigned from its source, which calls numeric_std."""
    path, _, line = cell.place.rpartition(":")
    if "numeric_std_unsigned" in path and re.fullmatch(r"\$u?(eq|ne|lt|le|gt|ge)", cell.kind):
        text = (tree.ieee_folder / path).read_text("latin-1").split("\n")[int(line) - 1]
        for net, types in zip(cell.inputs, ("nat_uns", "uns_nat"), strict=True):
            is_cut = net and drivers[net].site == cell.site and "extend" not in drivers[net].kind
            if is_cut and "?" not in text:
                return f"numeric_std_{cell.kind[-2:]}_{types}"
    return ""


def _subtract_in_order(cell: Cell, drivers: Mapping[Net, Cell]) -> None:
    """The integer has been resized at the operator, and belongs on the left."""
    if (right := cell.inputs[1]) and drivers[right].site == cell.site:
        cell.inputs.reverse()


def _with_whole_integer(
    module: Module, cell: Cell, drivers: Mapping[Net, Cell], mixed: re.Match[str], is_natural: bool
) -> None:
    """GHDL resizes the integer beside a vector, but not always as the package does."""
    package, operator, vector = mixed[1], mixed[2], mixed[3] or mixed[4]
    side, sign = int(mixed[3] is not None), "s" if vector == "sgn" else "u"
    if not (net := cell.inputs[side]) or not (other := cell.inputs[1 - side]):
        return

    def made(like: Cell, width: int, *inputs: Net) -> Net:
        output = Net(-len(module.cells), width)
        module.cells.append(replace(like, inputs=[*inputs], outputs=[output]))
        return output

    resized, whole = drivers[net], net
    if resized.site == cell.site and resized.kind in _RESIZES[:2] and resized.inputs[0]:
        whole = resized.inputs[0]
    elif resized.site == cell.site and resized.kind.endswith("B32") and net.width < 32:
        whole = made(resized, 32)
    if operator == "mul":
        # The integer is cut to the vector's width, which is half of the product's.
        cut = made(Cell("", "$utrunc", ""), net.width // 2, net)
        cell.inputs[side] = made(Cell("", f"${sign}extend", ""), net.width, cut)
    elif package.startswith("numeric_std"):
        if vector == "sgn" and (is_natural or resized.kind == "$utrunc"):
            whole = made(Cell("", "$uextend", ""), 33, whole)
        # So 4 bits cannot equal 20.
        cell.inputs[side], cell.kind = whole, f"${sign}{operator}"
    elif whole != net and drivers[other].site != cell.site:
        # Synopsys's package cuts the integer to one bit more than the vector has, and signs both.
        cell.inputs[side] = made(Cell("", "$strunc", ""), other.width + 1, whole)
        cell.inputs[1 - side] = made(Cell("", "$uextend", ""), other.width + 1, other)
        cell.kind = f"$s{operator}"


def _ranges(tree: Tree) -> Iterator[tuple[Site, tuple[int | None, int | None]]]:
    """The limits of each index, and of each integer that is assigned, where they are literals."""
    for node in tree.all:
        if kind(node) == "indexed_name":
            indices = tree.items(tree.get(node, "prefix", "type"), "index_constraint_list")
            if len(indices) == 1 and (limits := _limits(tree, indices[0]))[0] is not None:
                yield tree.site(node), limits
        elif kind(subtype := tree.get(node, "target", "type")) == "integer_subtype_definition":
            values = [n for n in node.iter() if kind(n) == "waveform_element"]
            yield from ((tree.site(n), _limits(tree, subtype)) for n in values or [node])


def _limits(tree: Tree, subtype: Element) -> tuple[int | None, int | None]:
    span = tree.get(subtype, "range_constraint")
    ends = [tree.literal(tree.get(span, end)) for end in ("left_limit", "right_limit")]
    left, right = (int(e.attrib["value"]) if kind(e) == "integer_literal" else None for e in ends)
    return (left, right) if span.get("direction") == "to" else (right, left)


def _refuse_side_effects(tree: Tree, node: Element) -> None:
    """GHDL's synthesis runs the right side of `and` and `or`, whatever the left gives."""
    if (operator := kind(node).removesuffix("_operator")) in ("and", "or", "nand", "nor"):
        for call in tree.get(node, "right").iter():
            body = tree.get(call, "implementation", "subprogram_body")
            targets = (tree.parts(tree.get(inner, "target"))[0] for inner in body.iter())
            is_impure = tree.get(call, "implementation").get("pure_flag") == "false"
            if is_impure and any(kind(t) and body not in tree.around(t) for t in targets):
                raise InputError(
                    f"{tree.place(node)}: GHDL synthesises a side effect on the right of "
                    f"{operator} wrongly; call the function first"
                )
