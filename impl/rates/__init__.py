"""Exact answers about a constraint: its capacity, and the best bias of symbol sliding."""
