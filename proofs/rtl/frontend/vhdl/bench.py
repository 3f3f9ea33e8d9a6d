"""A VHDL testbench that applies rows of input to the top entity, one in each clock cycle."""

from collections.abc import Iterator, Sequence
from textwrap import indent

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.vhdl.declarations import Entity
from dkproof.runtime.errors import InputError

NAME = "dkproof_testbench"

_FUNCTIONS = """\
  -- A value outside its subtype would stop the simulation, so the lowest is taken for it.
  function dk_number(text : string; low, high : integer) return integer is
    variable value : integer := 0;
  begin
    if low < 0 and text(text'left) = '1' then value := -1; end if;
    for i in text'range loop value := 2 * value + boolean'pos(text(i) = '1'); end loop;
    if value < low or value > high then return low; end if;
    return value;
  end;

  -- The bits that GHDL gives to a range.
  function dk_size(low, high : integer) return natural is
  begin
    if low >= 0 and high <= 0 then return 0; end if;
    if low = -1 and high <= 0 then return 1; end if;
    if low >= 0 then return 1 + dk_size(0, high / 2); end if;
    return 1 + dk_size((low - low mod 2) / 2, high / 2);
  end;

  function dk_digits(number, size : integer) return string is
    variable text : string(1 to size);
    variable rest : integer := number;
  begin
    for i in size downto 1 loop
      text(i) := character'val(character'pos('0') + rest mod 2);
      rest := (rest - rest mod 2) / 2;
    end loop;
    return text;
  end;

  procedure dk_print(text : string) is
    variable buffered : std.textio.line;
  begin
    std.textio.write(buffered, text);
    std.textio.writeline(std.textio.output, buffered);
  end;"""


class Bench:
    """A row is a string of each input's bits in turn. So is `dk_seen`, of the `watched` ports."""

    def __init__(self, entity: Entity, netlist: Netlist, clock: str | None, edge: int) -> None:
        self._entity, self._netlist, self._clock, self._edge = entity, netlist, clock, edge
        self.inputs = [name for name in netlist.inputs if name != clock]
        self._discrete: dict[str, str] = {}
        """A name for each subtype of an integer or an enum in the ports."""

    def text(self, watched: Sequence[str], declarations: str, statements: str) -> str:
        """The statements call `dk_cycle(row)`, which sets `dk_seen` just before the edge."""
        entity, cycle = self._entity, list(self._cycle(watched))
        width = sum(len(self._netlist.ports[name].bits) for name in watched)
        maps = [
            f"\n    {word} map ({', '.join(f'{i.name} => {prefix}{i.name}' for i in items)})"
            for word, prefix, items in (
                ("generic", "", entity.generics),
                ("port", "p_", entity.ports),
            )
            if items
        ]
        lines = [
            *dict.fromkeys(["library ieee;", "use ieee.std_logic_1164.all;", *entity.context]),
            f"\nentity {NAME} is\nend entity;\n\narchitecture bench of {NAME} is",
            *(f"  {line}" for line in self._declarations()),
            f"\n{indent(declarations, '  ')}\n\n{_FUNCTIONS}\nbegin",
            f"  dk_design : entity work.{entity.name}{''.join(maps)};\n",
            f"  process\n    variable dk_seen : string(1 to {width});\n",
            "    procedure dk_cycle(dk_row : string) is",
            "      variable dk_at : positive;\n    begin",
            *(f"      {line}" for line in cycle),
            f"    end;\n  begin\n{indent(statements, '    ')}\n    wait;\n  end process;",
            "end architecture;\n",
        ]
        return "\n".join(lines)

    def _declarations(self) -> Iterator[str]:
        entity = self._entity
        for generic in entity.generics:
            yield f"constant {generic.name} : {generic.subtype} := {generic.default};"
        for port in entity.ports:
            is_clock = port.name.lower() == (self._clock or "").lower()
            start = f" := '{1 - self._edge}'" if is_clock else ""
            yield f"signal p_{port.name} : {port.subtype}{start};"
        for subtype, name in self._discrete.items():
            yield f"subtype {name} is {subtype};"

    def _cycle(self, watched: Sequence[str]) -> Iterator[str]:
        yield "dk_at := dk_row'left;"
        yield from (self._move(name, applies=True) for name in self.inputs)
        for wait, level in ("490 ns", 1 - self._edge), ("500 ns", None), ("8 ns", self._edge):
            yield f"wait for {wait};"
            if level is None:
                yield "dk_at := 1;"
                yield from (self._move(name, applies=False) for name in watched)
            elif self._clock:
                yield f"p_{self._clock} <= '{level}';"
        yield "wait for 2 ns;"

    def _move(self, name: str, applies: bool) -> str:
        """The statements that set a port from the row, or copy it to `dk_seen`."""
        return self._move_bits(name, f"p_{name}", self._entity.subtype_of(name), applies, 0)

    def _move_number(self, signal: str, subtype: str, applies: bool, width: int | None) -> str:
        """The width is known only of a whole port."""
        kind = self._discrete.setdefault(subtype, f"dk_type{len(self._discrete)}")
        bounds = f"{kind}'pos({kind}'low), {kind}'pos({kind}'high)"
        size = f"dk_size({bounds})" if width is None else width
        part = f"dk_at to dk_at + {size} - 1"
        if applies:
            statement = f"{signal} <= {kind}'val(dk_number(dk_row({part}), {bounds}));"
        else:
            statement = f"dk_seen({part}) := dk_digits({kind}'pos({signal}), {size});"
        return f"{statement} dk_at := dk_at + {size};"

    def _move_bits(self, name: str, signal: str, subtype: str, applies: bool, depth: int) -> str:
        form, element = self._entity.form(subtype)
        if form == "array":
            index = f"dk_i{depth}"
            inner = self._move_bits(name, f"{signal}({index})", element, applies, depth + 1)
            return f"for {index} in {signal}'range loop {inner} end loop;"
        if form == "record":
            # GHDL puts the first field in the lowest bits.
            return " ".join(
                self._move_bits(name, f"{signal}.{field.name}", field.subtype, applies, depth)
                for field in reversed(self._entity.fields(subtype))
            )
        if form in ("integer", "enum"):
            width = len(self._netlist.ports[name].bits) if signal == f"p_{name}" else None
            return self._move_number(signal, subtype, applies, width)
        if form not in ("bit", "boolean"):
            raise InputError(
                f"{self._netlist.describe(self._netlist.ports[name].bits[0])} is a port of a type "
                "that has no model here; wrap the entity in one with plain ports"
            )
        one, zero = ("'1'", "'0'") if form == "bit" else ("true", "false")
        if applies:
            move = f"if dk_row(dk_at) = '1' then {signal} <= {one}; else {signal} <= {zero};"
        else:
            move = f"if {signal} = {one} then dk_seen(dk_at) := '1'; elsif {signal} = {zero} then "
            move += "dk_seen(dk_at) := '0'; else dk_seen(dk_at) := 'x';"
        return f"{move} end if; dk_at := dk_at + 1;"
