"""A counterexample in the user's terms: bits, a waveform and a testbench."""
