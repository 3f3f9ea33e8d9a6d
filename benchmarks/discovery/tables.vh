// Tables that several designs share. The highest bit is the first on the line.
function [4:0] group4b5b(input [3:0] n);
  case (n)
    0: group4b5b = 5'b11110;  1: group4b5b = 5'b01001;  2: group4b5b = 5'b10100;  3: group4b5b = 5'b10101;
    4: group4b5b = 5'b01010;  5: group4b5b = 5'b01011;  6: group4b5b = 5'b01110;  7: group4b5b = 5'b01111;
    8: group4b5b = 5'b10010;  9: group4b5b = 5'b10011; 10: group4b5b = 5'b10110; 11: group4b5b = 5'b10111;
   12: group4b5b = 5'b11010; 13: group4b5b = 5'b11011; 14: group4b5b = 5'b11100; 15: group4b5b = 5'b11101;
  endcase
endfunction

function [4:0] group_cbm(input [3:0] n);
  case (n)
    0: group_cbm = 5'h0A;  1: group_cbm = 5'h0B;  2: group_cbm = 5'h12;  3: group_cbm = 5'h13;
    4: group_cbm = 5'h0E;  5: group_cbm = 5'h0F;  6: group_cbm = 5'h16;  7: group_cbm = 5'h17;
    8: group_cbm = 5'h09;  9: group_cbm = 5'h19; 10: group_cbm = 5'h1A; 11: group_cbm = 5'h1B;
   12: group_cbm = 5'h0D; 13: group_cbm = 5'h1D; 14: group_cbm = 5'h1E; 15: group_cbm = 5'h15;
  endcase
endfunction

// The running disparity after the word, and then the word.
function [10:0] word8b10b(input k, input [7:0] value, input plus);
  reg [191:0] sixes;
  reg [31:0] fours;
  reg [5:0] six;
  reg [3:0] four;
  reg [4:0] x;
  reg [2:0] y;
  reg middle, other;
  begin
    sixes = {48'o4735556165513170, 48'o7145256415543427, 48'o3343236213523272, 48'o6346266616563653};
    fours = 32'hB95CDA6E;
    {y, x} = value;
    six = k && x == 28 ? 6'b001111 : sixes[6 * (31 - x) +: 6];
    middle = plus ^ !(^six);
    if (plus && (!(^six) || x == 7)) six = ~six;
    other = k || (middle ? x == 11 || x == 13 || x == 14 : x == 17 || x == 18 || x == 20);
    four = y == 7 && other ? 4'b0111 : fours[4 * (7 - y) +: 4];
    if (^four || y == 3 ? middle : k && !middle) four = ~four;
    word8b10b = {middle ^ (^four), six, four};
  end
endfunction

function [9:0] mirrored(input [9:0] w);
  mirrored = {w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9]};
endfunction
