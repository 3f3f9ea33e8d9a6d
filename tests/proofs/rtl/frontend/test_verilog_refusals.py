"""What is refused by name, what is reported as running otherwise in a simulator, and includes."""

import pytest
from rtl_reading import outputs, read

from dkproof import InputError
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.frontend.verilog import statements
from dkproof.proofs.rtl.frontend.verilog.modules import read_verilog

REFUSED = {
    "always @(posedge clk) begin wait (b); y <= a; end": "this wait statement",
    "always @(posedge clk) fork y <= a; join": "fork",
    "always @(posedge clk) force y = a;": "force",
    "event e; always @(posedge clk) -> e;": "this event trigger",
    "always @(posedge clk) y = #1 a;": "this delay",
    "always @(posedge clk) #1 y <= a;": "this delay",
    "initial y <= #100 1;": "this delay",
    "wire w; and #2 (w, a[0], a[1]);": "the delay of this and gate",
    "wire #2 w = a[0];": "the delay of the net w",
    "wire p, q; tran (p, q);": "the switch tran",
    "always y = a;": "an always that does not begin with @",
    "always @(posedge clk or a) y <= a;": "a list of events that has both edges and levels",
    "always @(posedge clk or posedge b[0]) y <= a;": "a process whose edges are not one clock",
    "always @* begin y = 0; forever y++; end": "a loop with no end",
    "assign y = $random;": r"\$random",
    "assign y = a * 1.5;": "a value of type real",
    "int q[$]; always @* y = q[0];": "q, of type",
    'always @(posedge clk) $display("%d", y++);': r"a side effect in \$display",
    "reg r; function f(); r = 1; endfunction assign y[0] = f(), y[1] = r;": "a side effect",
    "function int f(int n); return n ? f(0) : a; endfunction assign y = f(1);": "this recursion",
    "function f(input c); logic r = 0; if (c) r = 1; return r; endfunction assign y = f(a);": (
        "the value that the static variable r keeps"
    ),
    'import "DPI-C" function int f(int n); assign y = f(a);': "the call of f",
    "always @* begin : p y = a; end always @* disable p;": "disable",
    "assign y = a < 5000000000;": ".*overflows 32 bits",
    "wire [39:0] w = 4294967295;": "a plain number past 31 bits",
    "assign y = a[0:3];": "range of selection .* is reversed",
    "localparam [3:0] P = 5; if (P[0:3]) assign y = 1;": "range of selection .* is reversed",
    "wire w = 0; wire w = 1;": "redefinition of 'w'",
    "localparam K = 0; localparam K = 1;": "redefinition of 'K'",
    "enum {P, Q} e; enum {Q, P} f;": "redefinition of '[PQ]'",
    "real r; always @* r = a; assign y = r;": "r, of type real",
    "real r; always @* r = y++;": "a value of type real",
    "sub u (y); --- module sub (output [7:0] o); parameter P = 0; specify endspecify endmodule": (
        "u is a black box: no source says what sub does"
    ),
    "// synthesis read_comments_as_HDL on": "read_comments_as_HDL",
    "`ifdef X /* synopsys translate_off */ `endif /* synopsys translate_on */": ".* crosses",
    "// synopsys translate_off": "this translate_off has no translate_on",
    'initial $readmemh("absent.hex", m); reg m [2];': "cannot read .*absent.hex",
}
HOLES = [
    "if (HOLE) assign y = 1;",
    "localparam int P = HOLE; if (P) assign y = 1;",
    "case (HOLE) 1: assign y = 1; endcase",
    "generate if (1) case (1) HOLE: assign y = 1; endcase endgenerate",
    "localparam int P = HOLE; case (1) P: assign y = 1; default: assign y = 0; endcase",
    "for (genvar i = 0; i < HOLE; i++) assign y = 1;",
    "function int f(); return HOLE; endfunction if (f()) assign y = 1;",
    "function int f(int n); return n + HOLE; endfunction assign y = f(a);",
    "sub u [HOLE:1] (y);",
    "sub u (y); defparam u.K = HOLE;",
    "sub u (y[HOLE]);",
    "localparam int P = HOLE; assign y = P;",
    "enum {P = HOLE, R} e; assign y = R;",
    "wire [HOLE:0] w;",
    "wire w = HOLE;",
    "assign y = HOLE;",
    "always @(posedge clk) y <= HOLE;",
    "not (y[0], HOLE);",
]
FAULTY_SIGNALS = {
    "wire g = clk & b[0]; always @(posedge g) y <= a;": "clocked by g ",
    "always @(posedge clk, posedge b[0]) begin if (b[0]) y <= 0; y <= a; end": "not reset",
    "always @(posedge clk) y <= a; always @(posedge clk) y <= b;": "more than one driver",
    "wire w = 0; sub u (b[0], w, y); --- module sub (input i, output reg s, output [7:0] o); "
    "always @* s = i; assign o = s; endmodule": "more than one driver",
    "logic v; assign v = b[0], y = v; sub u (v); --- module sub (input i); assign i = 0; "
    "endmodule": "more than one driver",
    "reg m [1]; always @(posedge clk) m[0] <= 0; always @(posedge a[0]) m[0] <= 1; "
    "assign y = m[0];": "several clocks",
    "always @(posedge clk, posedge b[0], posedge b[1]) if (b[0]) y <= 0; else if (b[1]) y <= 1; "
    "else y <= a;": "asynchronous set and an asynchronous reset",
    "reg r; always @(posedge clk, posedge b[0]) begin y <= a; if (b[0]) r <= 0; end": "not reset",
    "always @(posedge clk, negedge b[0]) if (b[0]) y <= 0; else y <= a;": "not reset",
    "always @(posedge clk, negedge b[0]) if (b[0]) y <= 0; else if (1) y <= a;": "not reset",
    "reg gated; always @* if (b) gated = clk; always @(posedge gated) y <= a;": "clocked by gated",
    "trireg w = b[0]; assign y = w;": "net of type trireg",
    "tri0 w; assign (weak0, weak1) w = b[0]; assign y = w;": "strengths",
    "wand w = a[0]; assign (supply0, supply1) w = b[0]; assign y = w;": "strengths",
    "wire w = b ? a[0] : 1'bz; pulldown (strong0) (w); assign y = w;": "more than one driver",
    "reg r; always @* r = b ? 1 : 1'bz; tri0 w = r; assign y = w;": "gets its z from a variable",
}
DIFFERS = {
    "initial y = 1; initial y = 2;": "sets y otherwise than an earlier initial block",
    "always @(posedge clk) begin y <= a; assert (b) else y <= 0; end": "assigns y in an assertion",
    "initial y = 0; assert property (@(posedge clk) b) else y <= 1;": "assigns y in an assertion",
    "always @(a) y = a + b;": "has a sensitivity list that lacks b",
    "always @(a[0] or b) y = a + b;": "lacks a",
    "function f(input p); f = p & b; endfunction always @* y = f(a);": "does not wake for b",
    "function f(input p); f = p & b; endfunction assign y = f(a);": "does not wake for b",
    "reg t; always @* begin y = t; t = a; end": "reads t before it assigns it",
    "reg t; wire w = !t; always @(posedge clk) t = a; always @(posedge clk) y <= w;": (
        "races with another that assigns t"
    ),
    "always @(posedge clk, posedge b[0]) if (b[0]) y <= a; else y <= 0;": "does not follow a",
    "task t; y = a; endtask always_comb t;": "does not wake for a",
    "reg t; always_comb begin t <= a; y <= t; end": "does not wake for its own <= to t",
    "always @* for (int i = 0; i < 8; i++) y[i] = i;": "does not run at the start, which leaves y",
    "integer i; always @* for (i = 0; i < 8; i++) y[i] = 1;": "does not run at the start",
    "localparam P = 1; always @(P) y = P;": "does not run at the start",
    "reg r = 0; always @(posedge clk) r <= a; always @* y = r;": "does not run at the start",
    "reg c; always @* c <= clk; always @(posedge c) y <= a;": "late, by the delay or <= of c",
    "wire c; assign #0.1 c = clk; always @(negedge c) y <= a;": "clocked late",
    "always @(posedge clk) begin y <= #1 a; if (b) y <= 0; end": "y with a delay that outlasts",
    "always @* begin y <= #1 0; if (b) y <= #0.5 a; end": "y with a delay that outlasts",
    "reg r; always @(posedge clk) r <= b; always @(posedge clk, posedge r) if (r) y <= 0; "
    "else y <= #1 a;": "may land a delayed value after r",
    "always @(posedge clk) y <= #2 a;": "delays y",
    "always @(posedge clk) y <= #1001 a; --- `timescale 1ps/1ps": "delays y",
    "always @(posedge clk) y <= #(b) a;": "delays y",
    "wire w; assign #(1, 5) w = a; assign y = w;": "delays w",
    "wire w = b ? a[0] : 1'bz; assign y = 1'bz !== w;": "looks for x or z in w,",
    "wire w; assign y = $isunknown({w, a});": "looks for x or z in w,",
    "reg r; always @(posedge clk) r <= a; always @* case (r) 'x: y = 1; default y = 0; endcase": (
        "looks for x or z in r,"
    ),
}
RUNS_ALIKE = [
    "initial y = 1; initial y = 1;",
    "int errors; always @(posedge clk) begin y <= a; assert (b) else errors++; end",
    "reg t; always @(a or b) begin t = a; y = t + b; end",
    "reg [7:0] rom [4]; initial rom[0] = 1; always @(b) y = rom[b];",
    "function f(input p); f = p & b; endfunction always_comb y = f(a);",
    "reg t; always @(posedge clk) begin y <= t; t = a; end",
    "always @(posedge clk) y = a;",
    "reg t; always @(posedge clk, posedge b[0]) begin t = a; if (b[0]) y <= 0; else y <= t; end",
    "wire [7:0] k = 3; always @(posedge clk, posedge b[0]) if (b[0]) y <= k; else y <= a;",
    "reg unused; always @(a) unused = b; assign y = a;",
    "reg t; always @* begin t <= a; y <= t; end",
    "always_comb y = 1;",
    "wire k = 1; always @* y = k;",
    "localparam P = 0; always @* if (P) y = a; else y = 0;",
    "reg c; always @* c = clk; always @(posedge c) y <= a;",
    "always @(posedge clk) begin y <= a; if (b) y <= #1 0; end",
    "always @(posedge clk, posedge b[0]) if (b[0]) y <= 0; else y <= #1 a;",
    "always @(posedge clk) y <= #1000 a; --- `timescale 1ps/1ps",
    "assign y = a === 4'bx;",
    "reg r; always @(posedge clk) r <= a; assign y = r === 1'bz;",
    "reg r = 0; always @(posedge clk) r <= a; assign y = r === 1'bx;",
    "wire w; always @* begin y = a; if (w === 1'bz) $display; end",
]
OFF, ON = "/* synopsys translate_off */", "/* synopsys translate_on */"
HIDDEN = {
    f"always @* begin y = a; {OFF} if (b) y = 0; {ON} end": "changes y (",
    f"localparam P = 1 {OFF} + 1 {ON}; assign y = a + P;": "changes y (",
    f"wire w = a[0] {OFF} ^ 1 {ON}; assign y = w;": "changes w (",
    "`ifdef SYNTHESIS assign y = a; `else assign y = b; `endif": "changes y (",
    "always @(posedge clk) y <= a; `ifndef SYNTHESIS always #5 force y = 0; `endif": "changes y (",
    f"always @(posedge clk) y <= a; {OFF} initial #5 y = 0; {ON}": "changes y (",
    f"initial y = 0; always @(posedge clk) y <= a; {OFF} initial y = 1; {ON}": "changes y (",
    f"always @(posedge clk) y <= {OFF} #9 {ON} a;": "delays y",
    f"assign y = a; {OFF} monitor m (y); {ON}": "may change the logic: ",
    f"always @(posedge clk) y <= a; {OFF} initial y = 0; {ON}": "",
    f"assign y = a & b; {OFF} int n; initial #5 n = b & a; always #1 $display(n); {ON}": "",
    f"reg r, d; {OFF} initial r <= 0; {ON} always @* begin y = 1; {OFF} d = r; {ON} end": "",
}


