"""From the sources to a netlist: each member of each instance is modelled, or it is refused."""

from dataclasses import replace

from dkproof.proofs.rtl.circuit.circuit import TRUE
from dkproof.proofs.rtl.frontend.netlist import Netlist, Signal
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.frontend.verilog.connections import Connections
from dkproof.proofs.rtl.frontend.verilog.drivers import Drivers
from dkproof.proofs.rtl.frontend.verilog.mismatches import Mismatches, changed_signals
from dkproof.proofs.rtl.frontend.verilog.parsing import Node, Parsed, in_words, parse
from dkproof.proofs.rtl.frontend.verilog.processes import Processes
from dkproof.proofs.rtl.frontend.verilog.signals import Signals
from dkproof.runtime.errors import InputError

# These drive nothing themselves. What they declare is judged where it is used.
_PASSIVE = {
    *("Parameter", "TypeParameter", "Specparam", "DefParam", "Genvar", "TransparentMember"),
    *("TypeAlias", "ForwardingTypedef", "NetType", "EmptyMember", "ElabSystemTask", "Package"),
    *("ExplicitImport", "WildcardImport", "Subroutine", "MethodPrototype", "FormalArgument"),
    *("MultiPort", "InterfacePort", "Modport", "InstanceArray", "GenerateBlock", "Iterator"),
    *("GenerateBlockArray", "StatementBlock", "Primitive", "SpecifyBlock", "LetDecl"),
    *("Sequence", "Property", "Checker", "ClockingBlock", "CovergroupType", "ClassType"),
    *("GenericClassDef", "CheckerInstance"),
}


def read_verilog(sources: Sources) -> Netlist:
    netlist = _elaborate(parsed := parse(sources, is_simulated=False))
    if parsed.has_two_texts:
        code = "Code under translate_off or `ifndef SYNTHESIS"
        try:
            other = _elaborate(parse(replace(sources, top=netlist.top), is_simulated=True))
        except InputError as error:
            netlist.simulation_differs.append(f"{code} may change the logic: {error}.")
        else:
            changes = [f"{code} changes {name}." for name in changed_signals(netlist, other)]
            netlist.simulation_differs = changes + other.simulation_differs
    return netlist


def _elaborate(parsed: Parsed) -> Netlist:
    top = parsed.root.topInstances[0]
    signals = Signals(parsed, top)
    ports = {port.name: _port(signals, port) for port in top.body.portList}
    drivers, mismatches = Drivers(signals), Mismatches(signals)
    _add_members(signals, drivers, mismatches)
    drivers.resolve({bit for p in ports.values() if p.direction != "output" for bit in p.bits})
    initial = drivers.initial
    netlist = Netlist(
        top=top.name,
        edition=parsed.edition,
        signals=signals.named,
        ports=ports,
        fanins=signals.gates.fanins,
        wires=drivers.wires,
        flip_flops=drivers.flip_flops,
        faults=signals.gates.faults,
        starts={b: str(initial[b]) for b in drivers.flip_flops if initial.get(b, 2) <= TRUE},
        constants=signals.constants,
        arrays=signals.arrays,
        defines=parsed.defines,
        files=tuple(parsed.files),
    )
    drivers.check(netlist)
    netlist.simulation_differs = mismatches.sentences(netlist)
    return netlist


def _port(signals: Signals, port: Node) -> Signal:
    inner: Node = port.internalSymbol if port.kind.name == "Port" else None
    if inner not in signals.bits or inner.name != port.name or port.internalExpr is not None:
        what = f"the top module's port {port.name}, which is not one plain signal,"
        raise signals.parsed.refusal(port, what, "wrap the module in one with plain ports")
    return signals.named[port.name]


def _add_members(signals: Signals, drivers: Drivers, mismatches: Mismatches) -> None:
    connections = Connections(signals, drivers, mismatches)
    processes = Processes(signals, drivers, mismatches)
    declarations, initial_blocks = [], []
    for member in signals.members:
        with signals.excused(member):
            match kind := member.kind.name:
                case "Net":
                    connections.net(member)
                case "ContinuousAssign":
                    connections.assign(member)
                case "NetAlias":
                    connections.alias(member)
                case "PrimitiveInstance":
                    connections.gate(member)
                case "Instance":
                    connections.instance(member)
                case "Variable":
                    if member.initializer is not None and member in signals.bits:
                        declarations.append((member, member.initializer))
                case "Port":
                    # An input's initializer is its default, which slang makes its connection.
                    if member.direction.name == "Out" and member.initializer is not None:
                        if member.internalSymbol.kind.name == "Net":
                            connections.declared(member.internalSymbol, member.initializer)
                        else:
                            declarations.append((member.internalSymbol, member.initializer))
                case "ProceduralBlock" if member.procedureKind.name == "Initial":
                    initial_blocks.append(member)
                case "ProceduralBlock":
                    if member.procedureKind.name != "Final":
                        processes.add(member)
                case _ if kind not in _PASSIVE:
                    raise signals.parsed.refusal(member, f"this {in_words(member)}")
        mismatches.after(member)
    processes.start(declarations, initial_blocks)
