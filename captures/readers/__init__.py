"""A reader for each kind of file. None of them knows the constraint."""
