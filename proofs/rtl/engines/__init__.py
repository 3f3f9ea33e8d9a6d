"""Model checkers that know nothing of a circuit but its gates. None is believed."""
