"""A claim as an AIGER model, and its proof as a witness circuit, for other tools. Not trusted."""
