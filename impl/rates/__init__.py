"""Exact answers about a constraint: its capacity, the rates of sliding, and the best code."""
