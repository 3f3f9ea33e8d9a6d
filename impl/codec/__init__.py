"""The file codec: a distribution transformer (DT), then a constrained encoder.

docs/file-format.md specifies every bit. Format version 1 never changes.
"""
