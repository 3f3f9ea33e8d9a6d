"""VHDL ignores letter case, so a manifest's names are first spelt as its design spells them."""

from dataclasses import replace
from functools import cache
from typing import TypeVar

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.model.manifest.description import Interface
from dkproof.proofs.rtl.model.manifest.expressions import Expression
from dkproof.runtime.errors import InputError

T = TypeVar("T", str, str | None)


def respelt(interface: Interface, netlist: Netlist) -> Interface:
    if netlist.language != "vhdl":
        return interface
    source, sink = interface.input, interface.output

    def name(typed: T) -> T:
        is_new = source.width is not None and typed == source.data
        return netlist.spelling(typed) if typed and not is_new else typed

    @cache
    def tree(node: Expression) -> Expression:
        return replace(node, name=name(node.name), operands=tuple(map(tree, node.operands)))

    def optional(node: Expression | None) -> Expression | None:
        return tree(node) if node else None

    drives = {name(port): tree(node) for port, node in interface.drives.items()}
    if len(drives) < len(interface.drives):
        raise InputError("[drive] names one port twice, in different letter case")
    return replace(
        interface,
        clock=name(interface.clock),
        drives=drives,
        input=replace(
            source, data=name(source.data), valid=name(source.valid), ready=tree(source.ready)
        ),
        output=replace(
            sink,
            data=tree(sink.data),
            valid=tree(sink.valid),
            ready=name(sink.ready),
            count=optional(sink.count),
            control=optional(sink.control),
            until=optional(sink.until),
            error=optional(sink.error),
            lane_errors=optional(sink.lane_errors),
        ),
        sign_off=replace(
            interface.sign_off,
            conditions={key: tree(node) for key, node in interface.sign_off.conditions.items()},
        ),
        expressions={key: tree(node) for key, node in interface.expressions.items()},
    )
