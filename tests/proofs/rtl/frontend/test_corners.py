"""Corners of the front end that whole designs seldom reach, each against its own definition."""

import shutil
from itertools import product
from pathlib import Path
from random import Random

import pytest
from rtl_reading import ALL_INPUT, outputs, read

from dkproof import InputError
from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit
from dkproof.proofs.rtl.frontend import child
from dkproof.proofs.rtl.frontend.simulation import Simulation
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.frontend.verilog.cases import are_disjoint, cover_all
from dkproof.proofs.rtl.frontend.verilog.pragmas import _is_balanced
from dkproof.proofs.rtl.frontend.vhdl.cells import is_outside
from dkproof.proofs.rtl.frontend.vhdl.dump import Cell, Net

needs_ghdl = pytest.mark.skipif(not shutil.which("ghdl"), reason="GHDL is not installed")


def test_cubes_cover_all_and_are_disjoint_only_if_a_listing_says_so():
    random, covers, apart = Random(0), set(), set()
    rows = [{2 * n + 2 + bit for n, bit in enumerate(bits)} for bits in product((0, 1), repeat=3)]
    for _ in range(300):
        items = [
            frozenset(2 * n + random.getrandbits(1) for n in random.sample((1, 2, 3), size))
            for size in random.choices((1, 2, 3), k=random.randint(1, 5))
        ]
        matches = [sum(cube <= row for cube in items) for row in rows]
        assert cover_all(items) == all(matches)
        assert max(matches) == 1 or not are_disjoint(items)
        covers.add(all(matches))
        apart.add(are_disjoint(items))
    assert covers == apart == {True, False}
    assert are_disjoint([frozenset({2, 4}), frozenset({3, 4})])


@pytest.mark.parametrize(
    ("region", "balanced"),
    [
        ("`ifdef A `else `endif", True),
        ("`else", False),
        ("`endif `ifdef A", False),
        ("`ifdef A", False),
    ],
)
def test_a_hidden_region_must_close_the_conditions_that_it_opens(region, balanced):
    assert _is_balanced(region) == balanced


def signed(value, bits):
    return value - (value >> bits - 1 << bits)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            "always @* begin y = 0; repeat ($signed(b)) y = y + 3; end",
            lambda a, b: 3 * max(0, signed(b, 2)),
        ),
        (
            "assign y = 8'sd2 ** $signed({a[0], 1'b0, b[0]});",
            lambda a, b: 0 if a & 1 else 2 ** (b & 1),
        ),
        (
            "logic [3:0] p, q; always @* begin {p, q} = 0; for (int i = 0; i < 2; i++) "
            "if (b[i]) {p, q} = {a, p}; y = {p, q}; end",
            lambda a, b: [0, a << 4, a << 4, a * 17][b],
        ),
    ],
)
def test_a_negative_count_or_power_and_a_joined_target(body, expected, tmp_path):
    assert outputs(read(tmp_path, body)) == [expected(a, b) for a, b in ALL_INPUT]


def test_each_word_of_an_array_has_its_own_bits(tmp_path):
    words = read(tmp_path, "logic [3:0] m [3]; assign m = '{a, a, a}, y = m[b];").arrays["m"]
    assert [len(word.bits) for word in words.values()] == [4, 4, 4]


def test_a_reset_is_found_beside_a_declaration(tmp_path):
    body = (
        "always @(posedge clk or posedge b[0]) begin : named begin logic spare; "
        "if (b[0]) y <= 1; else y <= a; end end"
    )
    assert outputs(read(tmp_path, body), [(5, 1), (5, 0), (6, 0), (7, 1)]) == [1, 1, 5, 1]


def test_a_process_that_tests_all_its_edges_has_no_clock(tmp_path):
    body = "always @(posedge b[0] or posedge b[1]) if (b[0]) y <= 0; else if (b[1]) y <= 1;"
    with pytest.raises(InputError, match="not one clock"):
        read(tmp_path, body)


def test_a_reset_clears_what_it_defines(tmp_path):
    netlist = read(tmp_path, "initial y = 0; always @(posedge clk) y <= b[0] ? 0 : y + a;")
    simulation = Simulation(netlist, "clk", ["y"])
    cleared, running = (simulation.cleared_by({"a": 1, "b": b}) for b in (1, 0))
    assert (cleared, running) == (9, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"defines": {"A": "1\n`define B"}}, "one line of text"),
        ({"parameters": {"A": "word"}}, "must be a number"),
    ],
)
def test_a_define_or_a_parameter_cannot_hold_source(options, message):
    with pytest.raises(InputError, match=message):
        Sources((Path("top.v"),), **options)


def test_a_signal_past_the_limit_is_refused_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr("dkproof.proofs.rtl.frontend.verilog.signals.MAX_GATES", 100)
    with pytest.raises(InputError, match="wide passes the limit of 100 bits"):
        read(tmp_path, "wire [199:0] wide; assign y = wide[7:0];")


class Constants(Circuit):
    def all_defined(self, word):
        return word


@pytest.mark.parametrize(("value", "outside"), [(1, TRUE), (2, FALSE), (5, FALSE), (6, TRUE)])
def test_a_range_with_one_known_limit_is_as_long_as_its_bits(value, outside):
    cell = Cell("", "$utrunc", "", outputs=[Net(0, 2)], limits=(2, None))
    assert is_outside(Constants(), cell, [[value >> n & 1 for n in range(4)]]) == outside


@needs_ghdl
def test_vhdl_rotates_compares_and_numbers_its_ports(tmp_path):
    (path := tmp_path / "top.vhd").write_text("""
        library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
        entity top is port (clk : in std_logic; a, n : in unsigned(7 downto 4);
          right, left, late : out unsigned(3 downto 0); less : out std_logic); end;
        architecture rtl of top is begin
          right <= rotate_right(a, to_integer(n(5 downto 4)));
          left <= rotate_left(a, to_integer(n(5 downto 4)));
          less <= '1' when a < n else '0';
          late <= a when falling_edge(clk);
        end;""")
    netlist = child.read(Sources((path,)), tmp_path)
    simulation = Simulation(netlist, "clk", ["right", "left", "less"])
    pairs = [*product(range(16), range(16))]
    assert list(simulation.run({"a": a, "n": n} for a, n in pairs)) == [
        [f"{17 * a >> n % 4 & 15:04b}", f"{17 * a << n % 4 >> 4 & 15:04b}", str(int(a < n))]
        for a, n in pairs
    ]
    assert netlist.ports["a"].indices == range(4, 8)
    assert Simulation(netlist, "clk", ["late"]).edge == 0
