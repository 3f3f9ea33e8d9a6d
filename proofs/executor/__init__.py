"""The symbolic executor, which runs plain Python on Z3 terms."""
