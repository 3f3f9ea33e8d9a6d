"""The Verilog writer: an encoder, a decoder and their manifests for any code."""
