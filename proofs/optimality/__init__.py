"""Whether a user's own code of words reaches capacity, at one d or at every d."""
