"""Proofs of a user's Verilog: Yosys reads it, two engines search, and Z3 checks what they find."""
