"""The names in a manifest, looked up in its design."""

from dkproof.proofs.rtl.circuit.lookup import binary
from dkproof.proofs.rtl.frontend.netlist import Bit, Netlist, Signal
from dkproof.proofs.rtl.model.manifest.description import Interface
from dkproof.proofs.rtl.model.manifest.expressions import (
    BUILT_INS,
    MAX_WIDTH,
    Expression,
    built_ins,
)
from dkproof.runtime.errors import InputError, errors_about, quoted, suggestion


class Names:
    def __init__(self, interface: Interface, netlist: Netlist) -> None:
        self._interface, self._netlist = interface, netlist
        self._signals = dict(netlist.signals)
        for name, words in netlist.arrays.items():
            whole = [bit for word in words.values() for bit in word.bits]
            self._signals |= {name: Signal(whole, range(len(whole)), "", ""), **words}
        for name, (value, size) in netlist.constants.items():
            self._signals.setdefault(
                name, Signal([*map(int, binary(value, size))], range(size), "", "")
            )
        self._check_roles()
        if width := interface.input.width:
            bits: list[Bit] = [-1 - index for index in range(width)]
            self._signals[interface.input.data] = Signal(bits, range(width), "", "")
        self.word = self._signals[interface.input.data].bits
        """The bits of the input word. Those of a word that is no port have negative numbers."""
        if len(self.word) > MAX_WIDTH:
            raise InputError(f"in.data is past the limit of {MAX_WIDTH:,} bits")
        for key, tree in {**interface.expressions, **interface.sign_off.conditions}.items():
            with errors_about(key):
                for node in tree.walk():
                    self._check_node(key, node)

    def is_scalar(self, name: str) -> bool:
        return name in self._signals and len(self._signals[name].bits) == 1

    def is_constant(self, name: str) -> bool:
        return name in self._netlist.constants and name not in self._netlist.signals

    def words(self, node: Expression) -> list[str]:
        """The words of an unpacked array that a node stands for, if any, the rightmost first."""
        is_new = node.name == self._interface.input.data and self._interface.input.width
        words = [] if is_new else [*self._netlist.arrays.get(node.name, ())]
        places = [
            [at for at, word in enumerate(words) if word.startswith(f"{node.name}[{bound}]")]
            for bound in node.numbers
        ]
        if not places:
            return words
        return words[places[1][0] : places[0][-1] + 1] if all(places) else []

    def select(self, node: Expression) -> list[Bit]:
        """The bits that a name and its selection stand for."""
        name, bounds = node.name, node.numbers
        if words := self.words(node):
            return [bit for word in words for bit in self._signals[word].bits]
        if bounds and bounds[0] == bounds[1] and f"{name}[{bounds[0]}]" in self._signals:
            return self._signals[f"{name}[{bounds[0]}]"].bits
        if name not in self._signals:
            near = suggestion(name, [*self._signals, *BUILT_INS])
            raise InputError(f"{self._netlist.top} has no signal {quoted(name)}{near}")
        signal = self._signals[name]
        if not bounds:
            return signal.bits
        if all(bound in signal.indices for bound in bounds):
            high, low = map(signal.indices.index, bounds)
            if low <= high:
                return signal.bits[low : high + 1]
        declared = f"[{signal.indices[-1]}:{signal.indices[0]}]"
        raise InputError(f"the selection does not fit {name}, which is declared as {declared}")

    def _check_node(self, key: str, node: Expression) -> None:
        name = node.kind
        if name == "signal":
            self.select(node)
        elif (
            name in BUILT_INS
            and key.startswith(("out.", "assert.", "assume."))
            and self._is_output(name)
        ):
            raise InputError(f"{name} is a built-in; write '\\{name} ' for the port of that name")

    def _is_output(self, name: str) -> bool:
        return name in self._netlist.ports and name not in self._netlist.inputs

    def _check_roles(self) -> None:
        """Each input must have exactly one."""
        interface, netlist = self._interface, self._netlist
        roles = [("clock", interface.clock)] if interface.clock is not None else []
        if interface.input.width is None:
            roles.append(("in.data", interface.input.data))
        elif interface.input.data in (*netlist.ports, *built_ins(bool(interface.input.symbols))):
            raise InputError(f"in.width declares a new name, but {interface.input.data} is taken")
        handshakes = {"in.valid": interface.input.valid, "out.ready": interface.output.ready}
        roles += [(key, port) for key, port in handshakes.items() if port is not None]
        roles += [(f"drive.{port}", port) for port in interface.drives]
        keys: dict[str, str] = {}
        for key, port in roles:
            if port not in netlist.inputs:
                near = suggestion(port, netlist.inputs)
                near = near or f"; its inputs are {', '.join(netlist.inputs)}"
                near = "; it is an output" if self._is_output(port) else near
                raise InputError(f"{key}: {netlist.top} has no input {quoted(port)}{near}")
            if keys.setdefault(port, key) != key:
                raise InputError(f"{keys[port]} and {key} both drive {port}")
        if missing := [port for port in netlist.inputs if port not in keys]:
            clocks = [port for port in missing if port in netlist.clocks]
            if clocks and interface.clock is None:
                raise InputError(f'the key clock is missing; try clock = "{clocks[0]}"')
            if clocks:
                raise InputError(
                    f"{clocks[0]} is a second clock; several clocks have no model here"
                )
            raise InputError(
                f'[drive] lacks the input {" and ".join(missing)}; try {missing[0]} = "any"'
            )
        for key, name in {"clock": interface.clock, **handshakes}.items():
            if name and len(netlist.ports[name].bits) != 1:
                raise InputError(f"{key}: {name} has more than one bit")
