"""Prove that a (d,k) run-length-limited encoder is right."""
