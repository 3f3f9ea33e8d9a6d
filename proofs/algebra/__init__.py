"""The paper's mathematics: sympy identities, Z3 inequalities and rigorous intervals."""
