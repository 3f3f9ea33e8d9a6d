"""What a proof under this manifest assumes or leaves out. Each text names what removes it."""

from collections.abc import Collection, Iterator

from dkproof.proofs.rtl.circuit.circuit import TRUE
from dkproof.proofs.rtl.model.claims.answers import owed_to_each_word
from dkproof.proofs.rtl.model.manifest.description import Interface, Requirements
from dkproof.proofs.rtl.model.manifest.expressions import Expression
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.initial_values import initial_values_in_use
from dkproof.spec.claims import Caveat

_NAMES_SHOWN = 8


def caveats_of(harness: Harness, requirements: Requirements) -> Iterator[Caveat]:
    interface = harness.interface
    has_gaps = _has_gaps(harness)
    if has_gaps and interface.input.valid is None and not _is_noise_in_gaps(interface):
        yield Caveat(
            "held-data",
            "The input has gaps, and the word, `last` or `control` was held through them, so a "
            "design that reads it too early can pass. Give in.valid and in.ready in place of "
            "in.when.",
        )
    if not has_gaps and (ports := _always_offering(interface)):
        yield Caveat(
            "no-gaps",
            "Each frame was offered at once, so a design that fails after it has been idle can "
            f'pass. Give in.valid, or let it wait, as in "more && (any || past({ports[0]}))".',
        )
    if stalls := interface.stalling_ports:
        yield Caveat(
            "no-handshake",
            f"The output was stalled by {_listed(stalls)}, and not judged during a stall. Give "
            "out.valid and out.ready in place of out.when.",
        )
    if interface.framed and not interface.input.repeats:
        yield Caveat(
            "first-frame",
            "Only the first frame after reset was judged. Set in.repeat = true, with out.until.",
        )
    if requirements.decoding and interface.input.repeats and not interface.must_recover:
        yield Caveat(
            "first-frame",
            "A frame after an illegal one was judged only if the design brought that one to its "
            "end, so a decoder that locks up can pass. Give in.valid.",
        )
    if interface.must_recover and not interface.overlapping:
        yield Caveat(
            "no-overlap",
            "A frame was offered only once the one before it had left, never back to back. Use "
            "last, and not more.",
        )
    if names := initial_values_in_use(harness.wires, harness.lowering, interface.reset_cycles):
        keys = ["set initial_values = false"] * interface.initial_values
        keys += ['leave out init = "zero"'] * interface.zero_init
        yield Caveat(
            "initial-values",
            f"The proof relied on the initial values of {_listed(names)}, which an ASIC does not "
            f"have. Reset what needs it, and {' and '.join(keys)}.",
        )
    if differences := harness.netlist.simulation_differs:
        yield Caveat(
            "simulation-differs",
            "The proof is of the synthesised logic, and a simulator will run it differently. "
            + " ".join(text.rstrip(".") + "." for text in differences[:_NAMES_SHOWN]),
        )
    if tied := tied_inputs(harness):
        yield tied_caveat(tied)
    if hidden := _internal_signals(harness):
        yield Caveat(
            "internal-signal",
            f"The proof read {_listed(hidden)} from inside the design, and says nothing of the "
            "logic from there to the ports. Name ports instead.",
        )
    if requirements.code is None and not requirements.decodable:
        yield Caveat(
            "no-code",
            "Nothing is proved of the data: a design that loses it all can pass. Give a code, or "
            "decodable = true, or the decoder's manifest too.",
        )
    if requirements.decodable and interface.framed and not interface.input.length:
        yield Caveat(
            "no-code",
            "decodable compared only frames that never end, so a design that loses a frame's last "
            "data can pass. Give a code, or the decoder's manifest too.",
        )
    if (
        requirements.code is None
        and interface.input.repeats
        and not requirements.decoding
        and not (interface.input.valid or interface.is_strobed)
    ):
        yield Caveat(
            "no-code",
            "Each out.until began a new line, and nothing checked where it came, so a design that "
            "ends a frame early can hide a fault. Give a code, in.valid, or a decoder's manifest.",
        )
    yield from caveats_of_drain(harness, requirements)
    if (unused := requirements.unused_symbols) and _may_have_control(harness, requirements):
        key = "give out.control" if requirements.decoding else "use control in [drive]"
        own = [name for name in unused if name in requirements.framing.symbols]
        yield Caveat(
            "no-control",
            f"The design was not given the control symbols {_listed(unused)}. "
            + (
                f"It sends {_listed(own)} by itself, so prove that as input with no fill or "
                "frame, or leave it out of symbols."
                if own
                else f"To cover them, {key}, and leave out symbols."
            ),
        )


