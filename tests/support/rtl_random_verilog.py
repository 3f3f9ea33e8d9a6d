"""Random synthesizable modules, in the part of Verilog and SystemVerilog that Icarus runs.

Every value in a module is defined. Only the output `loose` selects out of range or divides by 0.
"""

from random import Random
from typing import NamedTuple

INPUTS = {"rst": 1, "a": 4, "b": 6, "c": 8, "s": 3, "e": 1, "wide": 40}
PORTS = (
    "input clk, rst, input [3:0] a, input signed [5:0] b, input [0:7] c, input signed [2:0] s, "
    "input e, input [39:0] wide, output [63:0] y, output [15:0] loose"
)
# Icarus 11 takes a narrow unsigned address for a signed one, if the array starts below 0.
WIDENED = "{1'b0, a}"
ARITHMETIC = ["+", "-", "+", "-", "&", "|", "^", "~^"]
COMPARISONS = ["<", "<=", ">", ">=", "==", "!=", "===", "!==", "&&", "||"]


class Vector(NamedTuple):
    name: str
    left: int
    right: int

    @property
    def low(self):
        return min(self.left, self.right)

    @property
    def width(self):
        return abs(self.left - self.right) + 1


class Module:
    def __init__(self, name, seed):
        self.name, self.random, self._count = name, Random(seed), 0
        self.pick, self.between = self.random.choice, self.random.randint
        self.readable = [Vector("a", 3, 0), Vector("b", 5, 0), Vector("c", 0, 7)]
        self.readable += [Vector("s", 2, 0), Vector("wide", 39, 0)]
        self.memories, self.functions, self.lines, self.others = [], [], [], []
        inputs = len(self.readable)
        parts = [self.wire, self.combinational, self.clocked, self.clocked, self.memory]
        parts += [self.function, self.generate, self.instance, self.structure, self.task]
        self.wire()
        for _ in range(self.between(3, 5)):
            self.pick(parts)()
        made = ", ".join(vector.name for vector in self.readable[inputs:])
        self.lines += [f"wire [63:0] last = {self.expression(2)}; wire [127:0] all = {{{made}}};"]
        self.lines += ["assign y = all[63:0] ^ all[127:64] ^ last;"]
        self.lines += [f"assign loose = {self.loose()};"]

    def __str__(self):
        return "\n".join([f"module {self.name} ({PORTS});", *self.lines, "endmodule", *self.others])

    def chance(self, p):
        return self.random.random() < p

    def fresh(self, stem):
        self._count += 1
        return f"{stem}{self._count}"

    def shape(self, stem, plain=False):
        """A new vector, and its type as a declaration has it."""
        width = self.pick([1, 2, 3, 4, 4, 5, 8, 8, 9, 13, 33])
        low = 0 if plain else self.pick([0, 0, 0, 1, 3, -2])
        ends = (low + width - 1, low)[:: 1 if plain or self.chance(0.8) else -1]
        vector = Vector(self.fresh(stem), *ends)
        return vector, f"{self.pick(['', 'signed '])}[{vector.left}:{vector.right}]"

    def literal(self, sized=False):
        width = self.pick([1, 2, 3, 4, 8, 12, 35])
        value = self.random.getrandbits(width)
        forms = [f"{width}'d{value}", f"{width}'sh{value:x}", f"{width}'b{value:b}"]
        return self.pick(forms if sized else [*forms, str(value % 99), f"(-{value % 9})"])

    def index(self, low, count):
        """An expression that lies between low and low + count - 1."""
        bits = count.bit_length() - 1
        if bits == 0 or self.chance(0.25):
            return str(low + self.random.randrange(count))
        if low <= -4 and low + count >= 4:
            return "s"
        start, bits = self.between(0, 20), min(bits, 4)
        raw = f"wide[{start + bits - 1}:{start}]"
        return f"$signed({{1'b0, {raw}}}) + ({low})" if low else raw

    def select(self, vector, fixed=False):
        name, count = vector.name, self.between(1, vector.width)
        starts = vector.width - count + 1
        first = vector.low + self.random.randrange(starts)
        ends = (first + count - 1, first)[:: 1 if vector.left >= vector.right else -1]
        forms = [name, name, f"{name}[{ends[0]}:{ends[1]}]"]
        if not fixed:
            forms += [f"{name}[{self.index(vector.low, vector.width)}]"]
            forms += [f"{name}[{self.index(vector.low, starts)} +: {count}]"]
            forms += [f"{name}[{self.index(vector.low + count - 1, starts)} -: {count}]"]
        return self.pick(forms)

    def word(self):
        name, low, count = self.pick(self.memories)
        return f"{name}[{self.index(low, count)}]"

    def expression(self, depth, sized=False):
        def inner():
            return self.expression(depth - 1, sized)

        def part():
            return self.expression(depth - 1, True)

        def small():
            return self.pick(["a", "b", "s", "c[2:4]", "$signed(a)", "3'd3", "4'sd5"])

        if depth <= 0 or self.chance(0.1):
            if self.memories and self.chance(0.2):
                return self.word()
            return (
                self.literal(sized) if self.chance(0.2) else self.select(self.pick(self.readable))
            )
        forms = [lambda: f"({inner()} {self.pick(ARITHMETIC)} {inner()})"] * 4 + [
            lambda: f"({inner()} {self.pick(COMPARISONS)} {inner()})",
            lambda: f"({inner()} {self.pick(COMPARISONS[:6])} {inner()})",
            lambda: (
                f"({self.pick(['-', '~', '!', '&', '|', '^', '~&', '~|', '~^', '+'])}{inner()})"
            ),
            lambda: f"({inner()} {self.pick(['<<', '>>', '>>>', '>>>', '<<<'])} {small()})",
            lambda: f"({inner()} ? {inner()} : {inner()})",
            lambda: f"{{{part()}, {part()}}}",
            lambda: f"{{{self.between(1, 3)}{{{part()}}}}}",
            lambda: f"{self.pick(['$signed', '$unsigned'])}({part()})",
            lambda: self.pick(
                [
                    f"{{{small()} * {small()}}}",
                    f"({inner()} * 3'sd3)",
                    f"$signed({small()} {self.pick('/%')} ({small()} | 2'sd1))",
                    f"{{{small()} ** a[1:0]}}",
                ]
            ),
        ]
        forms += [
            lambda f=f: f"{f}({inner()}, {inner()}, a, b, c, s, wide)" for f in self.functions
        ]
        return self.pick(forms)()

    def loose(self):
        vector = self.pick([vector for vector in self.readable if vector.width > 1])
        index = self.pick(["a", "s", "b", "s + 2", "$signed(a)"])
        address = WIDENED if index == "a" else index
        forms = [f"{vector.name}[{index}]", f"c / {self.pick('as')}", "b % s", "e ? a : 'bz"]
        forms += [f"wide[{index} +: 5]", f"a[{index} -: 3]", "b ** s"]
        forms += [f"{name}[{address}]" for name, _, _ in self.memories] * 3
        return self.pick(forms)

    def statement(self, depth, targets, operator):
        def inner():
            return self.statement(depth - 1, targets, operator)

        if depth <= 0:
            target = self.select(self.pick(targets))
            if len(targets) > 1 and self.chance(0.15):
                target = f"{{{', '.join(self.select(vector, True) for vector in targets)}}}"
            return f"{target} {operator()} {self.expression(2)};"
        match self.between(0, 6):
            case 0:
                return f"if ({self.expression(1)}) begin {inner()} end"
            case 1:
                return f"if ({self.expression(1)}) begin {inner()} end else {inner()}"
            case 2 | 3:
                return self.case(inner)
            case 4:
                block, i, end = self.fresh("block"), self.fresh("i"), self.between(1, 3)
                self.readable.append(Vector(i, 31, 0))
                leave = f"if ({self.expression(1)}) disable {block};" * self.chance(0.4)
                body = inner()
                self.readable.pop()
                loop = f"for ({i} = 0; {i} < {end}; {i} = {i} + 1) begin {body} {leave} end"
                return f"begin : {block} integer {i}; {loop} end"
            case 5 if self.chance(0.3):
                # Icarus 11 never ends a repeat whose count is x, as `a` is at first.
                return f"repeat ({{a[1] === 1, a[0] === 1}}) {self.statement(0, targets, operator)}"
        return f"begin {inner()} {inner()} end"

    def case(self, inner):
        keyword, bits = self.pick(["case", "case", "casez", "casex"]), self.between(1, 3)
        digits = {"case": "0011", "casez": "01?z", "casex": "01x?"}[keyword]
        selector = self.pick([f"a[{bits - 1}:0]", f"wide[{bits}:1]", "s"])

        def item():
            pattern = "".join(self.random.choices(digits, k=bits))
            return self.pick([f"{bits}'b{pattern}"] * 3 + [str(self.between(-2, 3))])

        if keyword == "case" and self.chance(0.25):
            selector, items = "1'b1", [f"|{self.expression(1)}" for _ in range(3)]
        else:
            items = [", ".join(item() for _ in range(self.between(1, 2))) for _ in range(3)]
        items.insert(self.between(0, 3), "default") if self.chance(0.6) else None
        arms = " ".join(f"{text}: begin {inner()} end" for text in items)
        return f"{keyword} ({selector}) {arms} endcase"

    def wire(self):
        vector, kind = self.shape("w")
        if self.chance(0.2):
            self.lines.append(f"localparam {kind} {vector.name} = {self.literal()} - 2'sd1;")
            self.lines.append(f"wire {kind} {vector.name}w = {vector.name};")
            vector = vector._replace(name=f"{vector.name}w")
        else:
            self.lines.append(f"wire {kind} {vector.name} = {self.expression(3)};")
        self.readable.append(vector)

    def variables(self, stem, start=False):
        shapes = [self.shape(stem) for _ in range(self.between(1, 2))]
        for vector, kind in shapes:
            value = f" = {self.literal()}" if start else ""
            self.lines.append(f"{self.pick(['reg', 'logic'])} {kind} {vector.name}{value};")
        return [vector for vector, _ in shapes]

    def combinational(self):
        targets = self.variables("v")
        # Reading `wide` wakes the process in every cycle.
        defaults = " ".join(f"{v.name} = wide ^ {self.expression(1)};" for v in targets)
        self.readable += targets
        body = self.statement(2, targets, lambda: "=")
        self.lines.append(f"always @* begin {defaults} {body} end")

    def clocked(self):
        style = self.pick(["none", "synchronous", "asynchronous", "inverted"])
        targets = self.variables("r", start=True)
        self.readable += targets
        # A register that `=` assigns is seen from outside only through a copy, so nothing races.
        mixed = self.chance(0.3)
        body = self.statement(2, targets, lambda: self.pick(["=", "<="]) if mixed else "<=")
        clear = " ".join(f"{vector.name} <= {self.literal()};" for vector in targets)
        if mixed:
            del self.readable[-len(targets) :]
            (copy,) = self.variables("copy", start=True)[:1]
            self.readable.append(copy)
            body += f" {copy.name} <= {' ^ '.join(vector.name for vector in targets)};"
        reset = self.fresh("rst_n")
        self.lines.append(f"wire {reset} = !rst;")
        edge, test = {
            "none": ("", "0"),
            "synchronous": ("", "rst"),
            "asynchronous": (" or posedge rst", "rst"),
            "inverted": (f", negedge {reset}", self.pick([f"!{reset}", f"{reset} == 0"])),
        }[style]
        self.lines.append(
            f"always @(posedge clk{edge}) if ({test}) begin {clear} end else begin {body} end"
        )

    def memory(self):
        (vector, kind), i = self.shape("m", plain=True), self.fresh("i")
        name, low, count = vector.name, self.pick([0, 0, 2, -4]), self.pick([2, 3, 4, 8])
        ends = (low, low + count - 1)[:: self.pick([1, -1])]
        self.lines += [
            f"reg {kind} {name} [{ends[0]}:{ends[1]}]; integer {i};",
            f"initial for ({i} = {low}; {i} < {low + count}; {i}++) "
            f"{name}[{i}] {self.pick(['=', '<='])} {i} * 37 + {self.literal()};",
        ]
        self.memories.append((name, low, count))
        addresses = self.random.sample([WIDENED, "s", self.index(low, count)], self.between(0, 2))
        parts = [self.select(vector._replace(name=f"{name}[{at}]"), True) for at in addresses]
        writes = [f"if ({self.expression(1)}) {part} <= {self.expression(2)};" for part in parts]
        self.lines.append(f"always @(posedge clk) begin {' '.join(writes)} end")

    def routine_body(self, result, *arguments):
        outer = self.readable, self.memories
        # Indices come from the inputs, which the callers pass on or wait for.
        self.readable, self.memories = list(arguments), []
        first = f"{result.name} = {self.expression(1)};"
        self.readable.append(result)
        body = f"{first} {self.statement(1, [result], lambda: '=')}"
        self.readable, self.memories = outer
        return body

    def function(self):
        (f, kind), (p, p_kind), (q, q_kind), (t, t_kind) = (self.shape(x, True) for x in "fpqt")
        result = self.pick([f"{f.name} = {t.name};", f"return {t.name};"])
        self.lines += [
            f"function {self.pick(['', 'automatic '])}{kind} {f.name}_of(input {p_kind} {p.name}, "
            f"input {q_kind} {q.name}, input [3:0] a, input signed [5:0] b, input [0:7] c, "
            "input signed [2:0] s, input [39:0] wide);",
            f"reg {t_kind} {t.name}; begin {self.routine_body(t, p, q)} "
            f"{result.replace(f.name + ' =', f.name + '_of =')} end endfunction",
        ]
        self.functions.append(f"{f.name}_of")

    def task(self):
        (p, p_kind), (t, t_kind) = self.shape("p", True), self.shape("t", True)
        name, (target, *_) = self.fresh("task"), self.variables("v")
        self.lines += [
            f"task {name}(input {p_kind} {p.name}, output {t_kind} {t.name});",
            f"begin {self.routine_body(t, p)} end endtask",
            f"always @* {name}(wide ^ {{a, b, c, s}} ^ {self.expression(1)}, {target.name});",
        ]
        self.readable.append(target)

    def generate(self):
        name, g, count = self.fresh("g"), self.fresh("k"), self.between(2, 4)
        self.lines += [
            f"wire [{3 * count - 1}:0] {name}; genvar {g};",
            f"for ({g} = 0; {g} < {count}; {g} = {g} + 1) begin : {name}_each",
            f"if ({g} % 2) assign {name}[3 * {g} +: 3] = {self.expression(1)} + {g};",
            f"else begin reg [2:0] r = {g}; always @(posedge clk) r <= r - {self.expression(1)};",
            f"assign {name}[3 * {g} + 2 -: 3] = r; end end",
        ]
        self.readable.append(Vector(name, 3 * count - 1, 0))

    def instance(self):
        vector, kind = self.shape("o", plain=True)
        module, signs = self.fresh(f"{self.name}_sub"), [self.pick(["", "signed"]) for _ in "io"]
        gate = self.pick(["and", "nand", "or", "nor", "xor", "xnor"])
        self.others.append(
            f"module {module} #(parameter W = 2, K = 1) (input {signs[0]} [W:0] i, "
            f"output {signs[1]} [W+1:0] o); wire g; {gate} (g, i[0], i[1], i[W]); "
            f"assign o = (i {self.pick(ARITHMETIC)} K) ^ $signed(g); endmodule"
        )
        # Icarus 11 keeps the sign of a part that is the whole vector, unless it is in braces.
        given = self.pick(self.readable)
        given = self.pick([given.name, f"{{{self.select(given, True)}}}"])
        self.lines.append(
            f"wire {kind} {vector.name}; {module} #({self.between(1, 7)}, {self.literal()}) "
            f"{self.fresh('u')} ({given}, {vector.name});"
        )
        self.readable.append(vector)

    def structure(self):
        name = self.fresh("p")
        self.lines += [
            f"struct packed {{logic [2:0] x; logic [4:0] z;}} {name}s; logic [3:0][1:0] {name}a;",
            f"assign {name}s.x = {self.expression(1)}; assign {name}s.z = {self.expression(1)};",
            f"assign {name}a = {name}s;",
            f"wire [8:0] {name} = {{{name}a[a[1:0]], {name}a[2], {name}s.z}};",
        ]
        self.readable.append(Vector(name, 8, 0))
