"""Circuits of gates and latches."""
