"""Random small designs for random codes, as tables and as Verilog."""

from dataclasses import dataclass
from itertools import product

from dkproof import InputError, Rejected, load_code
from dkproof.impl.automata.stream import Stream

NAMED_CODES = ["fm", "mfm", "stuffing:0,2", "sliding:1,3,2", "stuffing:1,inf", "flipping:1,3,after"]
OUTPUTS = ("ready", "valid", "data", "done", "error")


@dataclass
class Machine:
    """A Moore machine. Its next state depends on the word on offer, even if that is not taken."""

    code: object
    decoding: bool
    framed: bool
    width: int
    outputs: list
    on_take: list
    on_send: list
    on_idle: list

    @property
    def stepper(self):
        return self.code.decoder if self.decoding else self.code.encoder

    @property
    def symbols(self):
        words = ["".join(bits) for bits in product("01", repeat=self.width)]
        return list(product(words, (False, True)[: 1 + self.framed]))

    def following(self, state, symbol, take, send):
        if take:
            return self.on_take[state][symbol]
        return self.on_send[state] if send else self.on_idle[state][symbol]


def read(stepper, state, word, last):
    """The stepper's next state and output, or None if it rejects."""
    output = ""
    try:
        for bit in word:
            state, sent = stepper.step(state, int(bit))
            output += str(sent)
        return state, output + (str(stepper.finish(state)) if last else "")
    except Rejected:
        return None


def random_code(random, folder):
    if random.random() < 0.5:
        return load_code(random.choice(NAMED_CODES))
    while True:
        names = "abc"[: random.randint(1, 3)]
        lines = [f"d = {random.randint(0, 1)}", f"k = {random.randint(2, 5)}", 'start = "a"']
        lines.append(f'view = "{random.choice(["zeros", "zeros", "ones", "levels"])}"')
        for name in names:
            lines.append(f"[states.{name}]")
            for word in random.choice([["0", "1"], ["0", "10", "11"]]):
                bits = "".join(random.choices("01", k=random.randint(1, 3)))
                lines.append(f'"{word}" = ["{bits}", "{random.choice(names)}"]')
        (folder / "code.toml").write_text("\n".join([*lines, "[finish]", 'a = ""']))
        code = load_code(folder / "code.toml")
        try:
            Stream(code.decoder)
        except InputError:
            continue
        return code


def random_machine(random, folder):
    """A right design, which acknowledges early or late, with up to two entries then changed."""
    while True:
        shape = random.random() < 0.4, random.random() < 0.5, random.choice([1, 1, 2])
        machine = Machine(random_code(random, folder), *shape, [], [], [], [])
        if _fill(machine, late=random.random() < 0.4):
            break
    for _ in range(random.choice([0, 1, 1, 1, 2])):
        state, other = (random.randrange(len(machine.outputs)) for _ in range(2))
        kind = random.randrange(5)
        if kind < 2:
            machine.outputs[state][random.choice(OUTPUTS)] ^= 1
        elif kind == 2:
            machine.on_send[state] = other
        else:
            table = machine.on_take if kind == 3 else machine.on_idle
            table[state][random.choice(machine.symbols)] = other
    return machine


def _fill(machine, late):
    """A state is the stepper's, the bits to send, and what to do after them. False if too large."""
    states = [(machine.stepper.start, "", "read")]

    def number(state):
        if state not in states:
            states.append(state)
        return states.index(state)

    def after(inner, symbol):
        if (step := read(machine.stepper, inner, *symbol)) is None:
            return None, "", "fail"
        then = "end" if symbol[1] else "read"
        return None if symbol[1] else step[0], step[1], f"ack {then}" if late else then

    for index, (inner, queue, then) in enumerate(states):
        if index == 40:
            return False
        reads, acks = (not queue and then.startswith(word) for word in ("read", "ack"))
        flags = acks or (reads and not late), queue, queue[:1] == "1", not queue and then == "end"
        machine.outputs.append(dict(zip(OUTPUTS, map(bool, [*flags, then == "fail"]), strict=True)))
        used = {s: number(after(inner, s)) if reads else index for s in machine.symbols}
        acked = number((inner, "", then[4:])) if acks else index
        machine.on_take.append(dict.fromkeys(used, acked) if late else used)
        machine.on_idle.append(used if late else dict.fromkeys(used, index))
        machine.on_send.append(number((inner, queue[1:], then)))
    return True


def write_machine(machine, folder):
    """Returns the manifest."""

    def choice(table):
        arms = [f"symbol == 'b{last:d}{word} ? 6'd{to} : " for (word, last), to in table.items()]
        return "".join(arms) + "6'd0"

    def row(state):
        flags = "".join(f"{bit:d}" for bit in machine.outputs[state].values())
        taken, idle = choice(machine.on_take[state]), choice(machine.on_idle[state])
        values = f"5'b{flags}, {taken}, 6'd{machine.on_send[state]}, {idle}"
        return f"{state}: {{outputs, taken, sent, idle}} = {{{values}}};"

    rows = map(row, range(len(machine.outputs)))
    (folder / "machine.v").write_text(f"""
        module machine (input clk, rst, offer, closes, accept, input [{machine.width - 1}:0] word,
                        output {", ".join(OUTPUTS)});
          reg [5:0] state, taken, sent, idle;
          reg [4:0] outputs;
          wire [{machine.width}:0] symbol = {{closes, word}};
          assign {{{", ".join(OUTPUTS)}}} = outputs;
          always @* case (state) {chr(10).join(rows)} default: {{outputs, taken, sent, idle}} = 0;
          endcase
          always @(posedge clk)
            state <= rst ? 0 : offer && ready ? taken : valid && accept ? sent : idle;
        endmodule""")
    (folder / "machine.toml").write_text(f"""
        sources = ["machine.v"]
        top = "machine"
        code = '{machine.code.name}'
        role = "{"decoder" if machine.decoding else "encoder"}"
        clock = "clk"
        in = {{ data = "word", when = "offer && ready" }}
        [drive]
        rst = "reset"
        offer = "{"any && more" if machine.framed else "any"}"
        closes = "{"last" if machine.framed else 0}"
        accept = "any"
        [out]
        data = "data"
        when = "valid && accept"
        {'until = "done"' * machine.framed}
        {'error = "error"' * machine.decoding}""")
    return folder / "machine.toml"
