"""Writing users' files without losing any."""
