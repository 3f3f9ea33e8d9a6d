"""What establishes the claims: Z3 models, sympy identities, intervals and RTL proofs."""
