"""Z3 proofs about the step functions that run, for all parameters and all lengths."""
