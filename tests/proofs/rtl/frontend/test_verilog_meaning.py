"""What each construct means, against a value worked out from the standard. None is undefined."""

import pytest
from rtl_differential import differences
from rtl_reading import ALL_INPUT, outputs, read
from verilog_simulation import needs_icarus

from dkproof.proofs.rtl.frontend.verilog import operators


def lowest_one(a, otherwise=9):
    return (a & -a).bit_length() - 1 if a else otherwise


def reverse(a):
    return int(f"{a:04b}"[::-1], 2)


COMBINATIONAL = {
    "negative index": (
        "logic [7:0] m [0:15]; initial foreach (m[i]) m[i] = i; assign y = m[$signed(a)];",
        lambda a, b: a if a < 8 else None,
    ),
    "negative range": (
        "wire [1:-2] w = a; assign y = w[$signed(b)];",
        lambda a, b: a >> (b ^ 2) & 1,
    ),
    "rising range": (
        "wire [2:5] w = a; assign y = w[b[0] + 2 +: 2];",
        lambda a, b: a >> 2 - b % 2 & 3,
    ),
    "raised range": (
        "wire [6:3] w = a; assign y = w[b[0] + 5 -: 2];",
        lambda a, b: a >> 1 + b % 2 & 3,
    ),
    "unsized z": ("wire [39:0] w = b ? a : 'bz; assign y = w[39];", lambda a, b: 0 if b else None),
    "unsized x": ("localparam [39:0] P = 'bx, Q = P; assign y = Q[39];", lambda a, b: None),
    "sized x": ("wire [39:0] w = 32'bx; assign y = w[39];", lambda a, b: 0),
    "compared with x": ("assign y = {a === 4'bx, a !== 'z, 1'bx === 1'bx};", lambda a, b: 3),
    "equal to x": ("assign y = a == 4'bx;", lambda a, b: None),
    "is unknown": ("assign y = $isunknown(a);", lambda a, b: 0),
    "x item": ("always @* case (b) 2'bx1: y = 1; default: y = 2; endcase", lambda a, b: 2),
    "full_case": (
        "always @* begin y = 0; case (b) /* synthesis full_case */ 0, 1: y = a; endcase end",
        lambda a, b: a if b < 2 else None,
    ),
    "full_case before a macro": (
        "`define ZERO 0\nalways @* begin y = 0; case (b) // synopsys parallel_case full_case\n"
        "`ZERO: y = a; endcase end",
        lambda a, b: None if b else a,
    ),
    "full_case in prose": (
        "always @* begin y = 0; case (b) // not a full_case\n 0: y = a; endcase end",
        lambda a, b: 0 if b else a,
    ),
    "parallel_case": (
        "always @* (* parallel_case *) casez (b) 2'b1?: y = 1; 2'b?1: y = 2; 0: y = 0; endcase",
        lambda a, b: [0, 2, 1, None][b],
    ),
    "overlap that agrees": (
        "always_comb unique casez (b) 2'b1?: y = 1; 2'b?1: y = 1; 0: y = 0; endcase",
        lambda a, b: int(b > 0),
    ),
    "unique if": (
        "always_comb begin y = 5; unique if (b[0]) y = 1; else if (b[1]) y = 2; end",
        lambda a, b: [None, 1, 2, None][b],
    ),
    "unique0 if": (
        "always_comb begin y = 5; unique0 if (b[0]) y = 1; else if (b[1]) ; end",
        lambda a, b: [5, 1, 5, None][b],
    ),
    "priority if": (
        "always_comb priority if (b[0]) y = 1; else if (b[1]) y = 2;",
        lambda a, b: [None, 1, 2, 1][b],
    ),
    "arm not taken": (
        "logic [7:0] t; function logic f(); y++; return 1; endfunction "
        "always_comb begin y = 0; t = b[0] ? f() : 0; t = b[1] && f(); t = a || f(); end",
        lambda a, b: b % 2 + b // 2 + (a == 0),
    ),
    "static variable": (
        "function [7:0] f(input c); reg [7:0] r; begin if (c) r = 1; f = r; end endfunction "
        "assign y = f(b[0]);",
        lambda a, b: 1 if b % 2 else None,
    ),
    "static variable that is always set": (
        "function int f(input c); int r = 0, k = 2; if (c) r = k; else r = 3; return r; "
        "endfunction assign y = f(b[0]);",
        lambda a, b: 3 - b % 2,
    ),
    "automatic variable": (
        "function automatic int f(input c); int r; if (c) r++; return r; endfunction "
        "assign y = f(b[0]) + f(b[1]);",
        lambda a, b: b.bit_count(),
    ),
    "highz1": (
        "wire w; assign (strong0, highz1) w = b[0]; assign y = w;",
        lambda a, b: [0, None][b % 2],
    ),
    "highz0 gate": (
        "wire w; buf (highz0, strong1) (w, b[0]); assign y = w;",
        lambda a, b: b % 2 or None,
    ),
    "pulled up": ("tri1 [7:0] w = b ? a : 'z; assign y = w;", lambda a, b: a if b else 255),
    "open drain through a port": (
        "wire w; pullup (w); pad p (w, b[0]), q (w, b[1]); assign y = w;"
        "--- module pad (inout w, input low); assign w = low ? 1'b0 : 1'bz; endmodule",
        lambda a, b: int(b == 0),
    ),
    "bus": (
        "wire w; bufif1 (w, a[0], b[0]); notif0 (w, a[1], b[1]); assign y = w;",
        lambda a, b: [~a >> 1 & 1, a & 1 if a % 4 in (1, 2) else None, None, a & 1][b],
    ),
    "one assignment twice": (
        "wire [3:0] w; assign w = a; assign w = a; assign y = w;",
        lambda a, b: a,
    ),
    "wired": (
        "wand [1:0] p = a; wor [1:0] q = a; assign p = b, q = b; supply1 s; assign y = {s, p, q};",
        lambda a, b: 16 | (a & b) << 2 | a % 4 | b,
    ),
    "break": (
        "always_comb begin y = 9; for (int i = 0; i < 4; i++) if (a[i]) begin y = i; break; "
        "end end",
        lambda a, b: lowest_one(a),
    ),
    "continue": (
        "always_comb begin y = 0; for (int i = 0; i < 4; i++) begin if (!a[i]) continue; "
        "y += 1 << i; end end",
        lambda a, b: a,
    ),
    "return": (
        "function automatic int f(); foreach (a[i]) if (a[i]) return i; return 9; endfunction "
        "always_comb y = f();",
        lambda a, b: a.bit_length() - 1 if a else 9,
    ),
    "loop to a signal": (
        "integer i; always @* begin y = 0; for (i = 0; i < b; i = i + 1) y = y + a; end",
        lambda a, b: a * b,
    ),
    "do and while": (
        "always_comb begin automatic int i = 0; y = 0; do y++; while (0); "
        "while (i < 4 && !a[i]) i++; y += i; end",
        lambda a, b: 1 + lowest_one(a, 4),
    ),
    "recursion": (
        "function automatic int f(int n); return n ? a[n - 1] + f(n - 1) : 0; endfunction "
        "always_comb y = f(4);",
        lambda a, b: a.bit_count(),
    ),
    "arguments": (
        "task automatic t(inout [7:0] p, ref logic [3:0] q, input int k = 2); p += q; q = k; "
        "endtask logic [3:0] v; always_comb begin y = b; v = a; t(y, v); y += v; end",
        lambda a, b: a + b + 2,
    ),
    "inside": (
        "assign y = {a inside {[3:5], 4'b11?0, b}, a ==? 4'b1x0z};",
        lambda a, b: 2 * (a in (3, 4, 5, 12, 14, b)) + (a & 10 == 8),
    ),
    "case inside": (
        "always_comb case (a) inside [0:2], 4'b?111: y = 1; default: y = 0; endcase",
        lambda a, b: int(a in (0, 1, 2, 7, 15)),
    ),
    "streams": ("assign y = {<<4{{<<{a}}, 2'b0, b}};", lambda a, b: b << 4 | reverse(a)),
    "short stream": ("assign y = {>>{b, a}};", lambda a, b: b << 6 | a << 2),
    "unpacking": ("always_comb {<<{y[7:4], y[3:0]}} = {a, 4'b0, b};", lambda a, b: reverse(a)),
    "unpacking in uneven slices": (
        "logic [3:0] v; always_comb begin {<<3{v}} = a; y = v; end",
        lambda a, b: a % 2 * 8 + a // 2,
    ),
    "a port streamed into fewer bits": (
        "wire [2:0] p, q; sub u (a, {>>{p}}), v (a, {<<{q}}); assign y = {p, q};"
        "--- module sub (input [3:0] i, output [3:0] o); assign o = i; endmodule",
        lambda a, b: a // 2 * 8 + reverse(a) % 8,
    ),
    "a strong pull alone": ("wire w; pullup (supply1) (w); assign y = w;", lambda a, b: 1),
    "pattern as a target": (
        "logic [3:0] m [2]; assign m = '{a, 3}; always_comb '{y[7:4], y[3:0]} = m;",
        lambda a, b: 16 * a + 3,
    ),
    "unpacked union": (
        "union {logic [3:0] p, q;} u; always_comb u.p = a; assign y = u.q;",
        lambda a, b: a,
    ),
    "patterns": (
        "struct {logic [3:0] p; logic [1:0] q [2:0];} s; "
        "always_comb begin s = '{p: a, q: '{0: b, default: 1}}; y = {s.q[0], s.q[2], s.p}; end",
        lambda a, b: b << 6 | 16 | a,
    ),
    "constant table": (
        "localparam int T [2][2:1] = '{'{1, 2}, '{3, 4}}; assign y = T[b[1]][b[0] + 1];",
        lambda a, b: [2, 1, 4, 3][b],
    ),
    "union": (
        "union packed {logic [3:0] w; struct packed {logic h; logic [2:0] l;} s;} u; "
        "assign u.w = a; assign y = {u.s.l, u.s.h};",
        lambda a, b: a % 8 * 2 + a // 8,
    ),
    "casts": ("assign y = 8'(signed'(b)) + 2'(a);", lambda a, b: ([0, 1, -2, -1][b] + a % 4) % 256),
    "system functions": (
        "assign y = {3'($countones(a)), 3'($clog2(a)), $onehot(a), $onehot0(a)};",
        lambda a, b: (
            a.bit_count() << 5
            | max(a - 1, 0).bit_length() << 2
            | (a.bit_count() == 1) << 1
            | (a.bit_count() < 2)
        ),
    ),
    "reals and strings": (
        'parameter real F = 2.5; parameter string S = "on"; '
        'assign y = S == "on" ? a + int\'(F * 2) + $bits(a) + $rtoi($ceil(F)) : 0;',
        lambda a, b: a + 12,
    ),
    "interface": (
        "bus i [2] (); assign i[1].d = a; stage s (i[1]); assign y = i[1].q;"
        "--- interface bus; logic [3:0] d, q; modport m (input d, output .r(q)); endinterface "
        "module stage (bus.m p); assign p.r = ~p.d; endmodule",
        lambda a, b: 15 - a,
    ),
    "package": (
        "import p::*; assign y = twice(a) + K + ON;"
        "--- package p; const int K = 3; typedef enum {OFF, ON} e; "
        "function automatic int twice(int n); return 2 * n; endfunction endpackage",
        lambda a, b: 2 * a + 4,
    ),
    "instance array and defparam": (
        "sub u [1:0] (a, y[3:0]); defparam u[1].K = 3; assign y[7:4] = u[0].o;"
        "--- module sub #(K = 0) (input [1:0] i, output [1:0] o); assign o = i ^ K; endmodule",
        lambda a, b: a % 4 << 4 | a ^ 12,
    ),
    "odd ports": (
        "sub u ({b, a[1:0]}, y); --- module sub ({p, q}, .r(o)); input [1:0] p, q; "
        "output [7:0] o; assign o = {q, p}; endmodule",
        lambda a, b: a % 4 * 4 + b,
    ),
    "let and alias": (
        "let f(v) = v + 1; wire [3:0] p, q; alias p = q; assign p = a, y = f(q);",
        lambda a, b: a + 1,
    ),
    "liberties that simulators allow": (
        "wire s = a[0]; wire [3:0] o; sub #(.ABSENT(1)) u (.a, .o); "
        "assign y = {s[0], 3'b_1, o} | (0 & a[4] & a[5:4]);"
        "--- module sub (input [1:0] a, output [3:0] o); assign o = a; endmodule",
        lambda a, b: a % 2 * 128 + 16 + a % 4,
    ),
    "no latch, since every value has a branch": (
        "always @* for (int i = 0; i < 4; i++) if (b == i) y = a + i;",
        lambda a, b: a + b,
    ),
    "no latch, since the enable is tied": (
        "wire on = 1; wire [2:0] s = b; always @* if (on) case (s) 0, 1: y = a; 2, 3: y = 0; "
        "endcase",
        lambda a, b: a * (b < 2),
    ),
    "the module's loop variable in a function": (
        "integer i; function [3:0] f(input [3:0] x); for (i = 0; i < 4; i = i + 1) f[3-i] = x[i]; "
        "endfunction assign y = f(a);",
        lambda a, b: reverse(a),
    ),
    "compared with a real": (
        "assign y = {a == 6.0, a == 6.5, 2.5 < a, a <= 9.5, $signed(b) >= -1.5};",
        lambda a, b: (a == 6) << 4 | (a > 2) << 2 | (a < 10) << 1 | (b != 2),
    ),
    "case of a string": (
        'parameter string S = "b"; always @* case (S) "ab": y = 0; "b": y = a; endcase',
        lambda a, b: a,
    ),
    "messages": (
        'always @* begin y = a; if ($time > 5) $display("%d", a); assert (b) else $error; end',
        lambda a, b: a,
    ),
    "strings and reals that are only shown": (
        'string s; real t; always @* begin s = b ? "on" : "off"; t = $realtime; y = a; end',
        lambda a, b: a,
    ),
    "the next and the previous of an enum": (
        "enum logic [1:0] {P = 2, Q = 0, R = 3} e; assign e = b, y = {e.next, e.prev};",
        lambda a, b: [14, None, 3, 8][b],
    ),
    "signed hexadecimal": ("wire [39:0] w = 'shFFFFFFFF; assign y = w[39];", lambda a, b: 1),
    "the later initial block wins": (
        "initial y = 1; initial y = 2; if (1) initial y[2] = 1;",
        lambda a, b: 6,
    ),
    "initial blocks in no order": ("if (1) initial y = 1; initial y = 2;", lambda a, b: None),
    "initial blocks of two modules": (
        "sub u (y); initial u.o = 1; --- module sub (output reg [7:0] o); initial o = 2; endmodule",
        lambda a, b: None,
    ),
    "an initial value from an assignment": (
        "int k; assign k = 5; initial y = k;",
        lambda a, b: None,
    ),
    "an initial value from a tied net": ("wire [3:0] k = 5; initial y = k;", lambda a, b: 5),
    "an initial value from an input": ("wire [3:0] k = a; initial y = k;", lambda a, b: None),
    "a module read twice": (
        "sub u (y); ---" + "module sub (o); output [7:0] o; wire [7:0] o = 3; endmodule " * 2,
        lambda a, b: 3,
    ),
    "a header read twice": (
        "assign y = f(a) + K + ON; ---"
        + "localparam K = 2; typedef enum {OFF, ON} e; function f(e v); f = v; endfunction " * 2,
        lambda a, b: a % 2 + 3,
    ),
    "names used twice": (
        "genvar i; genvar i; wire [1:0] u; sub u (a, u); always @* begin : p y[1:0] = u; end "
        "always @* begin : p y[3:2] = b; end if (1) begin : g assign y[4] = 1; end "
        "if (1) begin : g assign y[7:5] = 0; end "
        "--- module sub (input [1:0] i, output [1:0] o); assign o = i; endmodule",
        lambda a, b: 16 + 4 * b + a % 4,
    ),
    "generate cases, nested and of a type": (
        "if (0) case (1) 1: assign y = 0; endcase else case (type(a)) type(b): assign y = 1; "
        "default: for (genvar i = 0; i < 8; i++) case (i) 0: assign y[i] = a; "
        "default: assign y[i] = 0; endcase endcase",
        lambda a, b: a % 2,
    ),
    "hidden region": (
        "always @* begin y = a; // Xilinx translate_off\n y = 0;\n/* XILINX TRANSLATE_ON */ end",
        lambda a, b: a,
    ),
    "no hidden region": (
        'always @* begin y = a; $display("// synopsys translate_off");\n'
        "// we need no translate_off here\n y = b; end",
        lambda a, b: b,
    ),
}

