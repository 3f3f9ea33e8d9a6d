"""Proofs of a user's Verilog: Yosys reads it, ABC searches, and Z3 checks what ABC found."""