def caveats_of_drain(harness: Harness, requirements: Requirements) -> Iterator[Caveat]:
    interface = harness.interface
    if requirements.code or not interface.input.valid or owed_to_each_word(harness, requirements):
        return
    # A round trip sees a frame that ends without its last word.
    yield Caveat(
        "no-code" if interface.has_until else "no-drain",
        "Not every word settles some output by itself, so nothing says what is owed when the "
        "input stops, and a design that keeps its last word for ever can pass. Give a code.",
    )


def _may_have_control(harness: Harness, requirements: Requirements) -> bool:
    """False if every port has another job, so that the design cannot be asked for a symbol."""
    interface, netlist = harness.interface, harness.netlist
    if not requirements.decoding:
        return interface.uses("control") or bool(tied_inputs(harness))
    read = {name for tree in interface.expressions.values() for name in tree.names}
    return bool(interface.output.control or netlist.ports.keys() - netlist.inputs.keys() - read)


def tied_caveat(ports: Collection[str]) -> Caveat:
    return Caveat(
        "tied-input",
        f"These inputs were held constant, wholly or in part: {_listed(ports)}. Drive them with "
        '"any", or prove each setting that is used.',
    )


def _listed(names: Collection[str]) -> str:
    rest = len(names) - _NAMES_SHOWN
    return ", ".join([*names][:_NAMES_SHOWN]) + (f" and {rest:,} more" if rest > 0 else "")


def _pacing(interface: Interface) -> set[str]:
    return {port for port, tree in interface.drives.items() if tree.has("any", "cycle")}


def _has_gaps(harness: Harness) -> bool:
    """The manifest, and not the design alone, can keep a word from being taken."""
    interface, stream = harness.interface, harness.interface.input
    pacing = _pacing(interface)
    if stream.valid is not None or stream.ready.has("any") or pacing & stream.ready.names:
        return True
    # The design may say when it takes a word, and do so only if an input tells it to.
    ports = [
        port for port in pacing - {*interface.stalling_ports} if interface.drives[port].has("any")
    ]
    trees = [node for port in ports for node in interface.drives[port].walk()]
    free = {bit for tree in trees for bit in harness.evaluator.choices.get(tree, ())}
    return bool(harness.circuit.cone(harness.wires.take.literal) & free)


def _always_offering(interface: Interface) -> list[str]:
    """The ports that follow `more`, if none of them can wait."""
    ports = [port for port, tree in interface.drives.items() if tree.has("more")]
    return [] if _pacing(interface).intersection(ports) else ports


def _is_noise_in_gaps(interface: Interface) -> bool:
    """Wherever the word, `last` or `control` goes, what makes the gaps chooses an `any`."""
    stream = interface.input
    gates = _pacing(interface) | stream.ready.names

    def is_gated(node: Expression) -> bool:
        condition, *arms = node.operands
        timed = condition.has("cycle") and stream.ready.has("cycle")
        chosen = timed or bool(gates & condition.names)
        return chosen and any(arm.has("any") and not interface.carries_input(arm) for arm in arms)

    def is_hidden(node: Expression) -> bool:
        if not interface.carries_input(node) or (node.kind == "?" and is_gated(node)):
            return True
        return bool(node.operands) and all(map(is_hidden, node.operands))

    return stream.width is not None and all(map(is_hidden, interface.drives.values()))


def tied_inputs(harness: Harness) -> list[str]:
    interface = harness.interface
    handshakes = interface.input.ready.names | interface.output.valid.names

    def tied(port: str, tree: Expression) -> bool:
        # A handshake that follows `reset` alone is constant for as long as it is judged.
        varies = tree.has("signal", "cycle", "any", "last", "more", "control", "keep")
        bits = harness.lowering.word(harness.netlist.ports[port].bits)
        return (port in handshakes and not varies) or any(bit <= TRUE for bit in bits)

    return [port for port, tree in interface.drives.items() if tied(port, tree)]


def _internal_signals(harness: Harness) -> list[str]:
    interface, netlist = harness.interface, harness.netlist
    outside = {*netlist.ports, interface.input.data}
    names = sorted({name for tree in interface.expressions.values() for name in tree.names})
    return [name for name in names if name not in outside and not harness.names.is_constant(name)]