STEPS = [(1, 0), (2, 1), (3, 0), (4, 2), (5, 3), (6, 0), (7, 0)]
CLOCKED = {
    "two states start undefined": (
        "bit [7:0] r; always @(posedge clk) if (b) r <= a; assign y = r;",
        [None, None, 2, 2, 4, 5, 5],
    ),
    "initial with <=": ("initial y <= 9; always @(posedge clk) y <= a;", [9, 1, 2, 3, 4, 5, 6]),
    "<= wins over a later =": (
        "initial y = 0; always @(posedge clk) begin if (b) y <= a; y = y + 10; end",
        [0, 10, 2, 12, 4, 5, 15],
    ),
    "only the reset writes": (
        "always @(posedge clk or posedge b[0]) if (b[0]) y <= 6;",
        [None, 6, 6, 6, 6, 6, 6],
    ),
    "reset at the end": (
        "always @(posedge clk or posedge b[0]) begin y <= a; if (b[0]) y <= 0; end",
        [None, 0, 0, 3, 0, 0, 6],
    ),
    "reset to a wire, beside other statements": (
        "wire [7:0] k = 9; always @(posedge clk, posedge b[0]) begin y <= a; if (b[0]) y <= k; end",
        [None, 9, 9, 3, 9, 9, 6],
    ),
    "<= to a task's output gives it a call late": (
        "task t(output [7:0] o); o <= a; endtask always @(posedge clk) t(y);",
        [None, None, 1, 2, 3, 4, 5],
    ),
    "not in the reset branch": (
        "reg r; always @(posedge clk or posedge b[0]) if (b[0]) r <= 0; else y <= a;",
        [None, 1, 1, 3, 4, 4, 6],
    ),
    "two resets": (
        "always @(posedge clk, posedge b[0], posedge b[1]) if (b) y <= 0; else y <= a;",
        [None, 0, 0, 0, 0, 0, 6],
    ),
    "iff": ("always @(posedge clk iff b[1]) y <= a;", [None] * 4 + [4, 5, 5]),
    "past": ("always @(posedge clk) y <= $past(a, 2);", [None] * 3 + [1, 2, 3, 4]),
    "two ports of a memory": (
        "reg [7:0] m [0:1]; assign y = m[0]; always @(posedge clk) if (b[0]) m[0] <= 1; "
        "always @(posedge clk) if (b[1]) m[a / 8] <= 2;",
        [None, None, 1, 1, 2, None, None],
    ),
    "a memory's word just written": (
        "reg [7:0] m [0:3]; always @(posedge clk) begin m[b] = a; y <= m[0]; end",
        [None, 1, 1, 3, 3, 3, 6],
    ),
    "a task's own state": (
        "task t; static reg [7:0] n = 0; n = n + 1; y <= n; endtask always @(posedge clk) t;",
        [None, 1, 2, 3, 4, 5, 6],
    ),
    "a loop variable that two processes share": (
        "integer i; always @(posedge clk) for (i = 0; i < 4; i++) y[i] <= a[i]; "
        "always @(posedge clk) for (i = 4; i < 8; i++) y[i] <= 0;",
        [None, 1, 2, 3, 4, 5, 6],
    ),
}


