"""From Verilog to gates. slang parses and types it; whatever is not named here is refused."""
