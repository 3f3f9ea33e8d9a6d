"""A design on a test bench, in many lanes at once."""
