"""The lines that the gate sends. Each suite stays within a budget, and says how far it reaches."""
