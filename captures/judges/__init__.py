"""Fast forms of the rules in `spec/rules.py`, a block at a time. Tests hold them to it."""