@pytest.mark.parametrize("body", REFUSED)
def test_a_construct_is_refused_with_its_file_and_line(body, tmp_path, monkeypatch):
    monkeypatch.setattr(statements, "MAX_TURNS", 100)
    with pytest.raises(InputError, match=f"top.sv:2: {REFUSED[body]}"):
        outputs(read(tmp_path, body))


@pytest.mark.parametrize("body", HOLES)
def test_logic_that_slang_drops_without_an_error_is_refused(body, tmp_path):
    others = "localparam [3:0] Q = 5; module sub #(K = 0) (output o); assign o = K; endmodule"
    with pytest.raises(InputError, match=r"top\.sv:2: a range that is reversed in a branch"):
        read(tmp_path, body.replace("HOLE", "(0 ? Q[3:4] : 1)") + f"--- {others}")


@pytest.mark.parametrize("body", FAULTY_SIGNALS)
def test_a_signal_is_refused_with_its_file_and_line(body, tmp_path):
    with pytest.raises(InputError, match=rf"\(.*top.sv:\d\) .*{FAULTY_SIGNALS[body]}"):
        outputs(read(tmp_path, body))


@pytest.mark.parametrize("body", DIFFERS)
def test_a_process_that_simulates_otherwise_is_reported(body, tmp_path):
    (sentence,) = read(tmp_path, body).simulation_differs
    assert "top.sv:2 " in sentence
    assert DIFFERS[body] in sentence


