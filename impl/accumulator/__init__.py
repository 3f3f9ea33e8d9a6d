"""Accumulator codes: the fixed-rate arithmetic codes of Martin, Langdon and Todd."""
