"""From VHDL to gates. GHDL synthesises it, and its simulator checks the result."""
