"""VHDL: GHDL's cells, the guard by co-simulation, messages, and the testbench."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from rtl_designs import prove, replay

from dkproof import InputError
from dkproof.proofs.rtl.frontend.child import read
from dkproof.proofs.rtl.frontend.simulation import Simulation
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.frontend.vhdl import dump, flattening, synthesis

needs_ghdl = pytest.mark.skipif(not shutil.which("ghdl"), reason="GHDL is not installed")

CONTEXT = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;"
PORTS = "clk : in std_logic; a, b : in signed(3 downto 0); y : out signed(3 downto 0)"

STUFFER = f"""-- Stuffs a zero after RUN ones. Déjà vu – ünïcode.
{CONTEXT} library codes, Base; use codes.Limits.all;
entity Stuffer is
  generic (RUN : count := base.sizes.most; Fault : boolean := false);
  port (Clk, Rst, Din : in std_logic; Line : out std_logic_vector(1 to 2));
end;
architecture rtl of stuffer is
  type phase is (Data, Stuff);
  signal State : phase;
  signal ones : count;
begin
  state <= stuff when ones = run else data;
  line <= '1' & din when state = data else (2 => '1', 1 => '0') when fault else "00";
  process (clk) begin
    if rising_edge(clk) then
      if rst = '1' or state = stuff or din = '0' then ones <= 0; else ones <= ones + 1; end if;
    end if;
  end process;