@pytest.mark.parametrize("body", RUNS_ALIKE)
def test_a_process_that_simulates_alike_is_not_reported(body, tmp_path):
    assert read(tmp_path, body).simulation_differs == []


@pytest.mark.parametrize("body", HIDDEN)
def test_code_that_only_a_simulator_sees_is_reported_if_it_matters(body, tmp_path):
    found = read(tmp_path, body).simulation_differs
    assert HIDDEN[body] in found[0] if HIDDEN[body] else found == []


def test_parameters_and_enum_values_have_names(tmp_path):
    body = (
        "import p::*; parameter [2:0] W = 1; enum bit [1:0] {IDLE = 2} e; sub #(-1) u (); "
        "--- package p; localparam K = 4'd9; endpackage module sub #(byte N = 0); endmodule"
    )
    assert read(tmp_path, body, parameters={"W": "5"}).constants == {
        "W": (5, 3),
        "IDLE": (2, 2),
        "u.N": (255, 8),
        "p.K": (9, 4),
        "K": (9, 4),
    }


@pytest.mark.parametrize(
    "body",
    [
        "assign y = `F + 5; // `ifdef F",
        "`ifdef F assign y = 1; `else assign y = 5; `endif",
        "`ifndef F\n`define F 1\n`endif assign y = `F + 5;",
    ],
)
def test_a_false_define_is_zero_or_undefined_as_the_source_needs(body, tmp_path):
    assert outputs(read(tmp_path, body, false_defines=("F",)))[0] == 5


