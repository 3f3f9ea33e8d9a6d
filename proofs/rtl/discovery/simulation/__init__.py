"""Candidate manifests, run side by side in the prover's own harness."""
