// Yosys lowers these cells as if their undefined cases had values. Here those cases stay x.

(* techmap_celltype = "$shiftx" *)
module select_past_the_end (A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  wire [Y_WIDTH-1:0] bits, in_range;
  wire [Y_WIDTH-1:0] undefined = {Y_WIDTH{1'bx}};
  \$shift #(.A_SIGNED(0), .B_SIGNED(B_SIGNED), .A_WIDTH(A_WIDTH), .B_WIDTH(B_WIDTH), .Y_WIDTH(Y_WIDTH))
      of_bits (.A(A), .B(B), .Y(bits)), of_range (.A({A_WIDTH{1'b1}}), .B(B), .Y(in_range));
  assign Y = bits | (~in_range & undefined);
endmodule

(* techmap_celltype = "$div $mod" *)
module divide_by_zero (A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  parameter _TECHMAP_CELLTYPE_ = "";
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  wire [Y_WIDTH-1:0] result;
  generate
    if (A_SIGNED && B_SIGNED)
      assign result = _TECHMAP_CELLTYPE_ == "$div" ? $signed(A) / $signed(B) : $signed(A) % $signed(B);
    else
      assign result = _TECHMAP_CELLTYPE_ == "$div" ? A / B : A % B;
  endgenerate
  assign Y = |B ? result : {Y_WIDTH{1'bx}};
endmodule

(* techmap_celltype = "$tribuf" *)
module float_when_off (A, EN, Y);
  parameter WIDTH = 1;
  input [WIDTH-1:0] A;
  input EN;
  output [WIDTH-1:0] Y;
  wire [WIDTH-1:0] level = EN ? A : {WIDTH{1'bx}};
  \$buf #(.WIDTH(WIDTH)) driver (.A(level), .Y(Y));
endmodule