def test_a_false_define_that_could_be_either_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"defines\.F: .* write 0, or leave it out"):
        read(tmp_path, "`ifdef F assign y = `F; `endif", false_defines=("F",))


def folders(root, **values):
    """Each has a source, and a header of one name. Only the last source is a module."""
    for name, value in values.items():
        (root / name).mkdir()
        (root / name / "s.v").write_text("")
        if value:
            (root / name / "inner.vh").write_text(f"// é\rlocalparam K = {value};", "utf-16")
            (root / name / "k.vh").write_text(f'// {value}\n`include "inner.vh"\n', "utf-16")
    (root / name / "s.v").write_text('module top;\n`include "k.vh"\nendmodule')
    return tuple(root / name / "s.v" for name in values)


def test_an_include_is_found_beside_its_file_first_and_in_any_encoding(tmp_path):
    files = folders(tmp_path, other=1, own=2)
    assert read_verilog(Sources(files, include=(tmp_path / "other",))).constants["K"][0] == 2


def test_every_file_that_is_read_is_listed(tmp_path):
    files = folders(tmp_path, own=2)
    (tmp_path / "m.hex").write_text("0")
    files[0].write_text(
        'module top; `include "k.vh"\nreg m [1]; initial $readmemh("m.hex", m); endmodule'
    )
    netlist = read_verilog(Sources(files, folder=tmp_path))
    assert {path.name for path in netlist.files} == {"s.v", "k.vh", "inner.vh", "m.hex"}


def test_other_sources_folders_come_last_and_must_agree(tmp_path):
    files = folders(tmp_path, first=1, second=2, own=None)
    assert read_verilog(Sources(files, include=(tmp_path / "second",))).constants["K"][0] == 2
    assert read_verilog(Sources(files[::2])).constants["K"][0] == 1
    with pytest.raises(InputError, match=r"s.v:2: this could include .*first.* or .*second"):
        read_verilog(Sources(files))


def test_a_module_that_is_defined_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="duplicate definition of 'top'"):
        read(tmp_path, "--- module top; endmodule")
