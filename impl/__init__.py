"""The reference implementation: encoders, decoders, transformer, file codec, Verilog writer."""