end;
"""
PACKAGE = "library base; package limits is subtype count is base.sizes.small; end;"
SIZES = "package sizes is subtype small is integer range 0 to 7; constant most : small := 5; end;"
MANIFEST = """
sources = ["stuffer.vhd", "limits.vhdl", "sizes.vhd"]
top = "STUFFER"
parameters = { run = 6, FAULT = WHETHER }
code = "usb"
clock = "CLK"
drive = { rst = "reset" }
in = { data = "DIN", when = "READY" }
out = { data = "LINE[2]" }
"""


def netlist(folder, statements, declarations="", ports=PORTS, before="", **options):
    """The statements are line 2."""
    path = folder / "top.vhd"
    path.write_text(
        f"{before} {CONTEXT} {'use work.p.all;' if 'package p' in before else ''} "
        f"entity top is port ({ports}); end; architecture rtl of top is {declarations} begin\n"
        f"{statements}\nend;"
    )
    return read(Sources((path,), **options), folder)


def stuffer(folder, fault, ready):
    (folder / "stuffer.vhd").write_text(STUFFER, "utf-8")
    (folder / "limits.vhdl").write_text(PACKAGE, "utf-16")
    (folder / "sizes.vhd").write_text(SIZES)
    (folder / "top.toml").write_text(MANIFEST.replace("WHETHER", fault).replace("READY", ready))
    return folder / "top.toml"


@needs_ghdl
def test_files_in_any_order_and_library_and_names_in_any_case(tmp_path):
    assert prove(stuffer(tmp_path, "false", "STATE == DATA")).verdict == "proved"


@needs_ghdl
def test_the_testbench_fails_on_the_source_until_it_is_mended(tmp_path):
    claim = prove(stuffer(tmp_path, "true", "line[1]"))["match"]
    assert claim.verdict == "refuted"
    (tmp_path / "limits.vhdl").write_text(PACKAGE)
    done = replay(claim, tmp_path)
    assert done.returncode == 1
    assert "FAIL at cycle 6" in done.stdout
    (tmp_path / "stuffer.vhd").write_text(STUFFER.replace("2 => '1'", "2 => '0'"), "utf-8")
    done = replay(claim, tmp_path)
    assert (done.returncode, done.stdout[:4]) == (0, "PASS")


@needs_ghdl
def test_signed_operations_that_ghdl_misprints(tmp_path):
    expected = {
        "a / d": lambda a, d: int(a / d),
        "a mod d": lambda a, d: a % d,
        "a rem d": lambda a, d: a - d * int(a / d),
        "abs a": lambda a, d: abs(a),
        "shift_right(a, to_integer(unsigned(d(1 downto 0))))": lambda a, d: a >> d % 4,
        "signed(rotate_left(unsigned(a), 1))": lambda a, d: a << 1 | (a < 0),
        "a when a < d else d": min,
    }
    names = [f"y{number}" for number in range(len(expected))]
    statements = " ".join(f"{y} <= {text};" for y, text in zip(names, expected, strict=True))
    ports = f"a, b : in signed(3 downto 0); {', '.join(names)} : out signed(3 downto 0)"
    design = netlist(
        tmp_path, f"d <= b(3 downto 1) & '1'; {statements}", "signal d : signed(3 downto 0);", ports
    )
    pairs = [(a, d) for a in range(-8, 8) for d in range(-7, 8, 2)]
    seen = Simulation(design, None, names).run({"a": a % 16, "b": d % 16} for a, d in pairs)
    assert list(seen) == [[f"{f(a, d) % 16:04b}" for f in expected.values()] for a, d in pairs]


@needs_ghdl
def test_numeric_std_where_ghdl_synthesises_it_otherwise(tmp_path):
    """Random input never finds the key, so the guard cannot see these."""
    expected = {
        "unsigned(a) = 20": lambda a, n: False,
        "a < 9": lambda a, n: True,
        "unsigned(a) >= n + 2": lambda a, n: a % 16 >= n + 2,
        "a /= 8 - n": lambda a, n: a != 8 - n,
        "unsigned(a) = to_unsigned(n, 4)": lambda a, n: a % 16 == n % 16,
        "\tresize(a, 2) < 0": lambda a, n: a < 0,
        "to_signed(n, 2) < 0": lambda a, n: n % 4 > 1,
        "(unsigned(a) ?= 20) = '1'": lambda a, n: a == 4,
        "(n ?< unsigned(a)) = '1'": lambda a, n: n % 16 < a % 16,
        "a < n": lambda a, n: a < n,
        "a = to_integer(unsigned(a))": lambda a, n: a >= 0,
        "3 - a = 1": lambda a, n: a == 2,
        "unsigned(a) * 17 < 16": lambda a, n: True,
        "a * (n - 16) < 0": lambda a, n: a * ((n + 8) % 16 - 8) < 0,
        "a mod 16 < 0": lambda a, n: False,
        "numeric_std_unsigned: v = 20": lambda a, n: False,
        "numeric_std_unsigned: n > v": lambda a, n: n > a % 16,
        "numeric_std_unsigned: (v ?= 20) = '1'": lambda a, n: a == 4,
        "std_logic_unsigned: v < n": lambda a, n: a % 16 < n < 16,
        "std_logic_signed: v = 20": lambda a, n: a == 4,
    }
    names = [f"y{number}" for number in range(len(expected))]
    statements = "v <= std_logic_vector(a);"
    for y, sample in zip(names, expected, strict=True):
        package, _, text = sample.rpartition(": ")
        statements += f" b{y} : block use ieee.{package or 'numeric_std'}.all; begin "
        statements += f'{y} <= key = x"5EED5EED" and {text}; end block;'
    ports = (
        "key : in bit_vector(31 downto 0); a : in signed(3 downto 0); "
        f"n : in natural range 0 to 31; {', '.join(names)} : out boolean"
    )
    # Templates name a vendor's library whether or not they use it.
    before = "library UNISIM; use unisim.vcomponents.all;"
    design = netlist(
        tmp_path, statements, "signal v : std_logic_vector(3 downto 0);", ports, before
    )
    inputs = [(a, n) for a in range(-8, 8) for n in range(32)]
    rows = ({"key": 0x5EED5EED, "a": a % 16, "n": n} for a, n in inputs)
    assert list(Simulation(design, None, names).run(rows)) == [
        [str(int(f(a, n))) for f in expected.values()] for a, n in inputs
    ]


@needs_ghdl
def test_what_leaves_its_range_on_rare_input_is_undefined(tmp_path):
    statements = (
        'i <= n when key = x"5EED5EED" else 3; y <= d(i); z <= t(i); up <= i + 2; down <= i - 3; '
        "process (all) variable v : natural range 0 to G; begin v := i - 1; cut <= v; "
        "w <= d; w(i) <= '1'; end process;"
    )
    ports = (
        "key : in bit_vector(31 downto 0); n : in natural range 0 to 15; "
        "d : in bit_vector(5 downto 0); t : in bit_vector(1 to 4); y, z : out bit; "
        "up : out natural range 0 to 6; down : out integer range -2 to 1; "
        "cut : out natural range 0 to 3; w : out bit_vector(5 downto 0)"
    )
    declarations = "signal i : natural := 3; function f return natural is begin return 3; end; "
    design = netlist(tmp_path, statements, declarations + "constant G : natural := f;", ports)
    rows = [{"key": 0x5EED5EED, "n": n, "d": 0b010010, "t": 0b1001} for n in (0, 1, 4, 5, 6, 9)]
    seen = Simulation(design, None, ["y", "z", "up", "down", "cut", "w"]).run(rows)
    assert [" ".join(words) for words in seen] == [
        "0 x 010 xx xx 010011",
        "1 1 011 10 00 010010",
        "1 1 110 01 11 010010",
        "0 x xxx xx xx 110010",
        "x x xxx xx xx x1xx1x",
        "x x xxx xx xx x1xx1x",
    ]
    assert design.simulation_differs == []


@needs_ghdl
def test_a_constant_out_of_range_in_a_branch_is_undefined(tmp_path):
    statements = (
        'process (all) begin n <= 1; if key = x"5EED5EED" then\tn <= 3 + 5; end if; end process; '
        "y <= resize(a, 2) < 0;"
    )
    ports = (
        "key : in bit_vector(31 downto 0); a : in signed(3 downto 0); "
        "n : out natural range 0 to 7; y : out boolean"
    )
    design = netlist(tmp_path, statements, "", ports)
    rows = [{"key": 0, "a": 8}, {"key": 0x5EED5EED, "a": 2}]
    assert list(Simulation(design, None, ["n", "y"]).run(rows)) == [["001", "1"], ["xxx", "0"]]


@needs_ghdl
def test_modules_that_share_a_name_in_the_dump(tmp_path):
    before = (
        "entity g is generic (N : natural); port (y : out natural); end; "
        "architecture p of g is begin y <= N; end; architecture q of g is begin y <= 7; end; "
        "entity g_1 is port (y : out natural); end; architecture p of g_1 is begin y <= 9; end;"
    )
    instance = "u{0} : entity work.g{1} port map (y{0});"
    designs = ["(q) generic map (1)", "_1(p)", "(p) generic map (1)", "(q) generic map (1)"]
    statements = " ".join(instance.format(*pair) for pair in enumerate(designs))
    ports = "a : in bit; y0, y1, y2, y3 : out natural"
    design = netlist(tmp_path, statements, "", ports, before)
    (seen,) = Simulation(design, None, ["y0", "y1", "y2", "y3"]).run([{}])
    assert [int(y, 2) for y in seen] == [7, 9, 1, 7]
    with pytest.raises(InputError, match=r"top.vhd:2: GHDL gives several designs the one name g_1"):
        netlist(tmp_path, statements.replace("(q)", ""), "", ports, before)


@needs_ghdl
def test_the_guard_finds_an_undefined_output_and_a_copied_clock(tmp_path):
    statements = (
        "late <= clk; process (clk) begin if rising_edge(clk) then first <= a(0); "
        "count <= count + 1; end if; end process; "
        'second <= first when rising_edge(late); y <= count * 0 when second else x"0";'
    )
    declarations = "signal late, first, second : std_logic; signal count : signed(1 downto 0);"
    clock, undefined = netlist(tmp_path, statements, declarations).simulation_differs
    assert "copy late (" in clock
    assert "races with first" in clock
    assert "'U' or 'X' in y," in undefined


@needs_ghdl
def test_a_latch_holds_anything(tmp_path):
    case = (
        'process (all) begin case a(1 downto 0) is when "00" | "01" => y <= a; when "10" => y <= b;'
        " when others => null; end case; end process; z <= a when b = -7;"
    )
    design = netlist(tmp_path, case, ports=PORTS.replace("y :", "y, z :"))
    rows = [{"a": 5, "b": 9}, {"a": 6, "b": 8}, {"a": 7, "b": 9}]
    assert list(Simulation(design, None, ["y", "z"]).run(rows)) == [
        ["0101", "0101"],
        ["1000", "xxxx"],
        ["xxxx", "0111"],
    ]


@needs_ghdl
def test_an_array_is_read_without_ghdls_memories_if_those_make_it_fail(tmp_path, monkeypatch):
    right, crash = synthesis._run, subprocess.CompletedProcess([], 2, "", "GHDL Bug occurred")
    monkeypatch.setattr(synthesis, "_run", lambda *given: right(*given) if given[3:] else crash)
    declarations = "type t is array (0 to 2, 0 to 2) of signed(3 downto 0); signal m : t;"
    statements = (
        "process (clk) begin if rising_edge(clk) then m(i, j) <= a; end if; end process; "
        "y <= m(j, i);"
    )
    design = netlist(tmp_path, statements, declarations, f"{PORTS}; i, j : in natural range 0 to 2")
    rows = [{"i": i, "j": j, "a": a} for i, j, a in [(1, 2, 5), (2, 1, 6), (1, 2, 7), (0, 2, 0)]]
    seen = Simulation(design, "clk", ["y"]).run(rows)
    assert [y for (y,) in seen] == ["xxxx", "0101", "0110", "xxxx"]


@needs_ghdl
def test_a_clock_that_a_pin_chooses(tmp_path):
    statements = "c <= slow when scan else clk; y <= a when rising_edge(c);"
    ports = PORTS.replace("clk :", "slow, scan, clk :")
    design = netlist(tmp_path, statements, "signal c : std_logic;", ports)
    simulation = Simulation(design, "clk", ["y"], {"scan": 0})
    assert list(simulation.run([{"a": 5}, {"a": 6}])) == [["xxxx"], ["0101"]]


def running(word):
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            found += [line for line in [path.read_text()] if word in line and "--synth" in line]
    return found


@needs_ghdl
@pytest.mark.skipif(sys.platform != "linux", reason="it lists processes through /proc")
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_ghdl_does_not_outlive_dkproof(number, tmp_path):
    (tmp_path / "top.vhd").write_text(
        "entity top is port (q : out boolean); end; architecture rtl of top is function f return "
        "boolean is begin while true loop end loop; return true; end; begin q <= f; end;"
    )
    command = [sys.executable, "-m", "dkproof", "rtl", "prove", tmp_path / "top.vhd"]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path)}) as process:
        while process.poll() is None and not running(str(tmp_path)):
            time.sleep(0.1)
        process.send_signal(number)
    assert process.returncode in (128 + number, -number)
    for _ in range(200):
        if not running(str(tmp_path)):
            break
        time.sleep(0.1)
    assert not running(str(tmp_path))


@needs_ghdl
def test_a_netlist_in_another_form_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(dump, "_nets", lambda text: [])
    with pytest.raises(InputError, match="in a form that is not known here"):
        netlist(tmp_path, "y <= a;")


@needs_ghdl
def test_memories_and_ports_of_other_types(tmp_path):
    package = (
        f"{CONTEXT} package p is type mode is (keep, store, clear); "
        "type request is record what : mode; at : natural range 0 to 5; end record; end;"
    )
    declarations = (
        "type words is array (0 to 5) of bit_vector(39 downto 0); "
        "signal ram : words := (2 => x\"F000000001\", others => (others => '0'));"
    )
    statements = (
        "process (clk) begin if clk'event and clk = '0' then q <= ram(r.at); "
        "if r.what = store then ram(r.at) <= d; end if; end if; end process; "
        "n <= -r.at; z <= ram(r.at) /= d;"
    )
    ports = (
        "clk : in bit; r : in request; d : in bit_vector(0 to 39); "
        "q : out bit_vector(39 downto 0); n : out integer range -5 to 0; z : out boolean"
    )
    design = netlist(tmp_path, statements, declarations, ports, package)
    rows = [{"r.what": what, "r.at": 2, "d": 6} for what in (0, 1, 0, 0)]
    old, new = f"{0xF000000001:040b}", f"{6:040b}"
    assert list(Simulation(design, "clk", ["q", "n", "z"]).run(rows))[1:] == [
        [old, "1110", "1"],
        [old, "1110", "0"],
        [new, "1110", "0"],
    ]
    assert design.ports["d"].indices == range(39, -1, -1)


@needs_ghdl
def test_integers_and_enums_deep_in_a_port(tmp_path):
    package = (
        "package p is type mode is (keep, store, clear); "
        "type item is record what : mode; up : natural range 0 to 8; "
        "down : integer range -5 to 2; wide : integer range -1 to 4; end record; "
        "type items is array (0 to 1) of item; end;"
    )
    ports = "i : in items; o : out item; n : out integer range -8 to 7"
    design = netlist(tmp_path, "o <= i(1); n <= i(0).down;", "", ports, package)
    widths = {name: len(port.bits) for name, port in design.ports.items()}
    assert widths == {"i": 28, "o.what": 2, "o.up": 4, "o.down": 4, "o.wide": 4, "n": 4}
    assert design.simulation_differs == []


@needs_ghdl
@pytest.mark.parametrize("unit", ["entity top", "architecture rtl of top", "package q"])
def test_a_unit_that_is_declared_twice(unit, tmp_path):
    before = f"{unit.upper()} is {'begin' * ('of' in unit)} end; /* \n */ -- \n package q is end;"
    with pytest.raises(InputError, match=rf"top.vhd:3: the {unit} is also .*top.vhd:1"):
        netlist(tmp_path, "y <= a;", before=before)


@needs_ghdl
def test_a_note_is_not_taken_for_the_error(tmp_path):
    noisy = 'function f return natural is begin report "hello"; return 9; end; '
    with pytest.raises(InputError, match=r"top.vhd:2: "):
        netlist(tmp_path, "y <= (others => a(k));", noisy + "constant k : natural := f;")


@needs_ghdl
def test_vhdl_93_and_hidden_regions(tmp_path):
    statements = "force <= a; y <= force;\n-- pragma translate_off\ny <= b;\n--pragma translate_on"
    design = netlist(tmp_path, statements, "signal force : signed(3 downto 0);")
    assert design.edition == "93c"
    assert "top.vhd:4 is under translate_off" in design.simulation_differs[0]


@needs_ghdl
def test_the_guard_finds_a_fault_in_the_translation(tmp_path, monkeypatch):
    right = flattening.compute
    monkeypatch.setattr(flattening, "compute", lambda g, cell, words: right(g, cell, words[::-1]))
    with pytest.raises(InputError, match=r"y \(.*top.vhd:1\) is [01]+ in GHDL's simulation"):
        netlist(tmp_path, "y <= a - b;")


@needs_ghdl
def test_a_range_that_input_can_leave_is_reported(tmp_path):
    statements = "process (clk) begin if rising_edge(clk) then n <= n + 1; end if; end process;"
    design = netlist(
        tmp_path, f"{statements} y <= to_signed(n, 4);", "signal n : natural range 0 to 5 := 0;"
    )
    assert "top.vhd:2" in design.simulation_differs[0]


@needs_ghdl
@pytest.mark.parametrize(
    ("statements", "declarations", "message"),
    [
        ("y <= ;", "", "top.vhd:2: "),
        ("y <= c;", "", 'top.vhd:2: no declaration for "c"'),
        ("y <= a sla 1;", "", "top.vhd:2: GHDL cannot synthesise numeric std sla"),
        (
            "t('0') <= a; t('1') <= b; y <= t(a(0)); t('X') <= a;",
            "type u is array (std_logic) of signed(3 downto 0); signal t : u;",
            r"top.vhd:2: GHDL fails on 'y <= t\(a\(0\)\);'",
        ),
        (
            "process (all) variable v : signed(3 downto 0); impure function f return boolean is "
            "begin v := b; return true; end; begin v := a; if a = 0 and f then end if; y <= v; "
            "end process;",
            "",
            "top.vhd:2: .*side effect on the right of and",
        ),
        (
            'process (all) begin case? a is when "1---" => y <= b; when others => y <= a; '
            "end case?; end process;",
            "",
            r"top.vhd:2: GHDL drops a choice of case\?",
        ),
        ("process (all) begin y <= c; y <= d; end process;", "", 'no declaration for "c"'),
        ("y <= a; y <= b;", "", r"top.vhd:\d: "),
        (
            "u : pll port map (y(0));",
            "component pll port (q : out std_logic); end component;",
            "black box",
        ),
        ("process (a) begin y <= a + b; end process;", "", "sensitivity list"),
    ],
)
def test_an_error_gives_the_users_file_and_line(statements, declarations, message, tmp_path):
    with pytest.raises(InputError, match=message) as caught:
        netlist(tmp_path, statements, declarations)
    assert "dkproof_" not in str(caught.value)


@needs_ghdl
def test_a_misspelt_top_or_generic(tmp_path):
    with pytest.raises(InputError, match="no entity 'tip'; did you mean top"):
        netlist(tmp_path, "y <= a;", top="tip")
    with pytest.raises(InputError, match=r"parameters\.N: top has no such generic"):
        netlist(tmp_path, "y <= a;", parameters={"N": "1"})


def test_without_ghdl_the_error_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt install ghdl"):
        netlist(tmp_path, "y <= a;")


def test_a_design_is_in_one_language():
    with pytest.raises(InputError, match="different languages"):
        Sources((Path("a.v"), Path("b.VHD")))
