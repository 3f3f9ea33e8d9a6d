"""What must hold: constraints, codes as data, claims and verdicts, the paper's figures."""
