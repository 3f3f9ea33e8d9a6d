"""VHDL that a simulator runs otherwise than synthesis builds it. One design has all the samples."""

import re
import shutil

import pytest

from dkproof.proofs.rtl.frontend.vhdl.ghdl import Ghdl
from dkproof.proofs.rtl.frontend.vhdl.mismatches import sentences
from dkproof.proofs.rtl.frontend.vhdl.tree import Tree

pytestmark = pytest.mark.skipif(not shutil.which("ghdl"), reason="GHDL is not installed")

HEAD = """\
library ieee; use ieee.std_logic_1164.all;
entity sub is port (i : in std_logic; o : out std_logic); end;
library ieee; use ieee.std_logic_1164.all;
entity top is generic (SHORT : time := 1 ns; LONG : time := 1.5 us);
  port (clk, a, b : in std_logic; v : in std_logic_vector(3 downto 0); n : in natural); end;
architecture rtl of top is
  subtype two is std_logic_vector(1 downto 0);
  type pair is record p, q : two; end record;
  type table is array (0 to 1) of two;
  alias also_b : std_logic is b;
  impure function with_b(x : std_logic) return std_logic is begin return x and b; end;
  procedure copy(signal i : std_logic; signal o : out std_logic) is begin o <= i; end;
begin
"""
OWN = "signal y, z : std_logic; signal w : two; signal r : pair; signal m : table;"
LOOP = "process (a) begin for i in 0 to 0 loop {} <= a; end loop; end process;"
CHANGES = "is under translate_off"
# What lies between < and > is on a line of its own, under translate_off.
SAMPLES = {
    "process (a) begin y <= a and b; end process;": "lacks b;",
    "process (a) begin y <= a and also_b; end process;": "lacks b;",
    "process (a) begin y <= with_b(a); end process;": "lacks b;",
    "process (a) begin copy(b, y); end process;": "lacks b;",
    "process (a) begin w(n) <= a; end process;": "lacks n;",
    "process (v(0)) begin y <= v(0) and v(1); end process;": "lacks v;",
    "process (r.p) begin w <= r.q; end process;": "lacks r;",
    "process (clk) begin if a then y <= '0'; elsif rising_edge(clk) then y <= b; end if; "
    "end process;": "lacks a;",
    "process (a) begin if clk'event and clk = '1' then y <= a; end if; end process;": "lacks clk;",
    "process (clk) begin if rising_edge(clk) then y <= a; end if; z <= y; end process;": "lacks y;",
    "process (clk) begin if clk'event and clk = '1' and a = '1' then y <= b; end if; "
    "end process;": "",
    "process (clk) begin y <= a when falling_edge(clk); end process;": "",
    "process (all) begin y <= a and b; end process; z <= a;": "",
    "process (a, also_b) begin copy(a, y); z <= b; assert v(0); end process;": "",
    "process (v(0), r) begin for i in v'range loop y <= v(0) or r.p(0); end loop; end process;": "",
    LOOP.format("w(i)") + " w(1) <= b;": "drives all of w",
    LOOP.format("w(i downto i)(i)") + " u : entity work.sub port map (a, w(1));": "drives all of w",
    LOOP.format("m(0)(i)") + " m(0)(1) <= b;": "drives all of m",
    f"g : for k in 0 to 1 generate {LOOP.format('m(i)(k)')} end generate;": "drives all of m",
    f"g : for k in 0 to 1 generate {LOOP.format('m(k)(i)')} end generate;": "",
    LOOP.format("w(i)") + " u : entity work.sub port map (o => y, i => w(1));": "",
    LOOP.format("r.p(i)") + ' r.q <= "00";': "",
    LOOP.format("m(0)(i)") + ' m(1) <= "00";': "",
    "y <= a after 2 ns;": "has a delay",
    "y <= a after LONG;": "has a delay",
    "y <= a after SHORT; z <= a after 900 ps;": "",
    "y <= '1' when a = 'H' else '0';": "has 'H'",
    "y <= a when b else 'Z'; z <= '1' when is_x(y) else '0';": "with is_x",
    "assert not is_x(a);": "",
    "process (all) begin y <= a; <y <= b;> end process;": CHANGES,
    "y <= a <and b>;": CHANGES,
    "<u : entity work.sub port map (a, y);>": CHANGES,
    "process (all) begin <if b then> y <= a; <end if;> end process;": CHANGES,
    "process (all) begin for i in v'range loop <exit;> y <= v(i); end loop; end process;": CHANGES,
    'process (all) begin y <= a; <if b then report "b"; end if;> end process;': "",
    "<process variable t : std_logic; begin wait for 9 ns; t := a; end process;>": "",
}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """The sentences about each sample."""
    folder, lines, owners = tmp_path_factory.mktemp("vhdl"), HEAD.splitlines(), {}
    hidden = set()
    for number, sample in enumerate(SAMPLES):
        text = f"b{number} : block {OWN} begin {sample} end block;"
        for place, part in enumerate(re.split(r"<(?!=)(.*?)(?<!=)>", text)):
            lines.append(part)
            owners[len(lines)] = sample
            hidden |= {len(lines)} if place % 2 else set()
    path = folder / "top.vhd"
    tree = Tree(Ghdl({path: "\n".join([*lines, "end;"])}, folder, folder), "08", {"top"})
    return [
        (owners[int(re.search(r"vhd:(\d+)", s)[1])], s) for s in sentences(tree, {path: hidden})
    ]


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_sample_has_its_sentence_or_none(sample, found):
    own = [sentence for owner, sentence in found if owner == sample]
    assert [SAMPLES[sample] in sentence for sentence in own] == [True] * bool(SAMPLES[sample])
