"""The strategies for FIFOs, against every state of small designs with one fault or none."""

from itertools import product

import pytest
from rtl_designs import edited, prove
from rtl_strategies import system_of, use_only

from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines.interface import Engine
from dkproof.proofs.rtl.model.claims.alignment import Buffer

pytest.importorskip("dd.cudd")

FIFO = """
module fifo (input clk, rst, push, pop, d, output room, some, q);
  reg memory [0:3];
  reg [2:0] write, read;
  assign {room, some, q} = {(write ^ read) != 4, write != read, memory[read[1:0]]};
  always @(posedge clk) begin
    if (push && room) begin memory[write[1:0]] <= d; write <= write + 1; end
    if (pop && some) read <= read + 1;
    if (rst) {write, read} <= 0;
  end
endmodule
module stuffer (input clk, rst, push, pop, d, output room, some, q);
  reg [1:0] zeros;
  assign {room, some, q} = {pop && zeros != 2, push || zeros == 2, d || zeros == 2};
  always @(posedge clk) if (rst) zeros <= 0; else if (pop && some) zeros <= q ? 0 : zeros + 1;
endmodule
module top (input clk, rst, push, pop, d, output room, some, q);
  wire valid, ready, between;
  FIRST first (clk, rst, push, ready, d, room, valid, between);
  SECOND second (clk, rst, valid, pop, between, ready, some, q);
endmodule
"""
MANIFEST = """
sources = ["top.sv"]
top = "top"
code = "stuffing:0,2"
clock = "clk"
init = "zero"
drive = { rst = "reset", push = "any", pop = "any" }
in = { data = "d", when = "push && room" }
out = { data = "q", when = "pop && some" }
"""
FAULTS = {
    "none": {},
    "overfills as it wraps": {"!= 4,": "!= 4 || write == 7,"},
    "one row is stuck when full": {"read[1:0]]}": "read[1:0]] || read == 6 && write == 2}"},
    "one row spoils another": {"<= d;": "<= d; if (write == 6 && read == 3) memory[0] <= 0;"},
}


def sends_a_wrong_bit(system):
    """By listing every state of the netlist, with the bits that the code owes."""
    harness, simulator = system.harness, Simulator(system.model)
    free = [*harness.choices, literals(harness.source.fresh)[1]]
    wires, nodes = harness.wires, [(simulator.state, 0, "")]
    seen = set(nodes)
    for state, zeros, owed in nodes:
        for values in product((0, 1), repeat=len(free)):
            simulator.state, run, due = state, zeros, owed
            simulator.step(dict(zip(free, values, strict=True)))
            if simulator[wires.take.literal]:
                due += (bit := simulator.bits(wires.word.ones))
                run = 0 if bit == "1" else run + 1
                due, run = (due + "1", 0) if run == 2 else (due, run)
            if simulator[wires.sent.present[0]]:
                if due[:1] != simulator.bits(wires.sent.ones):
                    return True
                due = due[1:]
            if (node := (simulator.state, run, due)) not in seen:
                seen.add(node)
                nodes.append(node)
    return False


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("in_front", [True, False])
def test_a_strategy_through_a_fifo_agrees_with_brute_force(in_front, fault, tmp_path, monkeypatch):
    parts = ("fifo", "stuffer") if in_front else ("stuffer", "fifo")
    changes = dict(zip(("FIRST", "SECOND"), parts, strict=True)) | FAULTS[fault]
    (tmp_path / "top.sv").write_text(edited(FIFO, changes))
    (manifest := tmp_path / "top.toml").write_text(MANIFEST)
    wrong = sends_a_wrong_bit(system_of(manifest))
    assert wrong == (fault != "none")
    way = (Buffer.OUTPUT, Engine.EXPLICIT) if in_front else (Buffer.ONE_WORD, Engine.BDD)
    use_only(monkeypatch, *way, cut=in_front, goals={"match"})
    verdict = prove(manifest)["match"].verdict
    # What these strategies find need not be a wrong bit of the whole design. Others then refute it.
    assert verdict in ({"refuted", "unknown"} if wrong else {"proved"})
