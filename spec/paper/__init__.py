"""The paper's tables and formulas, as it prints them."""