@pytest.mark.parametrize("name", COMBINATIONAL)
def test_combinational_meaning(name, tmp_path):
    body, expected = COMBINATIONAL[name]
    assert outputs(read(tmp_path, body)) == [expected(a, b) for a, b in ALL_INPUT]


@pytest.mark.parametrize("name", CLOCKED)
def test_clocked_meaning(name, tmp_path):
    body, expected = CLOCKED[name]
    assert outputs(read(tmp_path, body), STEPS) == expected


@pytest.mark.parametrize(
    ("call", "text", "expected"),
    [
        ('$readmemh("m.txt", m)', "1 /* 9 */ f_f // 9\n@3 A", [1, 255, None, 10]),
        ('$readmemb("m.txt", m, 2, 1)', "10 x1 11", [None, None, 2, None]),
        ("$readmemh(NAME, m, 1)", "101 2 3 4", [None, 1, 2, 3]),
    ],
)
def test_a_memory_file(call, text, expected, tmp_path):
    (tmp_path / "m.txt").write_text(text, "utf-16")
    body = f'parameter [79:0] NAME = "m.txt"; reg [7:0] m [3:0]; initial {call}; assign y = m[b];'
    assert outputs(read(tmp_path, body))[:4] == expected


@needs_icarus
def test_random_modules_run_as_in_icarus(tmp_path):
    assert differences(tmp_path, range(60)) == []


@needs_icarus
def test_the_comparison_with_icarus_finds_a_planted_fault(tmp_path, monkeypatch):
    right = operators.binary
    # Every operand is taken for unsigned.
    monkeypatch.setattr(operators, "binary", lambda *given: right(*given[:4], False, False))
    assert differences(tmp_path, range(20))
