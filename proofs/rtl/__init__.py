"""Proofs of a design: the kernel reads it, engines search, and the kernel checks what they find."""
