"""Replaying a trace, and judging it again on plain bits."""
