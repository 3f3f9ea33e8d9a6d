"""Proofs about one given code, for all lengths: find an invariant, and have Z3 check it."""
