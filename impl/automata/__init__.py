"""Algorithms on finite machines: tabulation, channel graphs, ambiguity, derived decoders."""
