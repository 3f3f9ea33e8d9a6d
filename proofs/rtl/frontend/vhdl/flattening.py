"""GHDL's modules as one netlist. A cell that is not known is refused if the proof depends on it."""

from collections.abc import Callable, Iterator, Mapping

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.netlist import FlipFlop, Netlist, Signal
from dkproof.proofs.rtl.frontend.verilog.gates import Bits, Gates, X
from dkproof.proofs.rtl.frontend.verilog.layout import Selection
from dkproof.proofs.rtl.frontend.vhdl.cells import compute, is_outside
from dkproof.proofs.rtl.frontend.vhdl.dump import Cell, Module, Net
from dkproof.runtime.errors import InputError

_SIGNALS = ("$signal", "$isignal", "$ioutput", "$inout", "$iinout")
_FLIP_FLOPS = ("$dff", "$idff", "$adff", "$iadff")
_MEMORIES = ("$memory", "$memory_init")
_EDGES = ("$posedge", "$negedge")
_NO_MODEL = {
    **dict.fromkeys(_EDGES, "a clock's edge in this place"),
    **dict.fromkeys(("$mdff", "$midff"), "a register with several clocks"),
    "$resolver": "a signal with more than one driver",
}


class Design:
    def __init__(self) -> None:
        self.gates = Gates()
        self.signals: dict[str, Signal] = {}
        self.wires: dict[int, int] = {}
        self.flip_flops: dict[int, FlipFlop] = {}
        self.starts: dict[int, str] = {}
        self.assigned: set[int] = set()
        """The bits of signals, as against those of ports."""
        self.strict = self.gates.free()
        """While this holds, an integer or an index that leaves its range is undefined."""
        self.later: list[Callable[[], object]] = []
        """Work that is put off, so that a loop through a flip-flop is no recursion."""

    def new(self, width: int, name: str = "", place: str = "", direction: str = "") -> Bits:
        bits = [self.gates.free() for _ in range(width)]
        if name and width:
            self.signals.setdefault(name, Signal(bits, range(width), direction, place))
        return bits

    def connect(self, bits: Bits, word: Bits) -> None:
        self.wires.update(zip(bits, self.gates.all_defined(word), strict=True))

    def netlist(self, module: Module, edition: str) -> Netlist:
        inside, self.wires[self.strict] = module.cells[0], FALSE
        for name, net in zip(module.inputs, inside.outputs, strict=True):
            self.new(net.width, name, inside.place, "input")
        for name, driver in zip(module.outputs, inside.inputs, strict=True):
            self.new(driver.width if driver else 0, name, inside.place, "output")
        ports = dict(self.signals)
        _Instance(self, module, "", {name: port.bits for name, port in ports.items()})
        while self.later:
            self.later.pop()()
        self._name_flip_flops()
        parts = self.gates.fanins, self.wires, self.flip_flops, self.gates.faults, self.starts
        return Netlist(module.name, edition, self.signals, ports, *parts, language="vhdl")

    def _name_flip_flops(self) -> None:
        """GHDL's have no names, so each moves to the signal that it drives."""
        named = {bit for signal in self.signals.values() for bit in signal.bits}
        for bit in sorted(named):
            if (source := self.wires.get(bit, bit)) in self.flip_flops and source not in named:
                self.flip_flops[bit] = self.flip_flops.pop(self.wires.pop(bit))
                self.wires[source] = bit
                if source in self.starts:
                    self.starts[bit] = self.starts.pop(source)


