"""Reading a design: from its sources to gates."""
