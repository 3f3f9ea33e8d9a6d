"""RTLIL, Verilog as generators write it, and file lists."""

import pytest
from rtl_designs import prove, replay
from rtl_reading import ALL_INPUT, outputs, read
from verilog_simulation import needs_icarus

from dkproof import InputError
from dkproof.proofs.rtl.frontend import child
from dkproof.proofs.rtl.frontend.file_lists import gather_sources
from dkproof.proofs.rtl.frontend.simulation import Simulation
from dkproof.proofs.rtl.frontend.sources import Sources, is_source

MFM = r"""
module \top
  wire input 1 \clk
  wire input 2 \d
  wire width 2 output 3 \q
  attribute \init 1'0
  wire $last
  wire \previous
  wire $1
  process $2
    assign $1 1'0
    switch { \previous \d }
      case 2'00
        assign $1 1'1
    end
  end
  cell $dff $3
    parameter \WIDTH 1
    parameter \CLK_POLARITY 1
    connect \CLK \clk
    connect \D \d
    connect \Q $last
  end
  connect \previous $last
  connect \q { $1 \d }
end
"""


def mfm(folder, text):
    (folder / "top.il").write_text(text)
    (folder / "top.toml").write_text(
        'sources = ["top.il"]\ntop = "top"\ncode = "mfm"\nclock = "clk"\n'
        'reset_cycles = 0\nin.data = "d"\nout.data = "q"'
    )
    return folder / "top.toml"


def test_rtlil_is_proved_under_its_own_names(tmp_path):
    report = prove(mfm(tmp_path, MFM))
    assert report.verdict == "proved"
    assert "initial values of previous," in report.caveats[0].text


@needs_icarus
def test_a_fault_in_rtlil_replays(tmp_path):
    claim = prove(mfm(tmp_path, MFM.replace("case 2'00", "case 2'-0")))["match"]
    assert "FAIL" in replay(claim, tmp_path).stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("wire $1", "wyre $1", r"top.il:9: "),
        ("cell $dff", r"cell \pll", r"top.il:17: the module 'pll' is a black box"),
        (r"\WIDTH 1", r"\WIDTH 2", r"top.il:17: "),
    ],
)
def test_an_error_in_rtlil_gives_its_line(old, new, message, tmp_path):
    mfm(tmp_path, MFM.replace(old, new))
    with pytest.raises(InputError, match=message):
        child.read(Sources((tmp_path / "top.il",)), tmp_path)


def test_names_and_habits_of_generators(tmp_path):
    body = r"""reg \$auto$dump$1 = 0; wire [3:0] \$1 = ~a; reg [3:0] \$2 ;
        always @* begin if (\$auto$dump$1 ) begin end \$2 <= 0; if (b) \$2 <= \$1 ; end
        assign y = \$2 ;"""
    netlist = read(tmp_path, body)
    assert outputs(netlist) == [15 - a if b else 0 for a, b in ALL_INPUT]
    assert netlist.simulation_differs == []


CELLS = {
    "xilinx": "LUT2 #(4'b0001) g (.I0(d), .I1(last), .O(n)); FDRE f (last, clk, 1'b1, d, 1'b0);",
    "ecp5": "LUT4 #(16'h0001) g (d, last, 1'b0, 1'b0, n); "
    "TRELLIS_FF f (.CLK(clk), .LSR(1'b0), .DI(d), .Q(last));",
}


@pytest.mark.parametrize("family", CELLS)
def test_a_netlist_of_cells_from_a_library_of_yosys(family, tmp_path):
    (tmp_path / "top.v").write_text(
        f"module top (input clk, d, output n); wire last; {CELLS[family]} endmodule"
    )
    files = [tmp_path / "top.v", tmp_path / "+" / family / "cells_sim.v"]
    netlist = child.read(gather_sources(files, top="top"), tmp_path)
    seen = Simulation(netlist, "clk", ["n"]).run({"d": int(bit)} for bit in "01001")
    assert "".join(n for (n,) in seen) == "10010"
    assert netlist.simulation_differs == []


def test_a_file_list(tmp_path, monkeypatch):
    monkeypatch.setenv("CORE", str(tmp_path / "core"))
    (tmp_path / "core").mkdir()
    for name in "a.v", "core/b c.sv", "core/d.v":
        (tmp_path / name).touch()
    (tmp_path / "core/inner.f").write_text("d.v ../a.v -DN=2", "utf-16")
    (tmp_path / "all.f").write_bytes(
        b'// the design\r\n-sv +incdir+core+$(CORE) +define+A+S="x" /* gone.v */\r\n'
        b'a.v # first\r\n"${CORE}/b c.sv" -F core\\inner.f --top-module t'
    )
    sources = gather_sources([tmp_path / "all.f"], defines={"N": "3"})
    assert [path.name for path in sources.files] == ["a.v", "b c.sv", "d.v"]
    assert sources.include == (tmp_path / "core",) * 2
    assert (sources.top, sources.defines) == ("t", {"A": "1", "S": '"x"', "N": "3"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("-f all.f", "lists itself"),
        ("a.v -GN=1", "the option '-GN=1' is not known"),
        ("$DKPROOF_UNSET/a.v", "DKPROOF_UNSET is not set"),
        ("a.v -f", "-f needs a value"),
        ("// nothing", "no source file"),
    ],
)
def test_a_faulty_file_list(text, message, tmp_path):
    (tmp_path / "all.f").write_text(text)
    with pytest.raises(InputError, match=message):
        gather_sources([], [tmp_path / "all.f"])


def test_a_source_is_told_from_a_manifest_by_its_name():
    assert all(map(is_source, ["a.v", "A.SV", "a.vhdl", "a.il", "a.f"]))
    assert not any(map(is_source, ["a.toml", "a.v.toml", "v"]))