class _Instance:
    def __init__(self, design: Design, module: Module, prefix: str, ports: Mapping[str, Bits]):
        self._design, self._gates, self._prefix = design, design.gates, prefix
        inside, *cells = module.cells
        self._place = inside.place
        self._drivers = {net: cell for cell in cells for net in cell.outputs}
        pairs = zip(module.inputs, inside.outputs, strict=True)
        self._values = {net: ports.get(name, []) for name, net in pairs}
        self._open: set[Net] = set()
        for cell in cells:
            if not cell.kind.startswith("$"):
                self._instantiate(cell)
            elif cell.kind in (*_SIGNALS, *_FLIP_FLOPS, *_MEMORIES, "$dlatch"):
                self._hold(cell)
        for name, net in zip(module.outputs, inside.inputs, strict=True):
            self._connect_later(ports.get(name, []), net)

    def _connect_later(self, bits: Bits, net: Net | None) -> None:
        if net is not None:
            self._design.later.append(lambda: self._design.connect(bits, self._value(net)))

    def _instantiate(self, cell: Cell) -> None:
        design, prefix = self._design, f"{self._prefix}{cell.name}."
        if not (module := cell.module) or not module.cells:
            raise InputError(f"{cell.place}: {cell.kind} is a black box; add its file to sources")
        names = [*module.inputs, *module.outputs]
        nets = [*module.cells[0].outputs, *cell.outputs]
        ports = {
            name: design.new(net.width, prefix + name, module.cells[0].place)
            for name, net in zip(names, nets, strict=True)
        }
        for name, net in zip(module.inputs, cell.inputs, strict=True):
            self._connect_later(ports[name], net)
        self._values.update(zip(cell.outputs, map(ports.__getitem__, module.outputs), strict=True))
        _Instance(design, module, prefix, ports)

    def _hold(self, cell: Cell) -> None:
        """Give bits of its own to a signal or to whatever holds state."""
        is_numbered = cell.name.startswith("%") or cell.name.endswith("]")
        name = "" if is_numbered else self._prefix + cell.name
        bits = self._design.new(cell.outputs[0].width, name, cell.place or self._place)
        self._values.update(dict.fromkeys(cell.outputs, bits))
        if cell.kind in _SIGNALS:
            self._design.assigned.update(bits)
            # One that is never assigned keeps its initial value.
            self._connect_later(bits, next(filter(None, cell.inputs), None))
        else:
            build = self._memory if cell.kind in _MEMORIES else self._flip_flop
            build = self._latch if cell.kind == "$dlatch" else build
            self._design.later.append(lambda: build(cell, bits))

    def _latch(self, cell: Cell, bits: Bits) -> None:
        word, (enable,) = self._input(cell.inputs[0], len(bits)), self._input(cell.inputs[1], 1)
        pairs = zip(word, bits, strict=True)
        self._design.connect(bits, [self._gates.choose(enable, new, old) for new, old in pairs])

    def _flip_flop(self, cell: Cell, bits: Bits) -> None:
        following, *rest = (self._input(net, len(bits)) for net in cell.inputs[1:])
        start = rest.pop() if cell.kind.startswith("$i") else []
        self._store(cell, bits, self._clock(cell.inputs[0]), following, start)
        for bit, value in zip(bits, self._gates.all_defined(rest[1]) if rest else (), strict=False):
            if flip_flop := self._design.flip_flops.get(bit):
                reset = self._gates.defined(rest[0][0])
                following_bit = self._gates.choose(reset, value, flip_flop.following)
                self._design.flip_flops[bit] = FlipFlop(
                    flip_flop.clock, following_bit, reset, value
                )

    def _store(self, cell: Cell, bits: Bits, clock: int | None, word: Bits, start: Bits) -> None:
        if clock is None:
            self._design.connect(bits, self._fault(cell, "a register with no one clock", len(bits)))
            return
        for bit, following in zip(bits, self._gates.all_defined(word), strict=True):
            self._design.flip_flops[bit] = FlipFlop(clock, following)
        starts = zip(bits, start, strict=False)
        self._design.starts.update((bit, str(value)) for bit, value in starts if value <= TRUE)

    def _clock(self, net: Net | None) -> int | None:
        if net is None or (edge := self._drivers.get(net)) is None or edge.kind not in _EDGES:
            return None
        return self._gates.defined(self._input(edge.inputs[0], 1)[0]) ^ (edge.kind == "$negedge")

    def _memory(self, cell: Cell, bits: Bits) -> None:
        """Its ports form a ring, and each passes the contents on to the next."""
        clocks, stack = set[int | None](), [cell.inputs[0]]
        while stack:
            if (net := stack.pop()) and (port := self._drivers[net]) is not cell:
                stack += port.inputs if port.kind == "$mem_multiport" else port.inputs[:1]
                clocks |= {self._clock(port.inputs[2])} if port.kind == "$mem_wr_sync" else set()
        start = self._start(cell.inputs[1]) if cell.inputs[1:] else [X] * len(bits)
        if not clocks:
            self._design.connect(bits, start)
            return
        clock = clocks.pop() if len(clocks) == 1 else None
        self._store(cell, bits, clock, self._input(cell.inputs[0], len(bits)), start)

    def _start(self, net: Net | None) -> Bits:
        if net and (signal := self._drivers.get(net)) and signal.kind in _SIGNALS:
            return self._start(signal.inputs[-1])
        return self._input(net, 0)

    def _input(self, net: Net | None, width: int) -> Bits:
        return [X] * width if net is None else self._value(net)

    def _value(self, net: Net) -> Bits:
        if net in self._values:
            return self._values[net]
        if net in self._open:
            # A word may feed itself, so long as no bit does.
            return self._values.setdefault(net, self._design.new(net.width))
        self._open.add(net)
        word = self._compute(self._drivers[net], net) if net.width else []
        if net in self._values:
            self._design.connect(self._values[net], word)
        return self._values.setdefault(net, word)

    def _compute(self, cell: Cell, net: Net) -> Bits:
        if cell.kind.startswith("$mem_"):
            word = self._memory_port(cell, net)
        elif cell.kind.startswith("$dyn_"):
            word = self._indexed(cell, net.width)
        else:
            gates, words = self._gates, [self._input(n, net.width) for n in cell.inputs]
            word = compute(gates, cell, words)
            if word and (outside := is_outside(gates, cell, words)):
                outside = gates.both(outside, self._design.strict)
                word = [gates.choose(outside, X, bit) for bit in word]
        if word is None or len(word) != net.width:
            what = _NO_MODEL.get(cell.kind, f"the operation {cell.kind[1:]}")
            return self._fault(cell, what, net.width)
        return word

    def _indexed(self, cell: Cell, width: int) -> Bits:
        """A part of a word that is read or replaced. A read past its end is undefined."""
        gates, whole = self._gates, self._input(cell.inputs[0], width)

        def read(start: int, dimensions: list[tuple[Bits, range]]) -> Bits:
            if not dimensions:
                return (whole[start : start + width] + [X] * width)[:width]
            (index, offsets), *rest = dimensions
            parts = [bit for offset in offsets for bit in read(start + offset, rest)]
            return Selection(range(len(offsets)), width, range(1)).read(gates, parts, index, False)

        if cell.kind == "$dyn_extract":
            return read(cell.parameters[0], [*self._dimensions(cell.inputs[1])])
        enable = self._input(cell.inputs[3], 1)[0] if cell.inputs[3:] else TRUE
        starts, result = [(gates.defined(enable), cell.parameters[0])], list(whole)
        for index, offsets in self._dimensions(cell.inputs[2]):
            choices = Selection(range(len(offsets)), 1, range(1)).choices(
                gates, index or [FALSE], False
            )
            starts = [
                (gates.both(so_far, when), start + offsets[place])
                for so_far, start in starts
                for when, place in choices
                if place < len(offsets)
            ]
        for when, start in starts:
            for at, bit in enumerate(self._input(cell.inputs[1], 0), start):
                result[at] = gates.choose(when, bit, result[at])
        return result

    def _dimensions(self, net: Net | None) -> Iterator[tuple[Bits, range]]:
        """Each index that makes up an address, and the offset for each of its values."""
        cell = self._drivers[net or Net(0, 0)]
        if cell.kind == "$addidx":
            yield from (found for part in cell.inputs for found in self._dimensions(part))
        else:
            step, last = cell.parameters
            index = self._gates.all_defined(self._input(cell.inputs[0], 0))
            yield index, range(0, step * last + 1, step)

    def _memory_port(self, cell: Cell, net: Net) -> Bits | None:
        gates, contents = self._gates, self._input(cell.inputs[0], 0)
        if cell.kind == "$mem_multiport":
            return contents if contents == self._input(cell.inputs[1], 0) else None
        if cell.kind != "$mem_wr_sync" and net == cell.outputs[0]:
            return contents
        address = gates.all_defined(self._input(cell.inputs[1], 1))
        enable, *data = (self._input(n, 1) for n in cell.inputs[3:] or [None])
        width = len(data[0]) if data else net.width
        words = Selection(range(len(contents) // width), width, range(1))
        if data:
            written = list(contents)
            for when, place in words.choices(gates, address, signed=False):
                for at, bit in enumerate(data[0] if place in words.places else (), place * width):
                    written[at] = gates.choose(gates.both(when, enable[0]), bit, contents[at])
            return written
        word = words.read(gates, contents, address, signed=False)
        if cell.kind == "$mem_rd":
            return word
        bits = self._design.new(width)
        word = [gates.choose(enable[0], new, old) for new, old in zip(word, bits, strict=True)]
        self._store(cell, bits, self._clock(cell.inputs[2]), word, [])
        return bits

    def _fault(self, cell: Cell, what: str, width: int) -> Bits:
        place = f"{cell.place}: " if cell.place else ""
        return [self._gates.fault(f"{place}{what} has no model here")] * width
