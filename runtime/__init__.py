"""What every layer uses and no claim speaks of: errors, text files, signals and processes."""
